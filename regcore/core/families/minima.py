"""Path solvers minimize at one μ at a time, starting from the solution at the nearest μ solved so far."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore._util.progress import without_previews
from regcore._util.randomness import Stream, generator
from regcore.core.factorizations.null_space import NullSpace
from regcore.core.families.family import Family
from regcore.core.families.spectral import SpectralFamily
from regcore.core.minimizers.reduction import Reduction
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

Reference = Callable[[], tuple[SpectralFamily, float]]
"""A function that returns the family of the plain Tikhonov problem, and the default rule's μ for it."""

DRAWS, FEW_DRAWS = 100, 20
"""The numbers of random solutions behind an error band, where solves are quick and slow. Both are rules of thumb."""
QUICK_UNKNOWNS = 500
"""The most unknowns for which a solve from a warm start counts as quick. A rule of thumb."""


class DegreesOfFreedom(NamedTuple):
    trace: float
    """The trace of the influence matrix, which is the derivative of A x with respect to b."""
    square: float
    """The trace of the square of the influence matrix."""
    gain: float = np.nan
    """The norm that white noise of deviation 1 adds to x, where the same work gives it."""


@dataclass
class MinimizeResult:
    """This is the result of one minimization."""

    x: Array
    converged: bool
    degrees: DegreesOfFreedom | Callable[[], DegreesOfFreedom]
    """The degrees of freedom, or a function that computes them where they are costly."""
    start: Any
    """The state from which another minimization can be warm-started."""
    work: int = 0


@dataclass
class Point:
    """This is the solution at one μ, with its residual norm ρ and its seminorm η."""

    found: MinimizeResult
    residual: Array
    """The residual b − A x, in the coordinates of the reduced data."""
    rho: float
    eta: float

    @lazy
    def degrees(self) -> DegreesOfFreedom:
        return degrees() if callable(degrees := self.found.degrees) else degrees


def count_degrees(influence: Array) -> DegreesOfFreedom:
    return DegreesOfFreedom(float(np.trace(influence)), float(np.sum(influence * influence.T)))


