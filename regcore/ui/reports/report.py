"""This module writes the saved page of Your data, which is also its printable report."""

from html import escape

from regcore.measurements.analysis import Analysis
from regcore.ui.reports import markup
from regcore.ui.reports.page import board_html, document, header
from regcore.ui.views.data.content import Marked, make_board
from regcore.ui.views.data.details import BAND_NOTE, diagnostics_board
from regcore.ui.views.data.solved import DataView
from regcore.ui.views.readouts import NO_COMPONENTS

TITLE = "regcore report"
AS_SAVED = "The band, the intervals and all that follows belong to the saved setting of the slider."


def _details(analysis: Analysis) -> list[str]:
    """Return the HTML of one curve's summary and of the notes on how its files were read."""
    parts = [markup.heading(analysis.name or "Summary"), markup.table(analysis.summary().items())]
    return [*parts, *(markup.note(f"Read {line}") for line in analysis.read)]


def html_report(solved: DataView, command: str, marked: Marked = ()) -> str:
    """Return the report as an HTML page. `command` is the command line that repeats the analysis."""
    analyses, first = solved.series.analyses, solved.series.analyses[0]
    by_hand = first.result.solution.rule is None
    parts = [header(TITLE), board_html(make_board(solved, marked, by_hand=by_hand))]
    parts.append(markup.note(f"{BAND_NOTE} {AS_SAVED}" if solved.scene else ""))
    parts.append(markup.formula(first.kernel.equation if first.kernel else "Ax=b"))
    parts += [part for analysis in analyses for part in _details(analysis)]
    if solved.scene:
        parts += [markup.heading("What each rule chooses"), markup.table(first.alternatives())]
        parts += [markup.heading("Diagnostics"), markup.note("" if solved.scene.spectral else NO_COMPONENTS)]
        parts.append(board_html(diagnostics_board(solved.scene)))
    parts += [markup.heading("To repeat this"), f"<p><code>{escape(command)}</code></p>"]
    return document(TITLE, [*parts, markup.table(first.settings.items())])
