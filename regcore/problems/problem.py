"""This module defines a test problem, and the grids and quadrature that several of them share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import toeplitz

from regcore._util import checks, formats, machine
from regcore._util.checks import Array
from regcore.core.operators.toeplitz import Toeplitz

SMALLEST = 8
"""The least n of a test problem."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Hold a discretized problem A x = b.

    Parameters
    ----------
    A : ndarray, sparse matrix or linear operator, shape (m, n)
        The forward model.
    x : ndarray of shape (n,), or None
        The exact solution, or None where it is unknown.
    b : ndarray, shape (m,)
        The data. No noise is added to them: see `regcore.add_noise`.
    t : ndarray, shape (n,)
        The grid of x.
    s : ndarray, shape (m,)
        The grid of b.

    Examples
    --------
    >>> import regcore as rc
    >>> problem = rc.problems.shaw(16)
    >>> bool(abs(problem.A @ problem.x - problem.b).max() < 1e-12)
    True
    """

    A: Any
    x: Array | None
    b: Array
    t: Array
    s: Array


def make_problem(A: Any, x: Array, t: Array, s: Array | None = None) -> Problem:
    """Return the problem with the data b = A x. By default, b lies on the same grid as x."""
    return Problem(A, x, A @ x, t, t if s is None else s)


def check_size(n: Any, *, matrix_free: bool = False) -> int:
    """Return n as an integer, or raise ValueError if it is too small or its dense matrix would not fit in memory."""
    n = checks.integer(n, "n", SMALLEST)
    if not matrix_free and 3 * 8 * n * n > machine.usable_memory():
        raise ValueError(
            f"n = {n:,} makes a dense matrix of {formats.size(8 * n * n)}, too much for this machine. "
            "Lower n, or use gravity, heat or phillips with matrix_free=True."
        )
    return n


def midpoints(low: float, high: float, n: int) -> tuple[Array, float]:
    """Return the centres of n equal cells, and their width."""
    h = (high - low) / n
    return low + (np.arange(n) + 0.5) * h, h


def convolution(column: Array, row: Array, matrix_free: bool) -> Any:
    """Return the Toeplitz matrix with this first column and row, as an operator if `matrix_free` is set."""
    return Toeplitz(column, row) if matrix_free else toeplitz(column, row)


def integrals(f: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Integrate f over each interval by Gauss's rule, which is exact to rounding for the smooth pieces used here.

    Differences of an antiderivative would cancel on a fine grid.
    """
    centre, half = (low + high) / 2, (high - low) / 2
    nodes, weights = np.polynomial.legendre.leggauss(10)
    return half * sum(weight * f(centre + half * node) for node, weight in zip(nodes, weights, strict=True))


def box_entries(kernel: Callable[[Array], Array], centres: Array, h: float, reach: float = np.inf) -> Array:
    """Return the Galerkin entries of a kernel of z = s ± t, for cells of width h around `centres`.

    The kernel vanishes beyond |z| = reach.
    """
    left, middle, right = (np.clip(offset, -reach - centres, reach - centres) for offset in (-h, 0.0, h))

    def weighted(u: Array) -> Array:
        return (1 - np.abs(u) / h) * kernel(centres + u)

    return integrals(weighted, left, middle) + integrals(weighted, middle, right)
