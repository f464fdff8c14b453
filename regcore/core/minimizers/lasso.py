"""Minimize ‖K y − data‖² + weight ‖y‖₁ exactly, by an active set with signs (Osborne, Presnell and Turlach 2000)."""

import numpy as np
from scipy.linalg import qr_delete, qr_insert, solve_triangular

from regcore._util.checks import EPS, Array
from regcore._util.progress import stage
from regcore._util.threads import single_threaded_scipy
from regcore.core.factorizations.orthogonal import column_norms

TOLERANCE = 1e-9
"""The relative slack in the optimality conditions.

It is a rule of thumb, guarded by tests/families/test_one_norm.py.
"""


class Lasso:
    """Solve the lasso for one dense K, with y ≥ 0 if `positive` is set."""

    def __init__(self, K: Array, *, positive: bool) -> None:
        self.K, self.positive, self.lengths = np.asfortranarray(K), positive, column_norms(K)

    def lambda_max(self, data: Array) -> float:
        """Return the least weight at which the solution is y = 0."""
        correlation = 2 * (data @ self.K)
        return float(np.max(correlation if self.positive else np.abs(correlation), initial=0.0))

    def minimize(self, data: Array, weight: float, start: Array) -> tuple[Array, bool]:
        """Return the minimizer, and whether the iteration converged."""
        with single_threaded_scipy():
            support = _Support(self.K, start)
            for _ in range(200 + 20 * min(self.K.shape)):
                stage("finding the nonzero entries", 0.5)
                support.descend(data, weight)
                correlation = 2 * ((data - support.fit()) @ self.K)
                rounding = 20 * EPS * self.lengths * np.linalg.norm(data)
                excess = (correlation if self.positive else np.abs(correlation)) - (1 + TOLERANCE) * weight - rounding
                excess[support.places] = 0
                place = int(np.argmax(excess))
                if excess[place] <= 0 or not support.add(place, np.sign(correlation[place]), data, weight):
                    return support.dense(), True
        return support.dense(), False


class _Support:
    """Hold the nonzero entries of y with their signs, and the thin QR factorization of their columns."""

    def __init__(self, K: Array, y: Array) -> None:
        self.K, self.places = K, np.flatnonzero(y)
        self.values, self.signs = y[self.places], np.sign(y[self.places])
        self.Q, self.R = np.linalg.qr(K[:, self.places])

    def dense(self) -> Array:
        y = np.zeros(self.K.shape[1])
        y[self.places] = self.values
        return y

    def fit(self) -> Array:
        return self.K[:, self.places] @ self.values

    def _solve(self, right: Array, trans: str = "N") -> Array:
        return solve_triangular(self.R, right, trans=trans, check_finite=False) if len(right) else right

    def _solve_on_support(self, data: Array, weight: float) -> Array:
        """Return the minimizer on the present support, with the signs in the penalty held fixed."""
        return self._solve(data @ self.Q - weight / 2 * self._solve(self.signs, "T"))

    def _drop(self, index: int) -> None:
        Q, R = qr_delete(self.Q, self.R, index, which="col", check_finite=False)
        self.places, self.values, self.signs = (
            np.delete(part, index) for part in (self.places, self.values, self.signs)
        )
        self.Q, self.R = Q[:, : len(self.places)], R[: len(self.places)]

    def _move(self, step: Array, most: float) -> float | None:
        """Go along `step` until an entry reaches zero, drop it, and return the multiple of `step` that was taken.

        Return None, and stay, if that multiple would be `most` or more.
        """
        shrinking = np.flatnonzero(step * self.signs < 0)
        lengths = -self.values[shrinking] / step[shrinking]
        if not len(lengths) or lengths.min() >= most:
            return None
        self.values = self.values + lengths.min() * step
        self._drop(shrinking[np.argmin(lengths)])
        return float(lengths.min())

    def descend(self, data: Array, weight: float) -> None:
        """Move to the minimizer on the support, and drop the entries that reach zero on the way."""
        while self._move((goal := self._solve_on_support(data, weight)) - self.values, 1.0) is not None:
            pass
        self.values = goal

    def add(self, place: int, sign: float, data: Array, weight: float) -> bool:
        """Add the entry `place` to the support. Return False if rounding errors hide any gain from it."""
        column, value = self.K[:, place], 0.0
        while np.linalg.norm(column - self.Q @ (column @ self.Q)) <= 1e-13 * np.linalg.norm(column):
            # It is a mixture of the others. Trading them for it keeps the fit, and lowers the penalty.
            if (length := self._move(-sign * self._solve(column @ self.Q), np.inf)) is None:
                return False
            value += sign * length
        if len(self.places):
            self.Q, self.R = qr_insert(self.Q, self.R, column, len(self.places), "col", rcond=0.0, check_finite=False)
        else:
            self.Q, self.R = np.linalg.qr(column[:, None])
        self.places, self.values = np.append(self.places, place), np.append(self.values, value)
        self.signs = np.append(self.signs, sign)
        return bool(value != 0 or sign * self._solve_on_support(data, weight)[-1] > 0)
