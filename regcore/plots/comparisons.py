"""Draw the results of studies: methods side by side, sweeps and trials."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from regcore._util import formats
from regcore.core.solving.rules import RULES
from regcore.plots.chart import Axis, Chart, Trace, dots, line, span
from regcore.plots.solutions import curves_chart
from regcore.plots.style import GREY, METHOD_STYLES
from regcore.studies.comparison import LABELS, RANDOMIZED, Outcome
from regcore.studies.trials import Trials

WORST = 1.0
"""The relative error at which the box plots are cut off."""
MEASURES: dict[str, tuple[str, Callable[[Outcome], float | None]]] = {
    "error": ("relative error", lambda result: result.error),
    "distance": ("distance from the exact method", lambda result: result.gap),
    "time": ("seconds", lambda result: result.seconds),
}


def in_drawing_order(results: Sequence[Outcome]) -> list[Outcome]:
    return sorted(results, key=lambda result: list(METHOD_STYLES).index(result.method))


def _line(result: Outcome, y: np.ndarray) -> Trace:
    return line(result.t, y, METHOD_STYLES[result.method], result.label)


def overlay_chart(results: Sequence[Outcome], title: str = "Solutions") -> Chart:
    first, traces = results[0], [_line(result, result.x) for result in in_drawing_order(results)]
    return curves_chart(title, first.t, first.exact, traces, log_t=first.setup.entry.log_t)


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
