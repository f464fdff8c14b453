"""Draw charts over t and s: solutions, data and residuals."""

from collections.abc import Sequence

import numpy as np

from regcore._util.checks import Array
from regcore.plots.chart import Axis, Chart, Trace, dots, line, moving, span, thin
from regcore.plots.scene import Scene
from regcore.plots.style import DATA, EXACT

FRAME_POINTS = 1000
"""The most points of a curve in one precomputed frame, a rule of thumb."""
ROOM = 1.5
"""A wild solution may stretch the axis by this many heights of the exact one, and is cut off beyond."""


def with_frames(trace: Trace, t: Array, frames: Array) -> Trace:
    """Attach to a trace its thinned curve at each position of a slider."""
    x, y = thin(t, frames, FRAME_POINTS)
    return moving(trace, x=x if x.ndim > 1 else None, y=y)


def solution_range(curves: list[Array], anchor: Array | None) -> tuple[float, float] | None:
    """Return a range that holds the curves as far as it can without flattening `anchor`."""
    if anchor is None or not anchor.any():
        return span(*curves)
    height = ROOM * max(np.ptp(anchor), 0.1 * np.abs(anchor).max())
    return span(anchor, *(np.clip(x, anchor.min() - height, anchor.max() + height) for x in curves), margin=0.1)


def curves_chart(title: str, t: Array, exact: Array | None, traces: list[Trace], *, log_t: bool = False) -> Chart:
    """Plot the traces of solutions over the exact solution, where that is known."""
    y = Axis("x(t)", range=solution_range([trace["y"] for trace in traces], exact))
    behind = [] if exact is None else [line(t, exact, EXACT, "Exact")]
    return Chart(
        title,
        Axis("t", log_t, span(t, log=log_t, margin=0)),
        y,
        behind + traces,
        axes="follow" if exact is None else "hold",
    )


def solution_chart(
    scene: Scene, t: Array, exact: Array | None, *, log_t: bool = False, behind: Sequence[Trace] = ()
) -> Chart:
    traces = [line(t, item.solution.x, item.style, item.label) for item in scene.shown]
    if scene.live:
        traces = [with_frames(trace, t, scene.frames(item)) for trace, item in zip(traces, scene.shown, strict=True)]
    return curves_chart("Solution", t, exact, [*behind, *traces], log_t=log_t)


def fit_chart(scene: Scene, s: Array) -> Chart:
    b = scene.shown[0].family.b
    traces = [dots(s, b, DATA, "Noisy data")]
    for item in scene.shown:
        trace = line(s, b - item.family.residuals(item.parameter)[:, 0], item.style, item.label)
        traces.append(with_frames(trace, s, b - item.family.residuals(scene.stops).T) if scene.live else trace)
    return Chart("Data and fit", Axis("s", range=span(s, margin=0)), Axis("b(s)", range=span(b)), traces)
