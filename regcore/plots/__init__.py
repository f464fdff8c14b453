"""Plotly figures of one or more solutions of the same problem, for a notebook."""

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from regcore._util import checks
from regcore.core.solving.solution import Solution
from regcore.plots.parameters import gcv_chart, lcurve_chart
from regcore.plots.scene import Scene
from regcore.plots.solutions import solution_chart
from regcore.plots.spectra import picard_chart, spectrum_chart

__all__ = ["gcv", "lcurve", "picard", "solution", "spectrum"]


def solution(*solutions: Solution, t: ArrayLike | None = None, exact: ArrayLike | None = None) -> go.Figure:
    """The solutions over the grid t, against the exact one where that is given."""
    scene, n = Scene(solutions), len(solutions[0].x)
    t = np.arange(1.0, n + 1) if t is None else checks.vector(t, "t", n, f"x has {n}")
    exact = None if exact is None else checks.flattened(exact, "exact", n, f"x has {n}")
    return solution_chart(scene, t, exact).figure()


def gcv(*solutions: Solution) -> go.Figure:
    """The GCV function, and the robust one where that chose, with each solution marked."""
    return gcv_chart(Scene(solutions)).figure()


def lcurve(*solutions: Solution) -> go.Figure:
    """‖L x‖ against ‖A x − b‖, with each solution marked."""
    return lcurve_chart(Scene(solutions)).figure()


def spectrum(*solutions: Solution) -> go.Figure:
    """The leading generalized singular values, and where each filter cuts them off."""
    return spectrum_chart(Scene(solutions)).figure()


def picard(solution: Solution) -> go.Figure:
    """γ, the coefficients of the data, and their quotients."""
    return picard_chart(Scene([solution])).figure()
