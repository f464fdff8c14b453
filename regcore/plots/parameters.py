"""Draw charts over μ or k: the criteria of the parameter rules, the L-curve and the true error."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from regcore._util.checks import Array
from regcore.core.solving.rules import ALL_RULES
from regcore.core.solving.search import best_parameter, thin_grid
from regcore.core.solving.solution import get_variant
from regcore.plots.chart import Axis, Chart, Trace, dots, legend_key, line, moving, span
from regcore.plots.scene import Scene, ShownSolution
from regcore.plots.style import GREY, GUIDE, Style

INSET_WIDTH, INSET_BOTTOM = 0.38, 0.54
INSET_PLACES = 0.11, 0.6

Point = Callable[[ShownSolution, Array], tuple[Array, Array]]
"""A function that gives the coordinates of a method's curve at the given parameters."""


def _marked(scene: Scene, point: Point, parameters: Callable[[ShownSolution], Array] | None = None) -> list[Trace]:
    """Draw each method's curve, then a solid mark at each parameter in use and a hollow one at each pick of the rule.

    The marks are one trace, because Plotly's time goes by the number of traces.
    """
    curves = []
    for item in scene.shown:
        x, y = point(item, (parameters or scene.curve)(item))
        curves.append(line(x, y, item.style, item.label, points=scene.filter.discrete and len(scene.stops) <= 40))
    styles = [item.style for item in scene.shown]
    marker = {
        "color": [style.colour for style in styles] * 2,
        "size": [style.size for style in styles] * 2,
        "symbol": [style.symbol + ending for ending in ("", "-open") for style in styles],
        "opacity": 1,
        "line": {"width": [0] * len(styles) + [1.2] * len(styles)},
    }
    # Indexed by method, axis and parameter.
    places = np.array([point(item, np.array([item.parameter, item.pick])) for item in scene.shown], float)
    marks = dots(places[:, 0].T.ravel(), places[:, 1].T.ravel(), GUIDE, meta="marks", marker=marker)
    if scene.live:
        solid = np.array([point(item, scene.stops_of(item)) for item in scene.shown], float)
        x, y = np.concatenate([solid, np.broadcast_to(places[..., 1:], solid.shape)]).transpose(1, 2, 0)
        marks = moving(marks, x=x, y=y)
    return [*curves, marks]


def _chart(title: str, x: Axis, y: Axis, traces: list[Trace]) -> Chart:
    """Return a chart with fixed ranges, so that the axes hold still while the marks move."""
    x = replace(x, range=span(*(trace["x"] for trace in traces), log=x.log, margin=0.03))
    return Chart(title, x, replace(y, range=span(*(trace["y"] for trace in traces), log=y.log, margin=0.08)), traces)


def _parameter_axis(scene: Scene) -> Axis:
    return Axis(scene.filter.symbol, log=not scene.filter.discrete)


def _rule_point(rule: str) -> Point:
    """Return the function that gives a rule's criterion against the parameter."""
    return lambda item, p: (p, item.values(rule, p))


def _gcv_traces(scene: Scene, point: Callable[[str], Point]) -> list[Trace]:
    """Draw the GCV curves. Under robust GCV, that function carries the mark, and plain GCV is drawn thin."""
    if scene.rule != "robust-gcv":
        return _marked(scene, point("gcv"))
    thin = [line(*point("gcv")(item, scene.curve(item)), replace(item.style, width=1.1)) for item in scene.shown]
    return thin + _marked(scene, point(scene.rule))


def _free_corner(chart: Chart) -> float | None:
    """Return the left edge of a place for an inset at the top of the chart, where it hides no curve."""

    def across(axis: Axis, name: str) -> Array:
        values = np.concatenate([trace[name] for trace in chart.traces])
        scale = np.log if axis.log else np.asarray
        with np.errstate(all="ignore"):
            low, high = scale(axis.range or (1, 2))
            return (scale(values) - low) / (high - low)

    x, y = across(chart.x, "x"), across(chart.y, "y")
    free = (
        left for left in INSET_PLACES if not np.any((y > INSET_BOTTOM) & (x > left - 0.1) & (x < left + INSET_WIDTH))
    )
    return next(free, None)


