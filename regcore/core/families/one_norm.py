"""These solvers minimize ‖A x − b‖² + μ² ‖L x‖₁ exactly, for an A that can be reduced."""

from typing import Any

import numpy as np

from regcore._util.checks import Array, LowerBound
from regcore._util.lazy import lazy
from regcore.core.factorizations.null_space import visible_null_space
from regcore.core.families.minima import DegreesOfFreedom, MinimizeResult, PathSolver, Reference, count_degrees
from regcore.core.minimizers.interior_point import InteriorPoint
from regcore.core.minimizers.lasso import Lasso
from regcore.core.minimizers.reduction import Reduction
from regcore.core.operators.model import DenseModel, Model
from regcore.core.operators.penalty import Penalty

WEAKEST = 1e-7
"""The least μ that is searched, relative to the one at which L x vanishes. A rule of thumb."""


def matching_mu(reference: Reference, L: Penalty) -> float:
    """Return the μ at which the 1-norm pulls on Tikhonov's solution about as hard as its own penalty does."""
    plain, mu = reference()
    size = float(plain.path(mu).eta[0]) / np.sqrt(L.shape[0])
    return float(mu * np.sqrt(4 * size)) or mu or 1.0


class OneNormSolver(PathSolver):
    precision = 0.2

    def default_rule(self) -> str:
        return "bic"

    def _size(self, rough: Array) -> float:
        return self.L.one_norm(rough)


class LassoSolver(OneNormSolver):
    """This solver treats the problem as a lasso in y = L x, which has few nonzeros.

    L must be the identity, or differences with free ends.
    """

    method = "active-set"
    per_decade, patience, drawn_patience = 8, 10, 12
    warm_starts_are_quick = True

    def __init__(
        self, A: Model, L: Penalty, b: Array, reduction: Reduction, reference: Reference, *, nonnegative: bool
    ) -> None:
        super().__init__(A, L, b, reduction, reference)
        self.matrix = reduction.matrix
        self.U0, self.X0 = visible_null_space(DenseModel(self.matrix), L)
        self.lasso = Lasso(self._deflate(L.inverse.lift_adjoint(self.matrix.T).T), positive=nonnegative)

    def _deflate(self, data: Array) -> Array:
        """Return the data less what the null space of L fits."""
        return data - self.U0 @ (self.U0.T @ data)

    def _minimize(self, mu: float, data: Array, start: Any) -> MinimizeResult:
        start = np.zeros(self.L.shape[0]) if start is None else start
        y, converged = self.lasso.minimize(self._deflate(data), mu**2, start)
        x = self.L.inverse.lift(y[:, None])[:, 0]
        count = float(np.count_nonzero(y) + self.U0.shape[1])
        return MinimizeResult(
            x + self.X0 @ (self.U0.T @ (data - self.matrix @ x)), converged, DegreesOfFreedom(count, count), y
        )

    def limits(self) -> tuple[float, float, float]:
        largest = float(np.sqrt(self.lasso.lambda_max(self._deflate(self.data)))) or 1.0
        return WEAKEST * largest, largest, largest


class InteriorPointSolver(OneNormSolver):
    """This solver handles the small problems that are no lasso: any other L, and differences under x ≥ 0."""

    method = "interior-point"
    per_decade, patience, drawn_patience = 5, 5, 6
    noise_draws = 2

    def __init__(
        self, A: Model, L: Penalty, b: Array, reduction: Reduction, reference: Reference, *, lower_bound: LowerBound
    ) -> None:
        super().__init__(A, L, b, reduction, reference)
        # The iteration works on x less its background, so that no tolerance depends on that.
        self._lower_bound, self._background = lower_bound, self.null_space.fit(b)[0]
        self._fitted_background = reduction.matrix @ self._background
        self.interior = InteriorPoint(
            reduction.matrix, L, lower_bound=None if lower_bound is None else lower_bound - self._background
        )
        self.free = LassoSolver(A, L, b, reduction, reference, nonnegative=False) if L.is_differences else None

    def _minimize(self, mu: float, data: Array, start: Any) -> MinimizeResult:
        # The exact solution without the constraint is far cheaper, and often meets it anyway.
        if self.free and np.all((found := self.free._minimize(mu, data, start)).x >= self._lower_bound):
            return found
        minimum = self.interior.minimize(data - self._fitted_background, max(mu, 1e-9 * self._scale) ** 2)
        degrees = count_degrees(self.interior.A @ minimum.gain)
        x = minimum.x + self._background
        x = x if self._lower_bound is None else np.maximum(x, self._lower_bound)
        return MinimizeResult(x, minimum.converged, degrees, found.start if self.free else None)

    @lazy
    def _scale(self) -> float:
        """The natural scale of μ, √(‖Aᵀb‖∞ / ‖L‖), for b less its background."""
        pull = np.abs((self.data - self._fitted_background) @ self.interior.A).max()
        return float(np.sqrt(max(pull, 1e-8 * np.abs(self.data @ self.interior.A).max()) / (self.L.norm or 1.0))) or 1.0

    def limits(self) -> tuple[float, float, float]:
        low, high = WEAKEST * self._scale, self.unknowns**1.5 * self._scale
        return low, float(np.clip(matching_mu(self.reference, self.L), 1e-3 * self._scale, self._scale)), high
