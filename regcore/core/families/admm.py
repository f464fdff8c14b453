"""ADMM solves with the 1-norm or under x ≥ 0 where A is too large to reduce, as it is for images."""

from functools import partial
from typing import Any

import numpy as np

from regcore._util.checks import Array, LowerBound
from regcore._util.progress import without_previews
from regcore.core.families.minima import MinimizeResult, Point, Reference
from regcore.core.families.one_norm import matching_mu
from regcore.core.families.probed import MatrixFreeSolver
from regcore.core.minimizers.admm import ADMM, State
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

PROBE_SIZE = 0.5
"""The size ε of the perturbation of b, relative to the root mean square of the residual. A rule of thumb."""
KEPT_STATES = 4
"""The number of ADMM states that are kept as warm starts. A rule of thumb."""
FIRST_NOISE = 0.3
"""A sweep starts at a μ that would suit noise of this share of the spread of b. A rule of thumb."""


class AdmmSolver(MatrixFreeSolver):
    """This solver runs ADMM at each μ.

    The degrees of freedom come from solving again with b + ε z, for random signs z (Ramani, Blu and Unser 2008).
    """

    method, precision = "admm", 0.2

    def __init__(
        self, A: Model, L: Penalty, b: Array, reference: Reference, *, one_norm: bool, lower_bound: LowerBound
    ) -> None:
        super().__init__(A, L, b, reference)
        self.one_norm = one_norm
        # ADMM works on x less its background, which would otherwise take the digits of single precision.
        background, self._fitted_background = self.null_space.fit(b)
        self.splitting = ADMM(A, L, one_norm=one_norm, lower_bound=lower_bound, offset=background)

    def default_rule(self) -> str:
        return "guarded-gcv" if self.one_norm else "robust-gcv"

    def _size(self, rough: Array) -> float:
        return self.L.one_norm(rough) if self.one_norm else float(np.linalg.norm(rough))

    def _minimize(self, mu: float, data: Array, start: Any) -> MinimizeResult:
        state = self.splitting.minimize(data - self._fitted_background, mu, start)
        return MinimizeResult(
            self.splitting.solution(state), state.converged, partial(self._degrees, mu), state, state.work
        )

    def _start(self, mu: float) -> Any:
        """Return a warm start, or None for the 1-norm where ADMM works by fast transforms.

        A blur's edges sharpen slowly from the solution at a larger μ, so a cold start ends nearer the minimum.
        """
        return None if self.one_norm and self.splitting.by_transforms else super()._start(mu)

    def _state(self, mu: float) -> State:
        """Return ADMM's final state at μ, solving again if it has been discarded."""
        return self.point(mu).found.start or self._minimize(mu, self.data, self._start(mu)).start

    def point(self, mu: float) -> Point:
        point = super().point(mu)
        # A state is eight times the size of x, so only the latest are kept.
        for old in list(self._points.values())[:-KEPT_STATES]:
            old.found.start = None
        return point

    def _response(self, mu: float) -> Array:
        point = self.point(mu)
        size = PROBE_SIZE * max(point.rho, 1e-6 * np.linalg.norm(self.detrended), 1e-150) / np.sqrt(len(self.b))
        with without_previews():
            return (self._minimize(mu, self.b + size * self._signs, self._state(mu)).x - point.found.x) / size

    def constraint_binds(self, mu: float) -> bool:
        """Tell whether one gradient step below the lower bound would remove much of the residual."""
        point = self.point(mu)
        pull = self.A.adjoint_times(point.residual[:, None])[:, 0]
        height = point.found.x - self.splitting.offset - self.splitting.lower_bound
        near_bound = height <= 1e-2 * np.abs(point.found.x).max()
        image = self.A.times(np.where(near_bound, np.minimum(pull, 0), 0)[:, None])[:, 0]
        return bool(image @ point.residual > 0.5 * point.rho * np.linalg.norm(image))

    def limits(self) -> tuple[float, float, float]:
        if self.L.image_shape or self.L.is_identity:
            # The plain problem would be a costly guide here, and on real data a poor one.
            balance = np.sqrt(self.splitting.mean_model) / (self.L.norm or 1.0)
            spread = np.std(self.detrended) or np.abs(self.b).max() or 1.0
            first = float(np.sqrt(FIRST_NOISE * balance * spread) if self.one_norm else 2 * balance)
        else:
            first = 2 * (matching_mu(self.reference, self.L) if self.one_norm else self.reference()[1])
        return first / 1e4, first, first * 1e3
