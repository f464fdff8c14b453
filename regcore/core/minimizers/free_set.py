"""Solve Tikhonov's problem on a face of x ≥ 0, where some entries are free and the others are zero."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.linalg import lapack

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore._util.progress import stage
from regcore.core.factorizations.orthogonal import column_norms, thin_svd
from regcore.core.minimizers.cholesky import Solver, cholesky_solver
from regcore.core.operators.penalty import Penalty

SMALL_FACE = 48
"""Up to this many free entries, QR is used at once. It is a rule of thumb."""
LARGEST_DENSE_FACE = 3000
"""The most free entries for which a dense factorization is tried. It is a rule of thumb."""
WIDEST_BAND = 8
"""The most diagonals above the main one for which LᵀL is treated as banded. It is a rule of thumb."""
REFINEMENTS, REFINED = 6, 1e-9
"""The limit on steps of iterative refinement, and the relative step at which it has converged.

They are rules of thumb, guarded by tests/families/test_nonnegative.py.
"""


@dataclass(frozen=True)
class FreeSetSolution:
    x: Array
    """The free entries."""
    influence: Callable[[], Array]
    """A function that returns a square matrix with the nonzero eigenvalues of the derivative of A x by the data."""


class FreeSetSolver:
    """Minimize ‖A x − data‖² + ‖μ L x − target‖² over a given set of free entries.

    The normal equations only precondition: their solution is refined with residuals from A and L themselves, and where
    that does not converge, a QR factorization takes over.
    """

    def __init__(self, A: Array, L: Penalty) -> None:
        self.A, self.L = A, L
        self.largest_column = float(column_norms(A).max())

    @lazy
    def _gram(self) -> Array:
        return self.A.T @ self.A

    @lazy
    def _penalty_gram(self) -> Array:
        product = self.L.transposed @ self.L.matrix
        return product.toarray() if sparse.issparse(product) else product

    @lazy
    def _columns(self) -> Any:
        """L in a form from which columns are quickly taken."""
        return self.L.toarray() if self.A.shape[1] <= 600 else sparse.csc_array(self.L.matrix)

    @lazy
    def bands(self) -> Array | None:
        """Row d holds the entries (i, i + d) of LᵀL, where that is narrowly banded."""
        if not sparse.issparse(self.L.matrix):
            return None
        product = sparse.coo_array(self.L.transposed @ self.L.matrix)
        width = int(np.abs(product.row - product.col).max(initial=0))
        if width > WIDEST_BAND:
            return None
        return np.array([np.pad(product.diagonal(d), (0, d)) for d in range(width + 1)])

    def _bands_on(self, free: Array) -> Array:
        """Return the face's part of LᵀL in banded storage, where row d holds the entries (i + d, i)."""
        assert self.bands is not None
        width, lower = len(self.bands) - 1, np.zeros((len(self.bands), len(free)))
        lower[0] = self.bands[0, free]
        for d in range(1, width + 1):
            gaps = free[d:] - free[:-d]
            lower[d, :-d] = np.where(gaps <= width, self.bands[np.minimum(gaps, width), free[:-d]], 0)
        return lower

    def _make_banded_solver(self, free: Array, mu: float) -> Solver | None:
        """Return a solver of the normal equations for a banded LᵀL, or None if that fails.

        With LᵀL = RᵀR, the standard form A R⁻¹ has few rows, and its SVD inverts the whole.
        """
        assert self.bands is not None
        lower = self._bands_on(free)
        # The shift lets the factorization through where the face holds a null vector of L.
        lower[0] += 2e-15 * (len(lower) - 1) * self.bands[0].max()
        R, failed = lapack.dpbtrf(lower, lower=True)
        if failed or mu == 0:
            return None
        V, sigma, _ = thin_svd(lapack.dtbtrs(R, self.A[:, free].T, uplo="L")[0])

        def solve(right: Array) -> Array:
            y = lapack.dtbtrs(R, right, uplo="L")[0]
            along = V.T @ y
            rest = y - V @ along
            rest -= V @ (V.T @ rest)
            return lapack.dtbtrs(R, V @ (along / (sigma**2 + mu**2)[:, None]) + rest / mu**2, uplo="L", trans="T")[0]

        return solve

    def _normal_matrix(self, free: Array, mu: float) -> Array:
        if self.A.shape[1] > LARGEST_DENSE_FACE:
            A, L = self.A[:, free], self._columns[:, free]
            return A.T @ A + mu**2 * (L.T @ L).toarray()
        normal = self._gram.take(free, axis=0).take(free, axis=1)
        if self.bands is None:
            return normal + mu**2 * self._penalty_gram[np.ix_(free, free)]
        for d, band in enumerate(self._bands_on(free)):
            places = np.arange(len(free) - d)
            normal[places + d, places] += mu**2 * band[places]
            normal[places, places + d] = normal[places + d, places]
        return normal

    def _refine(self, solve: Solver, free: Array, mu: float, data: Array, target: Array | None) -> Array | None:
        """Return the free entries by iterative refinement, or None if it does not converge."""
        x, last = np.zeros(self.A.shape[1]), np.inf
        for _ in range(REFINEMENTS):
            step = solve(-self.gradient(x, mu, data, target)[free, None])[:, 0]
            x[free] += step
            size = float(np.linalg.norm(step))
            if size <= REFINED * np.linalg.norm(x):
                return x[free]
            if not size < 0.5 * last:
                break
            last = size
        # Rounding in the gradient can keep the steps from getting smaller than this.
        return x[free] if size <= 1e3 * REFINED * np.linalg.norm(x) else None

    def _solve_by_qr(self, free: Array, mu: float, data: Array, target: Array | None) -> FreeSetSolution:
        if len(free) > LARGEST_DENSE_FACE:
            raise ValueError(f"x ≥ 0 is too ill-conditioned at mu = {mu:.3g} for so many unknowns. Try a larger mu.")
        L = self._columns[:, free]
        L = L.toarray() if sparse.issparse(L) else L
        used = L.any(axis=1)
        stacked = np.vstack([self.A[:, free], mu * L[used]])
        right = np.concatenate([data, np.zeros(used.sum()) if target is None else target[used]])

        def least_squares(right: Array) -> Array:
            return linalg.lstsq(stacked, right, cond=1e-15, check_finite=False, lapack_driver="gelsy")[0]

        return FreeSetSolution(
            least_squares(right), lambda: self.A[:, free] @ least_squares(np.eye(len(stacked), len(data)))
        )

    def _influence(self, solve: Solver, free: Array) -> Array:
        stage("degrees of freedom", 0.5)
        A = self.A[:, free]
        return solve(A.T @ A) if len(free) < len(A) else A @ solve(A.T)

    def gradient(self, x: Array, mu: float, data: Array, target: Array | None) -> Array:
        """Return half the gradient of ‖A x − data‖² + ‖μ L x − target‖²."""
        rough = mu * (self.L @ x) if target is None else mu * (self.L @ x) - target
        misfit = self.A @ x - data if x.any() else -data
        return misfit @ self.A + mu * (self.L.transposed @ rough)

    def solve(self, free: Array, mu: float, data: Array, target: Array | None) -> FreeSetSolution:
        """Minimize over the entries whose ascending indices are in `free`, with the others at zero."""
        if not len(free):
            return FreeSetSolution(np.empty(0), lambda: np.empty((0, 0)))
        solver = None
        if self.bands is not None and len(free) > max(150, 4 * len(self.A)):
            solver = self._make_banded_solver(free, mu)
        elif SMALL_FACE < len(free) <= LARGEST_DENSE_FACE:
            solver = cholesky_solver(self._normal_matrix(free, mu))
        if solver and (x := self._refine(solver, free, mu, data, target)) is not None:
            return FreeSetSolution(x, lambda: self._influence(solver, free))
        return self._solve_by_qr(free, mu, data, target)
