"""A problem that is solved one μ at a time, each from the solution at the nearest μ before it."""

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
"""Gives the family of the plain Tikhonov problem, and the default rule's μ for it."""

DRAWS, FEW_DRAWS = 100, 20
"""The numbers of solutions that a band is read from: the second where each solve is slow."""
QUICK_UNKNOWNS = 500


class DegreesOfFreedom(NamedTuple):
    trace: float
    """Of the derivative of A x by b."""
    square: float
    """The trace of its square."""
    gain: float = np.nan
    """The norm that white noise of deviation 1 adds to x, where the same work gives it."""


@dataclass
class Minimizer:
    """What a minimizer returns."""

    x: Array
    converged: bool
    degrees: Callable[[], DegreesOfFreedom]
    start: Any
    """What it needs to start from here."""
    work: int = 0


@dataclass
class Point:
    found: Minimizer
    residual: Array
    """In the reduced data."""
    rho: float
    eta: float

    @lazy
    def degrees(self) -> DegreesOfFreedom:
        return self.found.degrees()


def count_degrees(influence: Array) -> DegreesOfFreedom:
    return DegreesOfFreedom(float(np.trace(influence)), float(np.sum(influence * influence.T)))


class PathSolver(ABC):
    """It keeps the solutions found so far, for all the `SweptFamily`s that are made of it."""

    method: str
    precision: float
    linear = False
    per_decade: int
    """Of the lattice of μ that a sweep walks along."""
    patience: int
    """How many points of the lattice a sweep runs past the least value."""
    drawn_patience: int
    noise_draws = 5
    """How many solves the warning of noise may take."""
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
    def _minimize(self, mu: float, data: Array, start: Any) -> Minimizer: ...

    @abstractmethod
    def _size(self, rough: Array) -> float:
        """The norm of L x that is penalized."""

    @abstractmethod
    def limits(self) -> tuple[float, float, float]:
        """As those of a family."""

    @abstractmethod
    def default_rule(self) -> str: ...

    @lazy
    def detrended(self) -> Array:
        return self.b - self.null_space.fit(self.b)[1]

    def lattice(self, place: int) -> float:
        return float(f"{10 ** (place / self.per_decade):.3g}")

    def place_of(self, mu: float) -> int:
        return round(self.per_decade * np.log10(mu))

    def sweep(self, family: Family, *, further: bool, wide: bool) -> Array:
        """The family's grid: along the lattice from a first guess to both sides, until robust GCV has risen again."""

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

    def own_noise(self, mu: float) -> float | None:
        return None

    def noise_in_solution(self, mu: float, deviation: float) -> float:
        scatter = self.perturbed(mu, deviation, self.noise_draws) - self.point(mu).found.x
        return float(np.sqrt(np.mean(np.sum(scatter**2, axis=1))))

    def constraint_binds(self, mu: float) -> bool:
        return True

    def unregularized(self) -> Point | None:
        """Under a constraint: the solution as μ → 0, if that is cheap. Its start is zero where the constraint holds."""
        return None

    def plausible(self, mu: float, deviation: float) -> Array | None:
        """As those of a family, where it has a way of its own to draw them."""
        return None

    def _start(self, mu: float) -> Any:
        return self._nearest_start(mu, self._points)

    @staticmethod
    def _nearest_start(mu: float, points: dict[float, Point]) -> Any:
        """One that has not converged is no start: from it, a solver can seem to have settled within a few steps."""
        starts = {other: point.found.start for other, point in points.copy().items() if point.found.converged}
        known = [other for other, start in starts.items() if start is not None]
        if not known:
            return None
        return starts[min(known, key=lambda other: abs(np.log((other + 1e-300) / (mu + 1e-300))))]

    def _point_of(self, found: Minimizer) -> Point:
        fit = (self.reduction.matrix if self.reduction else self.A) @ found.x
        residual = self.data - fit
        return Point(found, residual, float(np.sqrt(residual @ residual + self._unfit)), self._size(self.L @ found.x))

    def point(self, mu: float) -> Point:
        if (mu := float(mu)) not in self._points:
            self._points.setdefault(mu, self._point_of(self._minimize(mu, self.data, self._start(mu))))
        return self._points[mu]

    def rough_point(self, mu: float) -> Point:
        """Good enough for the norms and the degrees of freedom."""
        return self.point(mu)

    def solved_for(self, mu: float, rows: Array) -> Array:
        """The solution for each row of other reduced data."""
        start = self.point(mu).found.start
        with without_previews():
            return np.array([self._minimize(mu, data, start).x for data in rows])

    def perturbed(self, mu: float, deviation: float, draws: int) -> Array:
        """The solutions with fresh white noise added to b, one a row. Reduced, such noise is still white."""
        noise = deviation * generator(0, Stream.BAND).standard_normal((draws, len(self.data)))
        found = self._perturbed.get((mu, deviation), [])
        found = [*found, *self.solved_for(mu, self.data + noise[len(found) :])]
        # The band and the warning of noise ask for the same draws.
        self._perturbed = {(mu, deviation): found}
        return np.array(found[:draws])
