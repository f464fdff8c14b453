"""Build a problem from a kernel that is typed as a formula."""

from typing import Any

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array
from regcore.io.formulas.formula import KERNEL, Formula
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


def formula(
    n: int, kernel: str, *, x: str | None = None, s: tuple[float, float] = (0, 1), t: tuple[float, float] = (0, 1)
) -> Problem:
    """Discretize b(s) = ∫ K(s, t) x(t) dt for a typed kernel K, on the midpoints of n cells of s and of t.

    K is integrated over each cell, so it may jump, or have an integrable singularity at t = s.

    Parameters
    ----------
    n : int
        The number of cells, at least 8.
    kernel : str
        A formula in s and t, such as "exp(-s t)" or "(t < s) / sqrt(s - t)". It is never run as code.
    x : str, optional
        The exact solution, as a formula in t. By default it is half a sine wave over the range.
    s, t : pair of float, optional
        The lower and upper end of each variable's range.

    Returns
    -------
    Problem
        The problem, with A of shape (n, n) and b = A x.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.formula(10, "t < s", x="1").b[:3].round(6)
    array([0.05, 0.15, 0.25])
    """
    n, s, t = check_size(n), checked_range(s, "s"), checked_range(t, "t")
    K, truth = Formula.read(kernel, "The kernel", KERNEL), None if x is None else Formula.read(x, "x", ["t"])
    rows, columns = midpoints(*s, n)[0], midpoints(*t, n)[0]
    exact = truth(t=columns).copy() if truth else half_sine(n)
    A = cell_integrals(K, rows, np.linspace(*t, n + 1))
    if not A.any():
        raise ValueError("The kernel is 0 throughout these ranges of s and t.")
    checks.require_finite(A, "The kernel")
    checks.require_finite(exact, "x")
    return make_problem(A, exact, columns, rows)
