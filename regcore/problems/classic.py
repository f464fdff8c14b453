"""These six further problems are defined as in P. C. Hansen's Regularization Tools."""

import numpy as np
from scipy.linalg import hankel
from scipy.special import exprel

from regcore._util import checks
from regcore._util.checks import Array
from regcore.problems.problem import Problem, box_entries, check_size, integrals, make_problem, midpoints

SIMPSON = ((-0.5, 1 / 6), (0.0, 4 / 6), (0.5, 1 / 6))
"""The nodes of Simpson's rule, as offsets from the centre of a cell of width 1, and their weights."""
STAR_COUNTS = (3, 7, 7, 17, 27, 39, 46, 51, 56, 50, 43, 45, 43, 32, 33, 29, 21, 12, 17, 13, 15, 12, 6, 6, 5, 5)
"""The counts of measured parallaxes in W. M. Smart, Stellar Dynamics (1938)."""


def baart(n: int) -> Problem:
    """Build Baart's severely ill-posed problem.

    The kernel is K(s, t) = exp(s cos t) for s in [0, π/2] and t in [0, π], and the solution is sin t.

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.

    Returns
    -------
    Problem
        The problem, with A of shape (n, n) and b = A x.

    References
    ----------
    P. C. Hansen, Regularization Tools, `baart`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.baart(16).A.shape
    (16, 16)
    """
    n = check_size(n)
    (s, hs), (t, ht) = midpoints(0, np.pi / 2, n), midpoints(0, np.pi, n)

    def mean_over_s(c: Array) -> Array:
        return np.exp(np.outer(s - hs / 2, c)) * exprel(hs * c)

    A = np.sqrt(hs * ht) * sum(weight * mean_over_s(np.cos(t + offset * ht)) for offset, weight in SIMPSON)
    return make_problem(A, 2 * np.sin(t) * np.sin(ht / 2) / np.sqrt(ht), t, s)


def deriv2(n: int, *, example: int = 1) -> Problem:
    """Build the mildly ill-posed problem of finding a second derivative.

    The kernel is Green's function K(s, t) = s t − min(s, t) on [0, 1]².

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.
    example : int, optional
        The exact solution: 1 for t, 2 for exp(t), and 3 for min(t, 1 − t).

    Returns
    -------
    Problem
        The problem, with A of shape (n, n) and b = A x.

    References
    ----------
    P. C. Hansen, Regularization Tools, `deriv2`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.deriv2(16).A.shape
    (16, 16)
    """
    n, example = check_size(n), checks.integer(example, "example", 1, 3)
    t, h = midpoints(0, 1, n)
    # K is bilinear off the diagonal, where the midpoint rule is exact.
    A = h * (np.outer(t, t) - np.minimum.outer(t, t))
    A[np.diag_indices(n)] += h * h / 6
    f = (lambda u: u, np.exp, lambda u: np.minimum(u, 1 - u))[example - 1]
    return make_problem(A, (integrals(f, t - h / 2, t) + integrals(f, t, t + h / 2)) / np.sqrt(h), t)


def wing(n: int) -> Problem:
    """Build Wing's problem, whose solution is discontinuous.

    The kernel is K(s, t) = t exp(−s t²) on [0, 1]². The solution is 1 on the middle third, and 0 elsewhere.

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.

    Returns
    -------
    Problem
        The problem, with A of shape (n, n) and b = A x.

    References
    ----------
    P. C. Hansen, Regularization Tools, `wing`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.wing(16).A.shape
    (16, 16)
    """
    t, h = midpoints(0, 1, check_size(n))
    return make_problem(h * t * np.exp(-np.outer(t, t**2)), np.sqrt(h) * ((t > 1 / 3) & (t < 2 / 3)), t)


def spikes(n: int) -> Problem:
    """Build a problem whose solution is five spikes on a unit step.

    The kernel is K(s, t) = s exp(−s² / 4t) / (2 √(π t³)) on (0, 5]².

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.

    Returns
    -------
    Problem
        The problem, with A of shape (n, n) and b = A x.

    References
    ----------
    P. C. Hansen, Regularization Tools, `spikes`.

    Examples
    --------
    >>> import regcore as rc
    >>> float(rc.problems.spikes(20).x.max())
    25.0
    """
    n = check_size(n)
    t = 5 * np.arange(1, n + 1) / n
    A = t[:, None] * np.exp(-np.outer(t**2, 1 / (4 * t))) / (2 * np.sqrt(np.pi * t**3))
    places = (np.array([1, 3, 5, 7, 9]) * n + 5) // 10 - 1
    x = (np.arange(n) >= places[0]).astype(float)
    x[places] = 25, 9, 5, 4, 3
    return make_problem(A, x, t)


def ursell(n: int) -> Problem:
    """Build Ursell's problem, which has no square-integrable solution.

    The kernel is K(s, t) = 1 / (s + t + 1) on [0, 1]², and the data are constant.

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.

    Returns
    -------
    Problem
        The problem, with A of shape (n, n). Its x is None.

    References
    ----------
    P. C. Hansen, Regularization Tools, `ursell`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.ursell(16).x is None
    True
    """
    n = check_size(n)
    t, h = midpoints(0, 1, n)
    entries = box_entries(lambda z: 1 / (z + 1), h * np.arange(1, 2 * n), h)
    return Problem(hankel(entries[:n], entries[n - 1 :]), None, np.full(n, np.sqrt(h)), t, t)


def parallax(n: int) -> Problem:
    """Build the problem of finding the distribution of stellar parallaxes from real counts.

    The kernel is the normal density of the error of measurement.

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.

    Returns
    -------
    Problem
        The problem, with A of shape (26, n). Its b already holds noise, and its x is None.

    References
    ----------
    P. C. Hansen, Regularization Tools, `parallax`.

    W. M. Smart, Stellar Dynamics (1938), is the source of the counts.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.parallax(16).A.shape
    (26, 16)
    """
    (s, hs), (t, ht), sigma = midpoints(-0.03, 0.1, len(STAR_COUNTS)), midpoints(0, 0.1, check_size(n)), 0.014234
    mean = sum(
        ws * wt * np.exp(-0.5 * (np.subtract.outer(s + ds * hs, t + dt * ht) / sigma) ** 2)
        for ds, ws in SIMPSON
        for dt, wt in SIMPSON
    )
    A = np.sqrt(hs * ht) * mean / (sigma * np.sqrt(2 * np.pi))
    return Problem(A, None, np.array(STAR_COUNTS) / (640 * np.sqrt(hs)), t, s)
