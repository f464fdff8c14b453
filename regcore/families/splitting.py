"""The minima for the 1-norm or x ≥ 0 where A is too large to reduce, as it is for images."""

from typing import Any

import numpy as np

from regcore.checks import Array
from regcore.families.family import Family
from regcore.families.minima import Found, Minima, Point, Reference
from regcore.families.one_norm import matching_mu
from regcore.families.paths import Path
from regcore.minimizers.splitting import Splitting, State
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.progress import unseen
from regcore.randomness import Stream, generator

PROBE_SIZE = 0.5
"""Relative to the residual of one entry of b."""
KEPT_STATES = 4


class SplittingMinima(Minima):
    """Its degrees of freedom come from solving again with b + ε z (Ramani, Blu and Unser 2008)."""

    method, precision = "admm", 0.2
    per_decade, patience, drawn_patience, noise_draws = 6, 3, 5, 1

    def __init__(
        self, A: Model, L: Penalty, b: Array, reference: Reference, *, one_norm: bool, nonnegative: bool
    ) -> None:
        super().__init__(A, L, b, None, reference)
        self.splitting = Splitting(A, L, one_norm=one_norm, nonnegative=nonnegative)
        self._signs = generator(0, Stream.TRACE).choice([-1.0, 1.0], len(b))

    def default_rule(self) -> str:
        # Robust GCV's weight is made for a linear filter, and leaves the 1-norm with too few edges.
        return "gcv" if self.splitting.one_norm else "robust-gcv"

    def criterion(self, family: Family, path: Path) -> Array:
        return path.gcv if self.splitting.one_norm else family.robust_gcv(path)

    def _size(self, rough: Array) -> float:
        return self.L.one_norm(rough) if self.splitting.one_norm else float(np.linalg.norm(rough))

    def _minimize(self, mu: float, data: Array, start: Any) -> Found:
        state = self.splitting.minimize(data, mu, start)
        return Found(self.splitting.solution(state), state.converged, lambda: self._degrees(mu), state)

    def _state(self, mu: float) -> State:
        return self.point(mu).found.start or self._minimize(mu, self.data, self._nearest_start(mu)).start

    def point(self, mu: float) -> Point:
        point = super().point(mu)
        # A state is eight times the size of x, so only the latest are kept.
        for old in list(self._points.values())[:-KEPT_STATES]:
            old.found.start = None
        return point

    def _degrees(self, mu: float) -> tuple[float, float]:
        point = self.point(mu)
        size = PROBE_SIZE * max(point.rho, 1e-6 * np.linalg.norm(self.b), 1e-150) / np.sqrt(len(self.b))
        with unseen():
            x = self._minimize(mu, self.b + size * self._signs, self._state(mu)).x
        change = self.A.times((x - point.found.x)[:, None])[:, 0] / size
        return float(change @ self._signs), float(change @ change)

    def limits(self) -> tuple[float, float, float]:
        first = matching_mu(self.reference, self.L) if self.splitting.one_norm else self.reference()[1]
        return first / 300, first, first * 1000
