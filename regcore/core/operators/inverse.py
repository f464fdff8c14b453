"""The standard form needs the null space and pseudoinverse of L (Xiang and Zou, section 2).

This module defines their interface, and computes them for a dense L (section 2.3).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack, solve_triangular

from regcore._util.checks import EPS, Array

NULL_SPACE_ENTRIES = 20_000_000
"""The null space of L is stored dense, with at most this many entries."""
MAX_SQUARED_CONDITION = 1e10
"""LᵀL is used only up to this condition number, at which six digits are left in the worst case."""


@dataclass(frozen=True)
class Pseudoinverse:
    """Hold Xiang and Zou's W, an orthonormal basis of N(L), and the products with their L†Z and its transpose.

    `lift` takes a block with `width` rows to solutions orthogonal to N(L), so that ‖L lift(y)‖ = ‖y‖ for every
    y in the range of `lift_adjoint`.
    """

    null_space: Array
    width: int
    lift: Callable[[Array], Array]
    lift_adjoint: Callable[[Array], Array]
    condition: float = 1.0
    """The null space is known to about this multiple of the rounding unit."""
    gram_solver: Callable[[Array], Array] | None = None
    """A function that applies (LᵀL)† to a block, if LᵀL has been factorized."""

    def solve_gram(self, X: Array) -> Array:
        """Return (LᵀL)† X."""
        return self.gram_solver(X) if self.gram_solver else self.lift(self.lift_adjoint(X))


def triangular_condition(R: Array) -> float:
    """Estimate the condition number of a square upper triangular matrix in O(n²) operations."""
    reciprocal = lapack.dtrcon(R)[0]
    return 1 / reciprocal if reciprocal > 1e-300 else np.inf


def dense_inverse(L: Array) -> Pseudoinverse:
    """Compute the pseudoinverse by one QR factorization where L has full rank, and by an SVD where it may not."""
    p, n = L.shape
    if p >= n:
        R: Array = np.asarray(np.linalg.qr(L, mode="r"))
        if (condition := triangular_condition(R)) < 1e10:
            return Pseudoinverse(
                np.empty((n, 0)), n, lambda Y: solve_triangular(R, Y), lambda X: solve_triangular(R, X, trans="T")
            )
    else:
        Q, padded = np.linalg.qr(L.T, mode="complete")
        R, rows = padded[:p], Q[:, :p]
        if (condition := triangular_condition(R)) < 1e10:
            return Pseudoinverse(
                Q[:, p:],
                p,
                lambda Y: rows @ solve_triangular(R, Y, trans="T"),
                lambda X: solve_triangular(R, rows.T @ X),
                condition,
            )
    _, sigma, Vt = np.linalg.svd(L, full_matrices=p < n)
    rank = int(np.sum(sigma > max(p, n) * EPS * sigma[0]))
    scaled = Vt[:rank].T / sigma[:rank]
    condition = sigma[0] / sigma[rank - 1] if rank else 1.0
    return Pseudoinverse(Vt[rank:].T, rank, lambda Y: scaled @ Y, lambda X: scaled.T @ X, condition)
