"""A test problem, and the grids and quadrature that several of them share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import toeplitz

from regcore._util import checks, formats, machine
from regcore._util.checks import Array
from regcore.core.operators.toeplitz import Toeplitz

SMALLEST = 8


@dataclass(frozen=True, eq=False)
class Problem:
    """A x = b, with x on the grid t and b on the grid s. x is None where it is unknown."""

    A: Any
    x: Array | None
    b: Array
    t: Array
    s: Array


def make_problem(A: Any, x: Array, t: Array, s: Array | None = None) -> Problem:
    return Problem(A, x, A @ x, t, t if s is None else s)


def check_size(n: Any, *, matrix_free: bool = False) -> int:
    n = checks.integer(n, "n", SMALLEST)
    if not matrix_free and 3 * 8 * n * n > machine.usable_memory():
        raise ValueError(
            f"n = {n:,} makes a dense matrix of {formats.size(8 * n * n)}, too much for this machine. "
            "Lower n, or use gravity, heat or phillips with matrix_free=True."
        )
    return n


def midpoints(low: float, high: float, n: int) -> tuple[Array, float]:
    """The centres of n equal cells, and their width."""
    h = (high - low) / n
    return low + (np.arange(n) + 0.5) * h, h


def convolution(column: Array, row: Array, matrix_free: bool) -> Any:
    return Toeplitz(column, row) if matrix_free else toeplitz(column, row)


def integrals(f: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """∫ f over each interval, by Gauss's rule, which is exact to rounding for the smooth pieces used here.

    Differences of an antiderivative would cancel on a fine grid.
    """
    centre, half = (low + high) / 2, (high - low) / 2
    nodes, weights = np.polynomial.legendre.leggauss(10)
    return half * sum(weight * f(centre + half * node) for node, weight in zip(nodes, weights, strict=True))


def box_entries(kernel: Callable[[Array], Array], centres: Array, h: float, reach: float = np.inf) -> Array:
    """Galerkin entries of a kernel of z = s ± t that vanishes beyond |z| = reach, for cells around `centres`."""
    left, middle, right = (np.clip(offset, -reach - centres, reach - centres) for offset in (-h, 0.0, h))

    def weighted(u: Array) -> Array:
        return (1 - np.abs(u) / h) * kernel(centres + u)

    return integrals(weighted, left, middle) + integrals(weighted, middle, right)
