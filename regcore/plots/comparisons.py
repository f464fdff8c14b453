"""Draw the results of studies: methods side by side, sweeps and trials."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from regcore._util import formats
from regcore.core.solving.rules import RULES
from regcore.plots.chart import Axis, Chart, Trace, dots, line, span
from regcore.plots.grids import GridView, colour_scale
from regcore.plots.solutions import curves_chart
from regcore.plots.style import CRIMSON, GREY, GUIDE, METHOD_STYLES, Style
from regcore.studies.comparison import LABELS, MATCH, RANDOMIZED, Outcome
from regcore.studies.distance_map import Column, list_noises
from regcore.studies.trials import Trials

LEAST_GAP = 1e-6
"""A smaller distance is drawn at this one, so that rounding errors do not flatten the rest."""
WORST = 1.0
"""The relative error at which the box plots are cut off."""
MEASURES: dict[str, tuple[str, Callable[[Outcome], float | None]]] = {
    "error": ("relative error", lambda result: result.error),
    "distance": ("distance from the exact method", lambda result: result.gap and max(result.gap, LEAST_GAP)),
    "time": ("seconds", lambda result: result.seconds),
}


def in_drawing_order(results: Sequence[Outcome]) -> list[Outcome]:
    return sorted(results, key=lambda result: list(METHOD_STYLES).index(result.method))


def _line(result: Outcome, y: np.ndarray) -> Trace:
    return line(result.t, y, METHOD_STYLES[result.method], result.label)


def overlay_chart(results: Sequence[Outcome], title: str = "Solutions") -> Chart:
    first, traces = results[0], [_line(result, result.x) for result in in_drawing_order(results)]
    return curves_chart(title, first.t, first.exact, traces, log_t=first.setup.entry.log_t)


def solution_charts(results: Sequence[Outcome]) -> list[Chart]:
    """Draw the solutions over each other, or side by side on one colour scale where x is a map or a volume."""
    first = results[0]
    if not first.setup.grid:
        return [overlay_chart(results)]
    best = min(results, key=lambda result: result.method in RANDOMIZED)
    view, scale = (
        GridView(first.setup.grid, first.setup.order),
        colour_scale(best.x if first.exact is None else first.exact),
    )
    charts = [] if first.exact is None else [view.chart("Exact", first.exact, scale)]
    return charts + [view.chart(result.label, result.x, scale) for result in in_drawing_order(results)]


def floor_line(floor: float, sizes: Sequence[int]) -> Trace:
    return line([min(sizes), max(sizes)], [floor] * 2, replace(GUIDE, colour=METHOD_STYLES["rgsvd"].colour), "floor")


def _contour(inside: np.ndarray) -> Trace:
    """Draw the edges between the cells of a mask and the others."""
    x: list[float] = []
    y: list[float] = []
    for row, column in np.argwhere(inside[:, 1:] != inside[:, :-1]):
        x, y = [*x, column + 0.5, column + 0.5, np.nan], [*y, row - 0.5, row + 0.5, np.nan]
    for row, column in np.argwhere(inside[1:] != inside[:-1]):
        x, y = [*x, column - 0.5, column + 0.5, np.nan], [*y, row + 0.5, row + 0.5, np.nan]
    return line(x, y, Style(CRIMSON, width=3.5), f"{MATCH:.0%}" if x else "", hoverinfo="skip")


def map_chart(columns: Sequence[Column]) -> Chart:
    """Draw RGSVD's distance in each cell of l and δ, from 0.01% to 100%, with the contour of a match."""
    sizes, noises = [column.setup.samples for column in columns], list_noises(columns[0].setup)
    gaps = np.array([column.gaps for column in columns], float).T
    labels = [formats.short_number(noise) for noise in noises]
    texts = [
        [f"l = {l}, δ = {label}: {formats.percent(gap, 2)}" for l, gap in zip(sizes, row.tolist(), strict=True)]
        for label, row in zip(labels, gaps, strict=True)
    ]
    bar = {"tickvals": [-4, -3, -2, -1, 0], "ticktext": ["0.01%", "0.1%", "1%", "10%", "100%"], "thickness": 12}
    cells = {"type": "heatmap", "z": np.log10(np.clip(gaps, 1e-4, 1)), "zmin": -4, "zmax": 0, "text": texts}
    cells |= {"colorscale": "Viridis", "reversescale": True, "colorbar": bar | {"outlinewidth": 0}, "hoverinfo": "text"}

    def axis(title: str, ticks: Sequence[object]) -> Axis:
        places = {"tickvals": list(range(len(ticks))), "ticktext": list(map(str, ticks)), "showgrid": False}
        return Axis(title, range=(-0.5, len(ticks) - 0.5), extra=places)

    title, traces = f"RGSVD's distance from {LABELS[columns[0].reference]}", [cells, _contour(gaps <= MATCH)]
    return Chart(title, axis("samples l", sizes), axis("noise level δ", labels), traces, {"meta": "brush:cell"})


