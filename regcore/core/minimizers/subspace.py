"""Grow a subspace one vector at a time, and update the QR factorizations of A and L on it."""

import numpy as np
from scipy.linalg import solve_triangular

from regcore._util.checks import Array
from regcore._util.progress import without_progress
from regcore._util.threads import single_threaded_scipy
from regcore.core.factorizations.basis import Basis
from regcore.core.factorizations.gsvd import BalancedPair, pair_basis
from regcore.core.operators.blocks import Product
from regcore.core.operators.penalty import Penalty

INITIAL_CAPACITY = 48
"""The number of columns for which memory is first allocated. It is a rule of thumb."""


class GrowingQR:
    """Keep the columns added so far as `rows`.T @ `R`, with orthonormal rows. A dependent column adds no row."""

    def __init__(self, length: int) -> None:
        self._rows, self._R = np.empty((INITIAL_CAPACITY, length)), np.zeros((INITIAL_CAPACITY, INITIAL_CAPACITY))
        self.rank = self.columns = 0

    @property
    def rows(self) -> Array:
        return self._rows[: self.rank]

    @property
    def R(self) -> Array:
        return self._R[: self.rank, : self.columns]

    def add(self, column: Array) -> bool:
        """Append a column by Gram-Schmidt, and return whether it raised the rank."""
        if self.columns == len(self._R):
            self._R, rows = np.pad(self._R, (0, self.columns // 2)), self.rows
            self._rows = np.empty((len(self._R), len(column)))
            self._rows[: self.rank] = rows
        self.columns += 1
        size = np.linalg.norm(column)
        # Gram-Schmidt is accurate once a pass has left much of the vector. If two do not, it lay in the span.
        for _ in range(2):
            along = self.rows @ column
            self._R[: self.rank, self.columns - 1] += along
            column = column - along @ self.rows
            before, size = size, np.linalg.norm(column)
            if size > 0.3 * before:
                self._rows[self.rank], self._R[self.rank, self.columns - 1] = column / size, size
                self.rank += 1
                return True
        return False


class Subspace:
    """Hold the search space for one right-hand side b. Its vectors are x = Vᵀ y, where V has orthonormal rows."""

    def __init__(self, b: Array, L: Penalty) -> None:
        self.b, self.L = b, L
        self.V, self.image = GrowingQR(L.shape[1]), GrowingQR(len(b))
        self.roughness = None if L.is_identity else GrowingQR(L.shape[0])
        self.data = np.empty(0)
        """b in the orthonormal basis of A Vᵀ."""

    @property
    def size(self) -> int:
        return self.image.columns

    def admit(self, direction: Array) -> Array | None:
        """Add the new part of `direction` to V, and return it as a unit vector, or None if there is none.

        The caller must then pass that vector and its product with A to `record`.
        """
        return self.V.rows[-1] if self.V.add(direction) else None

    def record(self, vector: Array, product: Array) -> None:
        """Update the QR factorizations for an admitted vector, given its `product` with A."""
        if self.image.add(product):
            self.data = np.append(self.data, self.image.rows[-1] @ self.b)
        if self.roughness:
            self.roughness.add(self.L @ vector)

    def _pair(self) -> tuple[Array, Array]:
        return self.image.R, self.roughness.R if self.roughness else np.eye(self.size)

    def coordinates(self, mu: float, size: int | None = None) -> Array:
        """Return the y of Tikhonov's solution within the first `size` vectors."""
        y, (A, L) = np.zeros(self.size), self._pair()
        size = self.size if size is None else size
        stacked = np.vstack([A[:, :size], mu * L[:, :size]])
        right = np.concatenate([self.data, np.zeros(len(L))])
        if size:
            R = np.asarray(np.linalg.qr(np.column_stack([stacked, right]), mode="r"))
            pivots = np.abs(np.diag(R))[:size]
            if len(pivots) == size and pivots.min() > 1e-15 * pivots.max():
                with single_threaded_scipy():
                    y[:size] = solve_triangular(R[:size, :size], R[:size, size], check_finite=False)
            else:
                y[:size] = np.linalg.lstsq(stacked, right, rcond=1e-15)[0]
        return y

    def fit(self, y: Array) -> Array:
        """Return A x in the same basis as `data`."""
        return self.image.R @ y

    def small_basis(self) -> Basis:
        """Return the basis of the projected pair, in the coordinates of the subspace."""
        # A row of zeros keeps a triangle of rank 0 from being empty.
        A, L = (R if len(R) else np.zeros((1, self.size)) for R in self._pair())
        with without_progress():
            return pair_basis(BalancedPair(A, L, complete=False), self.L, None, None, None)

    def basis(self) -> Basis:
        """Return the basis of the projected pair, in the coordinates of x and b."""
        if not self.image.rank:
            left, right = np.empty((len(self.b), 0)), np.empty((self.L.shape[1], 0))
            return Basis(np.empty(0), left, right, left, right, np.empty(0))
        small, left, right = self.small_basis(), self.image.rows.T, self.V.rows.T
        U, X = Product(left, small.U), Product(right, small.X)
        return Basis(small.spectrum, U, X, left @ small.U0, right @ small.X0, small.lengths)