def _add_inset(chart: Chart, scene: Scene, left: float) -> None:
    """Add an inset of each function relative to its minimum, which is too shallow to see on a logarithmic axis."""
    # One more component changes the functions by some multiple of 1 / m.
    top = float(np.clip(40 / scene.shown[0].family.rows, 0.02, 1))

    def excess(rule: str) -> Point:
        def point(item: ShownSolution, parameters: Array) -> tuple[Array, Array]:
            least = _rule_point(rule)(item, scene.curve(item))[1].min()
            with np.errstate(all="ignore"):
                return parameters, np.minimum(_rule_point(rule)(item, parameters)[1] / least - 1, 10 * top)

        return point

    chart.traces += [
        trace | {"xaxis": "x2", "yaxis": "y2", "showlegend": False} for trace in _gcv_traces(scene, excess)
    ]
    frame = {"showline": True, "mirror": True, "linecolor": GREY, "showgrid": False, "zeroline": False}
    ticks = {"tickvals": [0, top / 2], "ticktext": ["min", f"+{top / 2:.0%}"], "tickfont": {"size": 11}}
    across = chart.x.layout([]) | frame | {"title": None, "showticklabels": False, "automargin": False}
    label = {"text": "zoom", "xref": "x2 domain", "yref": "y2 domain", "x": 1, "y": 0, "showarrow": False}
    chart.extra = {
        "xaxis2": across | {"domain": [left, left + INSET_WIDTH], "anchor": "y2"},
        "yaxis2": frame | ticks | {"domain": [INSET_BOTTOM, 0.99], "anchor": "x2", "range": [-0.2 * top, top]},
        "annotations": [label | {"font": {"size": 11, "color": GREY}}],
    }


def gcv_chart(scene: Scene) -> Chart:
    chart = _chart("GCV", _parameter_axis(scene), Axis("G", log=True), _gcv_traces(scene, _rule_point))
    if not scene.spectral:
        left = None
    elif scene.is_frame:
        # During a drag the inset stays where the first picture has it, so every stop needs its curves.
        left = INSET_PLACES[0]
    else:
        left = _free_corner(chart)
    if left:
        _add_inset(chart, scene, left)
    if scene.rule == "robust-gcv":
        chart.traces += [legend_key(Style(GREY, width=w), name) for name, w in (("plain", 1.1), ("robust", 2.6))]
    return chart


def lcurve_chart(scene: Scene) -> Chart:
    def point(item: ShownSolution, parameters: Array) -> tuple[Array, Array]:
        path = item.path(parameters)
        return path.residual_norm, path.seminorm

    size = "‖Lx‖₁" if get_variant(scene.shown[0].solution) == "norm1" else "‖Lx‖"
    return _chart("L-curve", Axis("‖Ax − b‖", log=True), Axis(size, log=True), _marked(scene, point))


def rule_chart(scene: Scene) -> Chart:
    """Plot the criterion of the scene's rule against the parameter."""
    rule, curvature = ALL_RULES[scene.rule], scene.rule == "lcurve"
    traces = _marked(scene, _rule_point(scene.rule))
    if rule.needs_noise and scene.noise_norm:
        traces.append(line(scene.stops[[0, -1]], [scene.noise_norm] * 2, GUIDE, "noise norm"))
    if scene.rule == "contin":
        level = scene.shown[0].solution.path(scene.shown[0].pick).residual_norm[0]
        traces.append(line(scene.stops[[0, -1]], [level] * 2, GUIDE, "within chance of the best fit"))
    quantity = "nearness to the corner" if curvature and scene.filter.discrete else rule.quantity
    title = "Corner of the L-curve" if curvature else rule.label
    return _chart(title, _parameter_axis(scene), Axis(quantity, log=not curvature), traces)


def choice_charts(scene: Scene) -> list[Chart]:
    """Plot GCV, the L-curve, and the rule's own criterion where GCV's chart does not hold it."""
    charts = [gcv_chart(scene), lcurve_chart(scene)]
    return charts if scene.rule.endswith("gcv") else [*charts, rule_chart(scene)]


def error_chart(scene: Scene, exact: Array) -> Chart:
    def sparse(item: ShownSolution) -> Array:
        parameters = scene.curve(item)
        return (
            thin_grid(parameters)
            if scene.filter.discrete or not scene.spectral
            else np.union1d(parameters[::2], [item.pick])
        )

    traces = _marked(scene, lambda item, p: (p, item.family.errors(p, exact)), sparse)
    for i, item in enumerate(scene.shown):
        star = replace(item.style, symbol="star", size=item.style.size + 2)
        name = f"best possible {scene.filter.symbol}"
        traces.append(dots(*best_parameter(item.family, exact), star, name, showlegend=i == 0))
    return _chart(
        f"Error against {scene.filter.symbol}", _parameter_axis(scene), Axis("relative error", log=True), traces
    )
