"""An active-set method solves Tikhonov's problem under x ≥ 0, exactly to rounding, for an A that can be reduced."""

from functools import partial
from typing import Any

import numpy as np

from regcore._util.checks import Array, LowerBound
from regcore._util.lazy import lazy
from regcore._util.randomness import Stream, generator
from regcore._util.threads import single_threaded_scipy
from regcore.core.families.minima import DegreesOfFreedom, MinimizeResult, PathSolver, Point, Reference, count_degrees
from regcore.core.minimizers.active_set import ActiveSet
from regcore.core.minimizers.free_set import FreeSetSolver
from regcore.core.minimizers.reduction import Reduction
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

WEAKEST = 1e-9
"""The μ that stands for no regularization, relative to ‖A‖ / ‖L‖. A rule of thumb."""
SMALL = 600
"""Up to this many unknowns, the problem without regularization is cheap at any rank. A rule of thumb."""


class NonnegativeSolver(PathSolver):
    method, precision = "active-set", 0.01
    per_decade, patience, drawn_patience = 5, 4, 12
    warm_starts_are_quick = True

    def __init__(
        self, A: Model, L: Penalty, b: Array, reduction: Reduction, reference: Reference, *, lower_bound: LowerBound
    ) -> None:
        super().__init__(A, L, b, reduction, reference)
        self.free_set_solver, self._lower_bound = FreeSetSolver(reduction.matrix, L), lower_bound
        self._weakest = WEAKEST * (float(np.linalg.norm(reduction.matrix)) or 1.0) / (L.norm or 1.0)
        self._cheap_at_zero = reduction.low_rank or self.unknowns <= SMALL
        if not self._cheap_at_zero:
            self.drawn_patience = 6

    def _size(self, rough: Array) -> float:
        return float(np.linalg.norm(rough))

    def _minimize(self, mu: float, data: Array, start: Any) -> MinimizeResult:
        return self._minimize_with_target(mu, data, None, start)

    def _minimize_with_target(
        self, mu: float, data: Array, target: Array | None, start: Array | None
    ) -> MinimizeResult:
        """Minimize at μ under the constraint. With `target`, the penalty is ‖μ L x − target‖²."""
        lower_bound = self._lower_bound if isinstance(self._lower_bound, np.ndarray) else None
        if lower_bound is not None:
            # The active set works on the height above the lower bound.
            data, target = (
                data - self.free_set_solver.A @ lower_bound,
                (0 if target is None else target) - mu * (self.L @ lower_bound),
            )
        x, converged = ActiveSet(self.free_set_solver, mu, data, target).minimize(
            np.zeros(self.unknowns) if start is None else start
        )
        degrees = partial(self._count_degrees, np.flatnonzero(x), mu, data, target)
        return MinimizeResult(x if lower_bound is None else x + lower_bound, converged, degrees, x)

    def _count_degrees(self, free: Array, mu: float, data: Array, target: Array | None) -> DegreesOfFreedom:
        with single_threaded_scipy():
            return count_degrees(self.free_set_solver.solve(free, mu, data, target).influence())

    def limits(self) -> tuple[float, float, float]:
        plain, first = self.reference()
        largest = max(plain.grid[-1].item(), 1e3 * self._weakest)
        # Where the plain rule has chased noise, its μ is a slow place to start from.
        return self._weakest, float(np.clip(first, min(1e5 * self._weakest, largest), largest)), largest

    @lazy
    def _unregularized(self) -> Point:
        return self._point_of(self._minimize(self._weakest, self.data, None))

    def unregularized(self) -> Point | None:
        return self._unregularized if self._cheap_at_zero else None

    def default_rule(self) -> str:
        """Choose CONTIN's rule if the constraint alone holds back most components of the data, else robust GCV."""
        point = self.unregularized()
        if not point or not point.found.start.any():
            return "robust-gcv"
        components = min(len(self.data), self.reference()[0].rows)
        return "contin" if 2 * np.count_nonzero(point.found.start) <= components else "robust-gcv"

    def sample_posterior(self, mu: float, deviation: float) -> Array:
        start, size = self.point(mu).found.start, len(self.data)
        shifts = deviation * generator(0, Stream.POSTERIOR).standard_normal((self.draw_count, size + self.L.shape[0]))
        return np.array(
            [self._minimize_with_target(mu, self.data + shift[:size], shift[size:], start).x for shift in shifts]
        )
