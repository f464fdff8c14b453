"""A subspace that grows one vector at a time, with the QR factorizations of A and L on it."""

import numpy as np
from scipy.linalg import solve_triangular

from regcore._util.checks import Array
from regcore._util.progress import without_progress
from regcore._util.threads import single_threaded_scipy
from regcore.core.factorizations.basis import Basis
from regcore.core.factorizations.gsvd import BalancedPair, pair_basis
from regcore.core.operators.blocks import Product
from regcore.core.operators.penalty import Penalty

FIRST_ROOM = 48


class GrowingQR:
    """The columns added so far are `rows`.T @ `R`. One that brings nothing new adds no row."""

    def __init__(self, length: int) -> None:
        self._rows, self._R = np.empty((FIRST_ROOM, length)), np.zeros((FIRST_ROOM, FIRST_ROOM))
        self.rank = self.columns = 0

    @property
    def rows(self) -> Array:
        return self._rows[: self.rank]

    @property
    def R(self) -> Array:
        return self._R[: self.rank, : self.columns]

    def add(self, column: Array) -> bool:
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
    """For one right-hand side b, with x = Vᵀ y."""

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
        """What is new in `direction`, as a unit vector, whose product with A must then go to `record`."""
        return self.V.rows[-1] if self.V.add(direction) else None

    def record(self, vector: Array, product: Array) -> None:
        if self.image.add(product):
            self.data = np.append(self.data, self.image.rows[-1] @ self.b)
        if self.roughness:
            self.roughness.add(self.L @ vector)

    def _pair(self) -> tuple[Array, Array]:
        return self.image.R, self.roughness.R if self.roughness else np.eye(self.size)

    def coordinates(self, mu: float, size: int | None = None) -> Array:
        """The y of Tikhonov's solution within the first `size` vectors."""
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
        """A x, in the basis that `data` is in."""
        return self.image.R @ y

    def small_basis(self) -> Basis:
        """Of the projected pair."""
        # A row of zeros keeps a triangle of rank 0 from being empty.
        A, L = (R if len(R) else np.zeros((1, self.size)) for R in self._pair())
        with without_progress():
            return pair_basis(BalancedPair(A, L, complete=False), self.L, None, None, None)

    def basis(self) -> Basis:
        if not self.image.rank:
            left, right = np.empty((len(self.b), 0)), np.empty((self.L.shape[1], 0))
            return Basis(np.empty(0), left, right, left, right, np.empty(0))
        small, left, right = self.small_basis(), self.image.rows.T, self.V.rows.T
        U, X = Product(left, small.U), Product(right, small.X)
        return Basis(small.spectrum, U, X, left @ small.U0, right @ small.X0, small.lengths)
