"""The saved pages of Explore and Images."""

from dataclasses import replace

from regcore.studies.lab import Lab
from regcore.ui.reports import markup
from regcore.ui.reports.page import board_html, document, header
from regcore.ui.views.explore.board import board_of, notes_of
from regcore.ui.views.explore.content import State
from regcore.ui.views.explore.settings import objective_of, settings_of
from regcore.ui.views.images import words
from regcore.ui.views.images.gallery import Gallery, curves_board
from regcore.ui.views.readouts import scene_of


def explore_html(lab: Lab, state: State, title: str = "") -> str:
    setup, title = state.setup, title or state.setup.title
    runs = {method: lab.run(setup, method) for method in state.methods}
    scene = scene_of(setup, runs, live=True)
    board = board_of(lab, replace(state, pace="patient"), runs, scene)
    parts = [header(title, board), board_html(board), *map(markup.note, notes_of(state, scene))]
    parts += [
        markup.formula(setup.entry.equation),
        markup.note(setup.entry.origin),
        markup.formula(objective_of(setup)),
    ]
    return document(title, [*parts, markup.note(f"Saved with {'; '.join(settings_of(setup, state.methods))}.")])


def images_html(gallery: Gallery) -> str:
    board, title = gallery.board(), words.title_of(gallery)
    parts = [header(title, board), board_html(board), *map(markup.note, words.notes_of(gallery))]
    parts.append(board_html(curves_board(gallery.sweeps, gallery.results)))
    objectives = dict.fromkeys(objective_of(gallery.setup.seen_by(method)) for method in gallery.methods)
    parts += map(markup.formula, objectives)
    return document(title, [*parts, markup.note(f"Saved with {'; '.join(words.settings_of(gallery))}.")])