def pointwise_chart(results: Sequence[Outcome]) -> Chart:
    traces = [_line(r, r.x - r.exact) for r in in_drawing_order(results) if r.exact is not None]
    return Chart("Pointwise error", Axis("t", results[0].setup.entry.log_t), Axis("computed − exact"), traces)


def sweep_chart(results: Sequence[Outcome], setting: str, label: str, measure: str) -> Chart:
    """Plot one of `MEASURES` against a setting. A method that the setting does not affect is a level line."""
    title, value = MEASURES[measure]
    everywhere, traces = [getattr(result.setup, setting) for result in results], []
    for method in METHOD_STYLES:
        own = [result for result in results if result.method == method]
        x, y = [getattr(result.setup, setting) for result in own], [value(result) for result in own]
        if None in y:
            continue
        if setting == "samples" and method not in RANDOMIZED and own:
            traces.append(line([min(everywhere), max(everywhere)], y * 2, METHOD_STYLES[method], LABELS[method]))
        elif own:
            traces.append(line(x, y, METHOD_STYLES[method], own[0].label, points=True))
    return Chart(f"{measure.capitalize()} against {label}", Axis(label, log=True), Axis(title, log=True), traces)


def match_mark(result: Outcome, measure: str) -> Trace:
    """Return a ring round the smallest l that matches the exact method."""
    style = METHOD_STYLES[result.method]
    ring = {
        "symbol": "circle-open",
        "size": 20 if result.method == "rgsvd" else 27,
        "color": style.colour,
        "line": {"width": 2},
    }
    name = f"{LABELS[result.method]} matches from l = {result.setup.samples}"
    return dots(result.setup.samples, MEASURES[measure][1](result), style, name, marker=ring, showlegend=False)


def trials_chart(groups: Mapping[str, Sequence[Trials]]) -> Chart:
    """Draw box plots of the errors, grouped by rule.

    Errors beyond `WORST` are all equally useless, and would flatten the boxes, so they are drawn there.
    """
    results, traces = [result for group in groups.values() for result in group], []
    for method, style in METHOD_STYLES.items():
        if own := [result for result in results if result.method == method]:
            rules = [RULES[result.rule].label for result in own for _ in result.errors]
            errors = np.minimum(np.concatenate([result.errors for result in own]), WORST)
            box = {"type": "box", "x": rules, "y": errors, "name": LABELS[method], "jitter": 0.6, "pointpos": 0}
            box |= {"boxpoints": "outliers", "line": {"width": 1.5}}
            traces.append(box | {"marker": {"color": style.colour, "size": 5, "opacity": 0.6}})
    best = float(np.median(results[0].best))
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": best, "y1": best, "showlegend": True}
    level |= {
        "name": f"best possible, median {formats.percent(best)}",
        "line": {"color": GREY, "dash": "2px,4px", "width": 2},
    }
    order = {"type": "category", "categoryarray": [RULES[rule].label for rule in groups]}
    limits = span(best, *(trace["y"] for trace in traces), log=True)
    ticks = [step * 10.0**power for power in range(-9, 1) for step in (1, 3) if step * 10.0**power <= WORST]
    texts = [formats.percent(tick, 1) for tick in ticks[:-1]] + [f"{WORST:.0%} or more"]
    errors_axis = Axis("relative error", True, limits, {"tickvals": ticks, "ticktext": texts, "tickmode": "array"})
    layout = {"boxmode": "group", "shapes": [level]}
    return Chart("Spread of the error", Axis("", extra=order), errors_axis, traces, layout)
