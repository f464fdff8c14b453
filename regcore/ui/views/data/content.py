"""This module builds the main board of the Your data page, and its frame at each stop of the slider."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from regcore._util import formats
from regcore._util.checks import Array
from regcore.measurements.analysis import Analysis
from regcore.measurements.inversion import get_fit
from regcore.measurements.peaks.intervals import area_between, measure_lobe
from regcore.measurements.peaks.lobes import find_lobes
from regcore.plots.chart import Chart
from regcore.plots.measurements import fit_charts, overlay_charts, solution_chart
from regcore.ui.board.parts import Board, Button, Content, FrameSource, Line, Readout, Row, Slider
from regcore.ui.views.data.findings import collect_warnings, peak_rows, peaks_header, share_text
from regcore.ui.views.data.solved import DataView
from regcore.ui.views.links.data import BRUSHES
from regcore.ui.views.readouts import parameter_slider
from regcore.ui.views.wording import word_for_page

WIDTHS = (9, 10, 19, 10, 17, 17, 18)
"""The widths of the columns of the peak table, in percent."""
MOST_LINES = 7
"""The most peaks that the folded table shows. It is a rule of thumb that keeps the chart in view."""
RANGE, REMEDY = "Range", "remedy"
Marked = Sequence[float]
"""The two ends of the range of t whose area is wanted, or an empty sequence."""


def _arrange_charts(solution: Chart, fits: Sequence[Chart]) -> list[Row]:
    return [Row([solution], 270), Row(fits, 230)]


def _range_line(analysis: Analysis, x: Array, marked: Marked, *, at_rest: bool) -> Line:
    """Return the table row for the area of x over the marked range. Its interval is shown only `at_rest`."""
    fit = get_fit(analysis.result)
    area, interval = area_between(fit.grid, x, fit.bootstrap, *marked)
    share = f"{area / (fit.grid.step * x.sum()):.1%}" if x.min() >= 0 and x.any() else ""
    within = formats.interval(*interval) if at_rest else "…"
    value = formats.number(area, formats.digits_for(*interval))
    return Line([RANGE, "", "", value, within, share, f"t from {formats.interval(*marked)}"])


def _make_peak_table(analysis: Analysis, lines: list[Line]) -> Readout | None:
    """Return the peak table, with unrequired peaks and the end of a long list folded to keep the chart in view."""
    if not lines and not analysis.has_peaks:
        return None
    peaks = [line for line in lines if line.cells[0] != RANGE]
    firm = [line for line in peaks if not line.faint]
    shown = firm if len(firm) <= MOST_LINES else firm[: MOST_LINES - 1]
    hidden = [line for line in peaks if line not in shown]
    if len(shown) < len(firm):
        fold = f"the other {len(hidden)} peaks"
    else:
        fold = f"{formats.counted(len(hidden), 'peak')} that the data do not require"
    lines = [replace(line, folded=line in hidden) for line in lines]
    if not shown:
        lines.insert(0, Line(["none", ""]))
    return Readout(peaks_header(analysis), lines, widths=WIDTHS, fold=fold)


def _preview_peak_lines(analysis: Analysis, x: Array) -> list[Line]:
    """Return the peak rows for a slider's frame. Intervals and verdicts take a hundred solves, so they are left out."""
    grid, lines = get_fit(analysis.result).grid, []
    for lobe in find_lobes(x):
        place, area, share = map(float, measure_lobe(grid, x, lobe))
        position = formats.number(grid.t_at(place))
        lines.append(Line(["…", position, "…", formats.number(area), "…", share_text(share), ""]))
    return lines


def _make_content(solved: DataView, marked: Marked) -> Content:
    """Return what the board shows while the slider is at rest."""
    analyses, first = solved.series.analyses, solved.series.analyses[0]
    warnings = {word_for_page(warning): warning for warning in collect_warnings(analyses, solved.series.failures)}
    remedies = {
        text: Button(warning.action, "", REMEDY, warning.action) for text, warning in warnings.items() if warning.action
    }
    lines = [
        Line(row, faint=not peak.required)
        for analysis in analyses
        if analysis.has_peaks
        for row, peak in zip(peak_rows(analysis), analysis.result.peaks, strict=True)
    ]
    if first.name:
        solutions, fits = overlay_charts(analyses)
        rows = _arrange_charts(solutions, [fits])
    else:
        rows = _arrange_charts(solution_chart(first, marked=marked), fit_charts(first, first.result.fit))
        if marked:
            lines.append(_range_line(first, first.result.x, marked, at_rest=True))
    return Content(rows, _make_peak_table(first, lines), list(warnings), remedies=remedies)


def find_remedy(solved: DataView, action: object) -> Mapping[str, Any]:
    """Return the settings that a warning's button changes."""
    warnings = collect_warnings(solved.series.analyses, {})
    changes = dict(next((warning.changes for warning in warnings if warning.action == action), {}))
    ends = changes.pop("s_range", ())
    return changes | dict(zip(BRUSHES["range"], ends, strict=False))


def _make_sliders(solved: DataView, marked: Marked, warnings: Sequence[str], *, by_hand: bool) -> list[Slider]:
    """Return the slider for μ or k in a list, which is empty for a series of curves."""
    if (scene := solved.scene) is None:
        return []
    analysis, slider = solved.series.analyses[0], parameter_slider(scene, by_hand=by_hand)
    solutions = dict(zip(slider.stops, scene.frames(scene.shown[0]), strict=True))

    def content(stop: float) -> Content:
        x = solutions[stop]
        lines = _preview_peak_lines(analysis, x) if analysis.has_peaks else []
        if marked:
            lines.append(_range_line(analysis, x, marked, at_rest=False))
        fits = fit_charts(analysis, get_fit(analysis.result).system.given_fit(x))
        return Content(_arrange_charts(solution_chart(analysis, x), fits), _make_peak_table(analysis, lines), warnings)

    track = FrameSource((solved.key, tuple(marked), tuple(warnings)), content, checked=False, private=True)
    return [replace(slider, track=track, below_row=0)]


def make_board(solved: DataView, marked: Marked = (), *, by_hand: bool = False) -> Board:
    """Return the main board. `marked` holds the ends of the range of t whose area is wanted."""
    content = _make_content(solved, marked)
    return Board(content, _make_sliders(solved, marked, content.warnings, by_hand=by_hand), subject=solved.key)
