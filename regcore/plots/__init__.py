"""Draw Plotly figures of one or more solutions of the same problem, for a notebook."""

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
    """Plot the solutions over a grid, against the exact solution where that is given.

    Parameters
    ----------
    *solutions : Solution
        One or more solutions of the same problem, all with the same filter.
    t : array_like, shape (n,), optional
        The grid on which x is given. The default is 1, ..., n.
    exact : array_like, shape (n,), optional
        The true solution, which is drawn behind the others.

    Returns
    -------
    plotly.graph_objects.Figure
        The figure, with one curve for each solution.

    Examples
    --------
    >>> import regcore as rc
    >>> from regcore import plots
    >>> problem = rc.problems.shaw(32)
    >>> result = rc.solve(problem.A, problem.b, mu=1e-3)
    >>> plots.solution(result, t=problem.t, exact=problem.x).layout.title.text
    'Solution'
    """
    scene, n = Scene(solutions), len(solutions[0].x)
    t = np.arange(1.0, n + 1) if t is None else checks.vector(t, "t", n, f"x has {n}")
    exact = None if exact is None else checks.flattened(exact, "exact", n, f"x has {n}")
    return solution_chart(scene, t, exact).figure()


def gcv(*solutions: Solution) -> go.Figure:
    """Plot the generalized cross-validation (GCV) function against μ or k.

    Where the rule of the first solution is robust GCV (Lukas 2006), that function is drawn as well.

    Parameters
    ----------
    *solutions : Solution
        One or more solutions of the same problem, all with the same filter.

    Returns
    -------
    plotly.graph_objects.Figure
        The figure, with a solid mark at each solution's parameter and a hollow one at the rule's choice.

    Examples
    --------
    >>> import regcore as rc
    >>> from regcore import plots
    >>> problem = rc.problems.shaw(32)
    >>> result = rc.solve(problem.A, problem.b, mu=1e-3)
    >>> plots.gcv(result).layout.title.text
    'GCV'
    """
    return gcv_chart(Scene(solutions)).figure()


def lcurve(*solutions: Solution) -> go.Figure:
    """Plot the L-curve, ‖L x‖ against ‖A x − b‖, on logarithmic axes.

    Parameters
    ----------
    *solutions : Solution
        One or more solutions of the same problem, all with the same filter.

    Returns
    -------
    plotly.graph_objects.Figure
        The figure, with a solid mark at each solution and a hollow one at the rule's choice.

    Examples
    --------
    >>> import regcore as rc
    >>> from regcore import plots
    >>> problem = rc.problems.shaw(32)
    >>> result = rc.solve(problem.A, problem.b, mu=1e-3)
    >>> plots.lcurve(result).layout.title.text
    'L-curve'
    """
    return lcurve_chart(Scene(solutions)).figure()


def spectrum(*solutions: Solution) -> go.Figure:
    """Plot the leading generalized singular values γᵢ of (A, L).

    The index i counts the null space of L first.

    Parameters
    ----------
    *solutions : Solution
        One or more solutions of the same problem, all with the same filter.

    Returns
    -------
    plotly.graph_objects.Figure
        The figure, with a level line where each solution's filter cuts the values off.

    Examples
    --------
    >>> import regcore as rc
    >>> from regcore import plots
    >>> problem = rc.problems.shaw(32)
    >>> result = rc.solve(problem.A, problem.b, mu=1e-3)
    >>> plots.spectrum(result).layout.title.text
    'Generalized singular values'
    """
    return spectrum_chart(Scene(solutions)).figure()


def picard(solution: Solution) -> go.Figure:
    """Draw the Picard plot: γᵢ, the coefficients |uᵢᵀb| of the data, and their quotients.

    The γᵢ are the generalized singular values of (A, L), and the uᵢ are the left singular vectors. Noise dominates
    where the coefficients level off and the quotients begin to grow.

    Parameters
    ----------
    solution : Solution
        The solution whose factorization and data are shown.

    Returns
    -------
    plotly.graph_objects.Figure
        The figure, with the three sequences against i on a logarithmic vertical axis.

    Examples
    --------
    >>> import regcore as rc
    >>> from regcore import plots
    >>> problem = rc.problems.shaw(32)
    >>> result = rc.solve(problem.A, problem.b, mu=1e-3)
    >>> plots.picard(result).layout.xaxis.title.text
    'i'
    """
    return picard_chart(Scene([solution])).figure()
