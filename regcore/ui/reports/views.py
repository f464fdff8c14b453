"""This module writes the saved pages of Explore and Images."""

from collections.abc import Mapping
from dataclasses import replace

from regcore.problems.own import UserFormula
from regcore.studies.cache import Cache
from regcore.studies.lab import Lab, Run
from regcore.studies.setup import Setup
from regcore.ui.board.parts import Board
from regcore.ui.reports import markup
from regcore.ui.reports.page import board_html, document, header
from regcore.ui.views.compare import Answer, write_title
from regcore.ui.views.explore.board import list_notes, make_board
from regcore.ui.views.explore.content import State
from regcore.ui.views.explore.settings import describe_settings, write_objective
from regcore.ui.views.images import words
from regcore.ui.views.images.gallery import Gallery, curves_board
from regcore.ui.views.readouts import make_scene


def explore_html(lab: Lab, state: State, title: str = "", runs: Mapping[str, Run] | None = None) -> str:
    """Write the saved page of Explore, with any `runs` that are at hand."""
    setup, title = state.setup, title or state.setup.title
    runs = {method: runs[method] if runs and method in runs else lab.run(setup, method) for method in state.methods}
    scene = make_scene(setup, runs, live=True)
    board = make_board(lab, replace(state, pace="patient"), runs, scene)
    parts = [header(title, board), board_html(board, lab.cache), *map(markup.note, list_notes(state, scene))]
    parts += [
        markup.formula(setup.entry.equation),
        markup.note(setup.entry.origin),
        *(
            markup.note(formula.notice)
            for formula in (setup.own.formulas if isinstance(setup.own, UserFormula) else ())
        ),
        markup.formula(write_objective(setup)),
    ]
    return document(title, [*parts, markup.note(f"Saved with {'; '.join(describe_settings(setup, state.methods))}.")])


def images_html(gallery: Gallery, cache: Cache | None = None) -> str:
    """Return the saved page of Images."""
    board, title = gallery.board(), words.get_title(gallery)
    parts = [header(title, board), board_html(board, cache), *map(markup.note, words.list_notes(gallery))]
    parts.append(board_html(curves_board(gallery.sweeps, gallery.results)))
    objectives = dict.fromkeys(write_objective(gallery.setup.normalized_for(method)) for method in gallery.methods)
    parts += map(markup.formula, objectives)
    return document(title, [*parts, markup.note(f"Saved with {'; '.join(words.describe_settings(gallery))}.")])


def answer_html(title: str, answer: Answer, settings: str) -> str:
    """Write the saved page of Compare or Paper. The verdict is regcore's own prose."""
    parts = [header(title), markup.prose(answer.verdict), board_html(Board(answer.content))]
    return document(title, [*parts, *map(markup.note, answer.notes), markup.note(f"Saved with {settings}.")])


def compare_html(setup: Setup, answer: Answer) -> str:
    return answer_html(write_title(setup), answer, "; ".join(describe_settings(setup, ["rgsvd"])))