class PathSolver(ABC):
    """A path solver minimizes at any μ, and caches the solutions for every `SweptFamily` that is built on it.

    The values of `precision`, `per_decade`, `noise_draws` and the patiences are rules of thumb in every subclass.
    """

    method: str
    precision: float
    linear = False
    per_decade: int
    """The number of points in each decade of the logarithmic lattice of μ that a sweep walks along."""
    patience: int
    """The number of lattice points by which a sweep runs past the minimum."""
    drawn_patience: int
    """The value that replaces `patience` where the curves are to be plotted."""
    noise_draws = 5
    """The number of solves that the warning of amplified noise may take."""
    warm_starts_are_quick = False

    def __init__(self, A: Model, L: Penalty, b: Array, reduction: Reduction | None, reference: Reference) -> None:
        self.A, self.L, self.b, self.reduction, self.reference = A, L, b, reduction, reference
        self.unknowns = A.shape[1]
        self.draw_count = DRAWS if self.warm_starts_are_quick and self.unknowns <= QUICK_UNKNOWNS else FEW_DRAWS
        self.data, self.outside = reduction.split(b) if reduction else (b, 0 * b)
        self._unfit = float(self.outside @ self.outside)
        self.null_space = NullSpace(A, L)
        self._points: dict[float, Point] = {}
        self._perturbed: dict[tuple[float, float], list[Array]] = {}

    @abstractmethod
    def _minimize(self, mu: float, data: Array, start: Any) -> MinimizeResult: ...

    @abstractmethod
    def _size(self, rough: Array) -> float:
        """Return the penalized norm of `rough`, which is L x."""

    @abstractmethod
    def limits(self) -> tuple[float, float, float]:
        """Return the least μ that a search may try, one to start from, and the largest."""

    @abstractmethod
    def default_rule(self) -> str: ...

    @lazy
    def detrended(self) -> Array:
        return self.b - self.null_space.fit(self.b)[1]

    def lattice(self, place: int) -> float:
        """Return the μ at this index of the lattice, rounded to three digits."""
        return float(f"{10 ** (place / self.per_decade):.3g}")

    def place_of(self, mu: float) -> int:
        """Return the index of the lattice point nearest to μ."""
        return round(self.per_decade * np.log10(mu))

    def sweep(self, family: Family, *, further: bool, wide: bool) -> Array:
        """Return the family's grid, by walking both ways from a first guess until robust GCV has risen again."""

        def score(place: int) -> float:
            return float(family.robust_gcv(family.path(self.lattice(place)))[0])

        (least, first, largest), patience = self.limits(), self.drawn_patience if wide else self.patience
        low = high = self.place_of(first)
        scores = {low: score(low)}
        while True:
            best = min(scores, key=scores.__getitem__)
            if best - low < patience and self.lattice(low) > least:
                low -= 1
                scores[low] = score(low)
            elif high - best < patience and self.lattice(high) < largest:
                high += 1
                scores[high] = score(high)
            else:
                return np.array([self.lattice(place) for place in range(low, high + 1)])

    def estimate_noise_std(self, mu: float) -> float | None:
        """Estimate the standard deviation of the noise in b from the solution at μ alone, or return None."""
        return None

    def noise_in_solution(self, mu: float, deviation: float) -> float:
        """Estimate the norm of what white noise of this standard deviation adds to x."""
        scatter = self.perturbed(mu, deviation, self.noise_draws) - self.point(mu).found.x
        return float(np.sqrt(np.mean(np.sum(scatter**2, axis=1))))

    def constraint_binds(self, mu: float) -> bool:
        """Tell whether the constraint may be the cause of a large residual at μ."""
        return True

    def unregularized(self) -> Point | None:
        """Return the constrained solution as μ → 0, or None unless that is cheap.

        Its `start` is zero at the entries where the constraint is active.
        """
        return None

    def sample_posterior(self, mu: float, deviation: float) -> Array | None:
        """Draw solutions from the posterior, one in each row, or return None if this solver has no way to."""
        return None

    def _start(self, mu: float) -> Any:
        return self._nearest_start(mu, self._points)

    @staticmethod
    def _nearest_start(mu: float, points: dict[float, Point]) -> Any:
        """Return the warm start of the converged point nearest to μ, or None.

        From a point that has not converged, a solver can seem to have settled within a few steps.
        """
        starts = {other: point.found.start for other, point in points.copy().items() if point.found.converged}
        known = [other for other, start in starts.items() if start is not None]
        if not known:
            return None
        return starts[min(known, key=lambda other: abs(np.log((other + 1e-300) / (mu + 1e-300))))]

    def _point_of(self, found: MinimizeResult) -> Point:
        fit = (self.reduction.matrix if self.reduction else self.A) @ found.x
        residual = self.data - fit
        return Point(found, residual, float(np.sqrt(residual @ residual + self._unfit)), self._size(self.L @ found.x))

    def point(self, mu: float) -> Point:
        """Return the solution at μ, which is computed once and cached."""
        if (mu := float(mu)) not in self._points:
            self._points.setdefault(mu, self._point_of(self._minimize(mu, self.data, self._start(mu))))
        return self._points[mu]

    def rough_point(self, mu: float) -> Point:
        """Return a solution at μ that need only be accurate enough for the norms and the degrees of freedom."""
        return self.point(mu)

    def solved_for(self, mu: float, rows: Array) -> Array:
        """Return the solution at μ for each of `rows`, which are other reduced data."""
        start = self.point(mu).found.start
        with without_previews():
            return np.array([self._minimize(mu, data, start).x for data in rows])

    def perturbed(self, mu: float, deviation: float, draws: int) -> Array:
        """Return solutions with fresh white noise added to b, one in each row. Reduced, such noise is still white."""
        noise = deviation * generator(0, Stream.BAND).standard_normal((draws, len(self.data)))
        found = self._perturbed.get((mu, deviation), [])
        found = [*found, *self.solved_for(mu, self.data + noise[len(found) :])]
        # The band and the warning of noise ask for the same draws.
        self._perturbed = {(mu, deviation): found}
        return np.array(found[:draws])
