"""The family of Tikhonov's solutions under x ≥ 0, exact to rounding, for an A that can be reduced."""

from typing import Any

import numpy as np

from regcore.checks import Array
from regcore.families.swept import Found, Reference, SweptFamily, degrees_of
from regcore.lazy import lazy
from regcore.minimizers.active_set import ActiveSet
from regcore.minimizers.faces import Faces
from regcore.minimizers.reduction import Reduction
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.threads import single_threaded_scipy

WEAKEST = 1e-9
"""The μ that stands for none, relative to ‖A‖ / ‖L‖."""
SMALL = 600
"""Up to this many unknowns, the problem without regularization is cheap at any rank."""


class NonnegativeFamily(SweptFamily):
    method, precision = "active-set", 0.01
    per_decade, patience, drawn_patience = 5, 4, 12

    def __init__(self, A: Model, L: Penalty, b: Array, reduction: Reduction, reference: Reference) -> None:
        super().__init__(A, L, b, reduction, reference)
        self.faces = Faces(reduction.matrix, L)
        self._weakest = WEAKEST * (float(np.linalg.norm(reduction.matrix)) or 1.0) / (L.norm or 1.0)
        self._cheap_at_zero = reduction.low_rank or self.unknowns <= SMALL
        if not self._cheap_at_zero:
            self.drawn_patience = 6

    def _size(self, rough: Array) -> float:
        return float(np.linalg.norm(rough))

    def _minimize(self, mu: float, data: Array, start: Any) -> Found:
        return self.minimize(mu, data, None, start)

    def minimize(self, mu: float, data: Array, target: Array | None, start: Array | None) -> Found:
        """With `target`, the penalty is ‖μ L x − target‖²."""
        x, converged = ActiveSet(self.faces, mu, data, target).minimize(
            np.zeros(self.unknowns) if start is None else start
        )
        free = np.flatnonzero(x)

        def degrees() -> tuple[float, float]:
            with single_threaded_scipy():
                return degrees_of(self.faces.solve(free, mu, data, target).influence())

        return Found(x, converged, degrees, x)

    @lazy
    def limits(self) -> tuple[float, float, float]:
        plain, first = self._reference()
        largest = max(plain.grid[-1].item(), 1e3 * self._weakest)
        # Where the plain rule has chased noise, its μ is a slow place to start from.
        return self._weakest, float(np.clip(first, min(1e5 * self._weakest, largest), largest)), largest

    @lazy
    def _unregularized(self) -> tuple[float, int]:
        point = self._point_of(self._minimize(self._weakest, self.data, None))
        return point.rho, int(np.count_nonzero(point.found.x))

    def least_residual(self) -> tuple[float, int] | None:
        return self._unregularized if self._cheap_at_zero else None

    @property
    def default_rule(self) -> str:  # type: ignore[override]
        """CONTIN's rule needs a constraint that by itself holds back most components of the data."""
        least = self.least_residual()
        return "contin" if least and 0 < 2 * least[1] <= len(self.data) else "robust-gcv"
