"""Draw the charts of the lessons."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from regcore._util.checks import Array
from regcore.core.families.spectral import SpectralFamily
from regcore.core.solving.rules import RULES
from regcore.core.solving.solution import get_family, get_parameter
from regcore.plots.chart import Axis, Chart, Trace, dots, line, span
from regcore.plots.solutions import curves_chart
from regcore.plots.style import BLUE, EXACT, GREY, GUIDE, METHOD_STYLES, PLAIN_STYLES, VERMILION, Style
from regcore.problems.problem import Problem
from regcore.studies.lab import Run
from regcore.studies.teaching import ErrorSplit, SketchSteps

SHOWN_VALUES = 25


def _upright(x: float, axis: Axis, name: str) -> Trace:
    return line([x, x], axis.range, GUIDE, name)


def data_chart(run: Run) -> Chart:
    s = run.problem.s
    traces = [line(s, run.problem.b, EXACT, "Exact"), dots(s, run.b, Style(BLUE, size=6), "Measured")]
    return Chart("The data", Axis("place s on the surface"), Axis("b(s)"), traces)


def named_solutions(
    title: str, problem: Problem, solutions: Mapping[str, Array], *, log_t: bool = False, clip: bool = True
) -> Chart:
    """Plot labelled solutions over the exact one.

    With `clip`, a wild solution leaves the frame and the exact one keeps its shape.
    """
    traces = [
        line(problem.t, x, style, name) for (name, x), style in zip(solutions.items(), PLAIN_STYLES, strict=False)
    ]
    chart = curves_chart(title, problem.t, problem.x, traces, log_t=log_t)
    return chart if clip else replace(chart, y=replace(chart.y, range=None), axes="follow")


def vectors_chart(
    title: str, problem: Problem, vectors: Array, *, log_t: bool = False, nullity: int = 0, name: str = ""
) -> Chart:
    """Plot the columns of `vectors` over t.

    The first `nullity` columns belong to the null space of L. With `name`, the columns are numbered in a legend.
    """
    traces = [
        line(problem.t, vector, replace(EXACT, width=4), "null space", showlegend=i == 0)
        if i < nullity
        else line(problem.t, vector, PLAIN_STYLES[i - nullity], name and f"{name} {i + 1}")
        for i, vector in enumerate(vectors.T)
    ]
    return Chart(title, Axis("t", log_t), Axis(""), traces)


def classic_picard(family: SpectralFamily, k: int) -> Chart:
    """Draw the Picard plot of the leading singular values, with the cut-off after k."""
    i = np.arange(1, SHOWN_VALUES + 1)
    sigma, beta, naive = (np.abs(values[:SHOWN_VALUES]) for values in (family.gamma, family.beta, family.naive))
    y = Axis("size", True, span(sigma, beta, naive, log=True))
    traces = [
        line(i, sigma, Style(GREY), "σ<sub>i</sub>"),
        dots(i, beta, Style(BLUE, size=7), "|u<sub>i</sub>ᵀb|"),
        dots(i, naive, Style(VERMILION, symbol="diamond", size=7), "|u<sub>i</sub>ᵀb| / σ<sub>i</sub>"),
        _upright(k + 0.5, y, "cut-off"),
    ]
    return Chart("Picard plot", Axis("i"), y, traces)


def decay_chart(sigma: Array, landmarks: Mapping[str, Array], noise: float) -> Chart:
    """Plot singular values relative to the first, among those of the other kernels in `landmarks`."""
    i, dashes = np.arange(1, len(sigma) + 1), ("2px,4px", "8px,4px")
    traces = [
        line(np.arange(1, len(other) + 1), other, Style(GREY, dash=dash, width=1.6), name)
        for (name, other), dash in zip(landmarks.items(), dashes, strict=True)
    ]
    last = max(len(other) for other in landmarks.values())
    traces += [
        line([1, last], [noise, noise], Style(VERMILION, width=1.4), "noise"),
        dots(i, sigma, Style(BLUE, size=6), "yours"),
    ]
    y = Axis("σ<sub>i</sub> / σ<sub>1</sub>", True, (1e-12, 3))
    return Chart("Singular values", Axis("i", True, (0.9, 1.1 * last)), y, traces)


def split_chart(mu: Array, split: ErrorSplit, current: float) -> Chart:
    """Plot the bias, the propagated noise and the total error against μ."""
    y = Axis("relative size", True, (split.total.min() / 30, min(split.total.max(), 30) * 2))
    parts = [line(mu, split.bias, PLAIN_STYLES[0], "bias"), line(mu, split.noise, PLAIN_STYLES[1], "noise")]
    traces = [line(mu, split.total, EXACT, "error"), *parts, _upright(current, y, "your μ")]
    return Chart("The two parts of the error", Axis("μ", log=True), y, traces)


def steps_chart(errors: Array, misfits: Array, current: int) -> Chart:
    """Plot the error and the misfit against the iteration number, counted from 1."""
    steps, y = np.arange(1, len(errors) + 1), Axis("relative size", True, span(errors, misfits, log=True))
    traces = [line(steps, errors, PLAIN_STYLES[0], "error"), line(steps, misfits, PLAIN_STYLES[1], "misfit")]
    return Chart("Semiconvergence", Axis("step k"), y, [*traces, _upright(current, y, "your k")])


def gcv_functions_chart(robust: Run, plain: Run) -> Chart:
    """Plot robust and plain GCV near their minima, each relative to its least value."""
    family, picks = get_family(plain.solution), [get_parameter(run.solution) for run in (robust, plain)]
    mu, traces = np.geomspace(min(picks) / 100, max(picks) * 10, 200), []
    for rule, pick, style in zip(("robust-gcv", "gcv"), picks, PLAIN_STYLES, strict=False):
        values, least = (RULES[rule].curve(family, family.path(at)) for at in (mu, pick))
        traces += [line(mu, values / least, style, RULES[rule].label), dots(pick, 1, style)]
    return Chart("What GCV minimizes", Axis("μ", log=True), Axis("G / least G", range=(0.98, 1.2)), traces)


def sketch_values_chart(sketch: SketchSteps) -> Chart:
    exact, values = sketch.exact_values, sketch.values[: len(sketch.exact_values)]
    traces = [
        line(np.arange(1, len(y) + 1), y, METHOD_STYLES[method], name, points=True)
        for y, method, name in ((exact, "cgsvd", "of A"), (values, "rgsvd", "of AQ"))
    ]
    return Chart("Singular values", Axis("i"), Axis("σ<sub>i</sub>", log=True), traces)


def captured_chart(sketch: SketchSteps) -> Chart:
    """Plot the share of each right singular vector that lies in the sketch's subspace."""
    bars = {
        "type": "bar",
        "x": np.arange(1.0, len(sketch.captured) + 1),
        "y": sketch.captured**2,
        "marker": {"color": VERMILION},
    }
    share = Axis("share", range=(0, 1.05), extra={"tickformat": ".0%"})
    return Chart("How much of each true pattern the sketch holds", Axis("pattern i"), share, [bars])
