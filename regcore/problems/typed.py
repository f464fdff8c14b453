"""Build a problem from a kernel that is typed as a formula."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regcore._util import checks
from regcore._util.checks import Array
from regcore.io.formulas.evaluated import Evaluated
from regcore.io.formulas.formula import KERNEL, read_function
from regcore.io.formulas.quadrature import cell_integrals
from regcore.problems.problem import Problem, check_size, make_problem, midpoints

NARROWEST = 1e-6
"""The least width of a range, relative to its ends. Rounding would merge the nodes of a narrower one."""


def checked_range(ends: Any, name: str) -> tuple[float, float]:
    """Return the two ends of a range, or raise ValueError unless they rise by enough."""
    low, high = checks.vector(ends, f"The range of {name}", 2, "must be two numbers").tolist()
    if not high - low > NARROWEST * max(abs(low), abs(high)):
        raise ValueError(f"The range of {name} must rise by more than a millionth, but runs from {low:g} to {high:g}.")
    return low, high


def half_sine(n: int) -> Array:
    """Return half a sine wave on n midpoints, which is the default solution."""
    return np.sin(np.pi * midpoints(0, 1, n)[0])


def discretize(n: int, m: int, K: Evaluated, x: Evaluated | None, s: Any, t: Any) -> Problem:
    """Return the problem of `formula`, for functions that have been read."""
    rows, (low, high) = midpoints(*checked_range(s, "s"), m)[0], checked_range(t, "t")
    columns = midpoints(low, high, n)[0]
    exact = x(t=columns).copy() if x else half_sine(n)
    A = cell_integrals(K, rows, np.linspace(low, high, n + 1))
    if not A.any():
        raise ValueError("The kernel is 0 throughout these ranges of s and t.")
    checks.require_finite(A, "The kernel")
    checks.require_finite(exact, "x")
    return make_problem(A, exact, columns, rows)


def formula(
    n: int,
    kernel: str | Callable[[Array, Array], ArrayLike],
    *,
    x: str | Callable[[Array], ArrayLike] | None = None,
    s: tuple[float, float] = (0, 1),
    t: tuple[float, float] = (0, 1),
    m: int | None = None,
) -> Problem:
    """Discretize b(s) = ∫ K(s, t) x(t) dt for your own kernel K, on the midpoints of m cells of s and n cells of t.

    K is integrated over each cell, so it may jump, or have an integrable singularity.

    Parameters
    ----------
    n : int
        The number of cells of t, at least 8.
    kernel : str or callable
        A formula in s and t, such as "(t < s) / sqrt(s - t)", or in letters of its own with named constants, such as
        "K(x, y) = exp(-(x - y)^2 / w^2), w = 0.1". It is never run as code. Or a function of two arrays, s and t.
    x : str or callable, optional
        The exact solution, as a formula in t or a function. By default it is half a sine wave over the range.
    s, t : pair of float, optional
        The lower and upper end of each variable's range.
    m : int, optional
        The number of rows, which is n by default.

    Returns
    -------
    Problem
        The problem, with A of shape (m, n) and b = A x.

    Warns
    -----
    UserWarning
        If people read a formula in two ways, as they do "e^-s t". The warning says which was taken.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.formula(10, "t < s", x="1").b[:3].round(6)
    array([0.05, 0.15, 0.25])
    """
    n, K = check_size(n), read_function(kernel, "The kernel", KERNEL)
    truth = None if x is None else read_function(x, "x", ["t"], K)
    for notice in filter(None, [K.notice, truth.notice if truth else ""]):
        warnings.warn(notice, stacklevel=2)
    return discretize(n, n if m is None else checks.integer(m, "m", 1), K, truth, s, t)
