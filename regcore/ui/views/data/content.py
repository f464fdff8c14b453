"""What the main board of the Your data page shows, at rest and at each stop of its slider."""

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
from regcore.ui.board.parts import Board, Button, Content, Line, Readout, Row, Slider, Track
from regcore.ui.views.data.findings import collect_warnings, peak_rows, peaks_header, share_text
from regcore.ui.views.data.solved import DataView
from regcore.ui.views.readouts import parameter_slider
from regcore.ui.views.wording import word_for_page

WIDTHS = (9, 10, 19, 10, 17, 17, 18)
MOST_LINES = 7
RANGE, REMEDY = "Range", "remedy"
Marked = Sequence[float]


def _rows(solution: Chart, fits: Sequence[Chart]) -> list[Row]:
    return [Row([solution], 270), Row(fits, 230)]


def _range_line(analysis: Analysis, x: Array, marked: Marked, *, at_rest: bool) -> Line:
    fit = get_fit(analysis.result)
    area, interval = area_between(fit.grid, x, fit.bootstrap, *marked)
    share = f"{area / (fit.grid.step * x.sum()):.1%}" if x.min() >= 0 and x.any() else ""
    within = formats.interval(*interval) if at_rest else "…"
    value = formats.number(area, formats.digits_for(*interval))
    return Line([RANGE, "", "", value, within, share, f"t from {formats.interval(*marked)}"])


def _table(analysis: Analysis, lines: list[Line]) -> Readout | None:
    """The chart stays in view: what is not required folds away, and so do the last lines of a long table."""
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


def _moving_lines(analysis: Analysis, x: Array) -> list[Line]:
    """Intervals and verdicts take a hundred solves, and wait until the slider is let go."""
    grid, lines = get_fit(analysis.result).grid, []
    for lobe in find_lobes(x):
        place, area, share = map(float, measure_lobe(grid, x, lobe))
        position = formats.number(grid.t_at(place))
        lines.append(Line(["…", position, "…", formats.number(area), "…", share_text(share), ""]))
    return lines


def _content(solved: DataView, marked: Marked) -> Content:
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
        rows = _rows(solutions, [fits])
    else:
        rows = _rows(solution_chart(first, marked=marked), fit_charts(first, first.result.fit))
        if marked:
            lines.append(_range_line(first, first.result.x, marked, at_rest=True))
    return Content(rows, _table(first, lines), list(warnings), remedies=remedies)


def find_remedy(solved: DataView, action: object) -> Mapping[str, Any]:
    """The settings that a warning's button changes."""
    warnings = collect_warnings(solved.series.analyses, {})
    return next((warning.changes for warning in warnings if warning.action == action), {})


def _sliders(solved: DataView, marked: Marked, warnings: Sequence[str], *, by_hand: bool) -> list[Slider]:
    if (scene := solved.scene) is None:
        return []
    analysis, slider = solved.series.analyses[0], parameter_slider(scene, by_hand=by_hand)
    solutions = dict(zip(slider.stops, scene.frames(scene.shown[0]), strict=True))

    def content(stop: float) -> Content:
        x = solutions[stop]
        lines = _moving_lines(analysis, x) if analysis.has_peaks else []
        if marked:
            lines.append(_range_line(analysis, x, marked, at_rest=False))
        fits = fit_charts(analysis, get_fit(analysis.result).system.given_fit(x))
        return Content(_rows(solution_chart(analysis, x), fits), _table(analysis, lines), warnings)

    track = Track((solved.key, tuple(marked), tuple(warnings)), content, checked=False, private=True)
    return [replace(slider, track=track, below_row=0)]


def make_board(solved: DataView, marked: Marked = (), *, by_hand: bool = False) -> Board:
    """`marked` holds the ends of the range whose area is wanted."""
    content = _content(solved, marked)
    return Board(content, _sliders(solved, marked, content.warnings, by_hand=by_hand), subject=solved.key)
