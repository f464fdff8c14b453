"""Draw a problem's matrix, singular vectors and resolution functions."""

import numpy as np

from regcore._util.checks import Array
from regcore._util.formats import number
from regcore.plots.chart import Axis, Chart, line, span
from regcore.plots.scene import Scene, ShownSolution
from regcore.plots.solutions import with_frames
from regcore.plots.style import GUIDE
from regcore.problems.problem import Problem
from regcore.studies.inside import peak_width, resolution, singular_pair, vector_count


def matrix_chart(rows: Array, columns: Array, entries: Array) -> Chart:
    trace = {"type": "heatmap", "x": columns + 1.0, "y": rows + 1.0, "z": entries, "colorscale": "Viridis"}
    trace["colorbar"] = {"thickness": 8, "outlinewidth": 0, "exponentformat": "power", "ypad": 0}
    trace["hovertemplate"] = "%{z:.3~g}<extra></extra>"
    return Chart("The matrix A", Axis("column"), Axis("row", extra={"autorange": "reversed"}), [trace], axes="still")


def pair_charts(scene: Scene, problem: Problem, i: int, *, log_t: bool) -> list[Chart]:
    """Plot the i-th left and right singular vectors of each method that has so many."""
    lefts, rights, first = [], [], None
    for item in scene.shown:
        if i <= vector_count(item.spectral):
            u, x = singular_pair(item.spectral, i)
            first = x if first is None else first
            sign = -1 if x @ first < 0 else 1
            lefts.append(line(problem.s, sign * u, item.style, item.label))
            rights.append(line(problem.t, sign * x, item.style, item.label))
    return [
        Chart(
            title,
            Axis(name, log, span(grid, log=log, margin=0)),
            Axis("", range=span(*(trace["y"] for trace in traces))),
            traces,
            axes="follow",
        )
        for title, name, grid, log, traces in (
            (f"Pattern {i} in the data, u", "s", problem.s, False, lefts),
            (f"Pattern {i} in the solution", "t", problem.t, log_t, rights),
        )
    ]


def with_resolution(scene: Scene) -> list[ShownSolution]:
    """Return the solutions that have a resolution function: linear filters on a direct factorization."""
    return [
        item for item in scene.shown if item.family is item.spectral and item.family.linear and not item.family.passes
    ]


def resolution_chart(scene: Scene, problem: Problem, place: int, *, log_t: bool) -> Chart:
    """Plot the resolution functions at t[place].

    Each function is relative to its highest value, so that the axis holds still as the peak narrows.
    """

    def scaled(rows: Array) -> Array:
        return rows / np.maximum(np.abs(rows).max(axis=1, keepdims=True), 1e-300)

    t, y, traces = problem.t, Axis("weight", range=(-0.75, 1.08)), []
    for item in with_resolution(scene):
        weights = scaled(resolution(problem, item.spectral, np.array([item.parameter]), place))[0]
        trace = line(t, weights, item.style, item.label)
        if scene.live:
            trace = with_frames(trace, t, scaled(resolution(problem, item.spectral, scene.stops, place)))
        traces.append(trace)
    chart = Chart(
        "", Axis("t", log_t, span(t, log=log_t, margin=0)), y, [line(t[[place, place]], y.range, GUIDE), *traces]
    )

    def title(weights: Array, grid: Array) -> str:
        return f"Resolution: {number(peak_width(grid, weights), 2)} wide"

    chart.title = title(traces[0]["y"], traces[0]["x"])
    if scene.live:
        rows = traces[0]["steps"]["y"]
        grids = traces[0]["steps"].get("x", [t] * len(rows))
        chart.titles = [title(weights, grid) for weights, grid in zip(rows, grids, strict=True)]
    return chart
