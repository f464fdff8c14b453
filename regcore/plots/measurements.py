"""Draw a measured curve, its fit and its solution."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from plotly.colors import make_colorscale, sample_colorscale

from regcore._util.checks import Array
from regcore.core.solving.solution import get_variant
from regcore.measurements.analysis import Analysis
from regcore.measurements.inversion import get_fit
from regcore.measurements.peaks.lobes import find_lobes
from regcore.measurements.tables.columns import Curve
from regcore.measurements.tables.units import with_unit
from regcore.plots.chart import Axis, Chart, dots, line, literal, span
from regcore.plots.solutions import curves_chart
from regcore.plots.style import DATA, GREY, GUIDE, METHOD_STYLES, OUTLIER, SECOND_CHANNEL, SERIES, Style, translucent


def spans_decades(s: Array) -> bool:
    """Return whether the points are better shown on a logarithmic axis."""
    positive = s[s > 0]
    return bool(len(positive) > 0.8 * len(s) and np.median(positive) < 0.1 * positive.max())


def raw_chart(curve: Curve) -> Chart:
    order = np.argsort(curve.s)
    s, b = curve.s[order], curve.b[order]
    traces = [dots(s, b.real, DATA)]
    if np.iscomplexobj(b):
        traces = [dots(s, b.real, DATA, "first channel"), dots(s, b.imag, SECOND_CHANNEL, "second channel")]
    return Chart(
        "The curve as read", Axis(literal(curve.s_name), spans_decades(s)), Axis(literal(curve.b_name)), traces
    )


def _valleys(analysis: Analysis) -> list[dict[str, Any]]:
    """Return lines where the peak table divides two required peaks, if x has more maxima than the table has rows."""
    fit = get_fit(analysis.result)
    if not analysis.has_peaks or len(find_lobes(analysis.result.x)) == len(fit.lobes):
        return []
    firm = [lobe for lobe in fit.lobes if lobe.required]
    places = [float(fit.grid.t[left.stop - 1]) for left, right in pairwise(firm) if left.sign == right.sign]
    rule = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return [rule | {"x0": t, "x1": t, "line": {"color": GREY, "width": 1, "dash": "dot"}} for t in places]


def solution_chart(analysis: Analysis, x: Array | None = None, marked: Sequence[float] = ()) -> Chart:
    """Plot the solution with its band, or another `x` of its family without. `marked` is a range of t to shade."""
    result, log = analysis.result, analysis.logarithmic
    style, traces = replace(METHOD_STYLES[get_variant(result.solution)], dash="solid", width=2.4), []
    if x is None:
        lower, upper = get_fit(result).band
        edge: dict[str, Any] = {"line": {"width": 0}, "hoverinfo": "skip"}
        shade: dict[str, Any] = {"fill": "tonexty", "fillcolor": translucent(style.colour, 0.22)}
        traces = [line(result.t, lower, style, **edge), line(result.t, upper, style, "95% band", **shade, **edge)]
    traces.append(line(result.t, result.x if x is None else x, style, "Solution"))
    chart = curves_chart("Solution", result.t, analysis.exact, traces, log_t=log)
    extra: dict[str, Any] = {"meta": "brush:area", "shapes": _valleys(analysis) if x is None else []}
    if marked:
        band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": marked[0], "x1": marked[1], "layer": "below"}
        extra["shapes"].append(band | {"fillcolor": translucent(GREY, 0.2), "line": {"width": 0}})
    return replace(
        chart, x=replace(chart.x, title=literal(analysis.t_name)), y=_x_axis(analysis, chart), extra=extra, axes="widen"
    )


def _x_axis(analysis: Analysis, chart: Chart) -> Axis:
    title = with_unit("x per ln t", analysis.area_unit) if analysis.logarithmic else "x"
    return Axis(literal(title), range=chart.y.range)


def _series_style(place: int, count: int) -> Style:
    """Return a colour along one scale, since the curves of a series usually have an order."""
    return Style(sample_colorscale(make_colorscale(SERIES), [place / max(count - 1, 1)])[0], size=4)


def overlay_charts(analyses: Sequence[Analysis]) -> list[Chart]:
    """Plot the solutions, and the data with their fits."""
    first, solutions, fits = analyses[0], [], []
    for place, analysis in enumerate(analyses):
        result, style = analysis.result, _series_style(place, len(analyses))
        order = np.argsort(result.s)
        solutions.append(line(result.t, result.x, style, analysis.name.replace("<", "‹")))
        fits += [
            dots(result.s[order], result.b.real[order], style),
            line(result.s[order], result.fit.real[order], style),
        ]
    chart = curves_chart("Solutions", first.result.t, None, solutions, log_t=first.logarithmic)
    return [
        replace(chart, x=replace(chart.x, title=literal(first.t_name)), y=_x_axis(first, chart)),
        Chart("Data and fits", _s_axis(first), Axis("b"), fits, {"meta": "brush:range"}),
    ]


def _s_axis(analysis: Analysis) -> Axis:
    s = analysis.result.s
    log = bool(analysis.logarithmic and s.min() > 0)
    return Axis(literal(analysis.s_name), log, span(s, log=log, margin=0.02))


def fit_charts(analysis: Analysis, fit: Array) -> list[Chart]:
    """Plot the data with a fit, the residual, and for an impedance the Nyquist plot."""
    result, order = analysis.result, np.argsort(analysis.result.s)
    style = replace(METHOD_STYLES[get_variant(result.solution)], dash="solid", width=2)
    s, b, fit, far = result.s[order], result.b[order], fit[order], np.isin(order, result.outliers)
    channels: list[tuple[Any, Style, str]] = [(np.real, DATA, "Data")]
    b_name = analysis.b_name
    if np.iscomplexobj(b):
        channels = [(np.real, DATA, "First"), (np.imag, SECOND_CHANNEL, "Second")]
        b_name = with_unit("both channels", analysis.area_unit)
    data, residual = [], [line(s[[0, -1]], [0, 0], GUIDE)]
    for part, marks, name in channels:
        data += [dots(s, part(b), marks, name), line(s, part(fit), style, "Fit" if len(channels) == 1 else "")]
        residual.append(dots(s, part(b - fit), marks))
        if far.any():
            label = "Left out" if analysis.settings.get("robust") else "Outliers"
            data.append(dots(s[far], part(b[far]), OUTLIER, label if part is np.real else "", hollow=True))
            residual.append(dots(s[far], part((b - fit)[far]), OUTLIER, hollow=True))
    charts = [
        Chart(
            "Data and fit",
            _s_axis(analysis),
            Axis(literal(b_name)),
            data,
            {"meta": "brush:range"} if analysis.kernel else {},
            axes="hold",
        ),
        Chart("Residual", _s_axis(analysis), Axis("b − fit"), residual),
    ]
    if sign := result.extras.get("sign"):
        unit = literal(analysis.area_unit)
        traces = [dots(b.real, -sign * b.imag, DATA), line(fit.real, -sign * fit.imag, style)]
        y = Axis(with_unit("−Z″", unit), extra={"scaleanchor": "x"})
        charts.append(Chart("Nyquist plot", Axis(with_unit("Z′", unit)), y, traces, axes="hold"))
    return charts
