"""Families that are solved one μ at a time, each from the solution at the nearest μ before it."""

import copy
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from regcore.checks import Array
from regcore.families.family import Family
from regcore.families.filters import TIKHONOV
from regcore.families.paths import Columns, ListedPath, Path, polyline_curvature
from regcore.lazy import lazy
from regcore.minimizers.reduction import Reduction
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.progress import unseen
from regcore.randomness import Stream, generator

Reference = Callable[[], tuple[Family, float]]
"""Gives the family of the plain Tikhonov problem, and the default rule's μ for it."""


@dataclass
class Found:
    """What a minimizer returns."""

    x: Array
    converged: bool
    degrees: Callable[[], tuple[float, float]]
    """The trace of the derivative of A x by b, and that of its square."""
    start: Any
    """What it needs to start from here."""


@dataclass
class Point:
    found: Found
    residual: Array
    """In the reduced data."""
    rho: float
    eta: float

    @lazy
    def degrees(self) -> tuple[float, float]:
        return self.found.degrees()


def degrees_of(influence: Array) -> tuple[float, float]:
    return float(np.trace(influence)), float(np.sum(influence * influence.T))


class SweptFamily(Family):
    """Its grid is part of a fixed lattice of μ: from a first guess to both sides, until robust GCV has risen again."""

    filter, linear, nullity = TIKHONOV, False, 0
    per_decade: int
    patience: int
    """How many points of the lattice the grid runs past the least value."""
    drawn_patience: int
    noise_draws = 5

    def __init__(self, A: Model, L: Penalty, b: Array, reduction: Reduction | None, reference: Reference) -> None:
        self.A, self.L, self.b, self.reduction, self._reference = A, L, b, reduction, reference
        self.unknowns = A.shape[1]
        self.data, self.outside = reduction.split(b) if reduction else (b, 0 * b)
        self._unfit = float(self.outside @ self.outside)
        self._points: dict[float, Point] = {}
        self._perturbed: dict[tuple[float, float], list[Array]] = {}

    @abstractmethod
    def _minimize(self, mu: float, data: Array, start: Any) -> Found: ...

    @abstractmethod
    def _size(self, rough: Array) -> float:
        """The norm of L x that is penalized."""

    def _nearest_start(self, mu: float) -> Any:
        known = [
            (other, point.found.start) for other, point in list(self._points.items()) if point.found.start is not None
        ]
        if not known:
            return None
        return min(known, key=lambda pair: abs(np.log((pair[0] + 1e-300) / (mu + 1e-300))))[1]

    def _point_of(self, found: Found) -> Point:
        fit = self.reduction.matrix @ found.x if self.reduction else self.A.times(found.x[:, None])[:, 0]
        residual = self.data - fit
        return Point(found, residual, float(np.sqrt(residual @ residual + self._unfit)), self._size(self.L @ found.x))

    def point(self, mu: float) -> Point:
        if (mu := float(mu)) not in self._points:
            self._points.setdefault(mu, self._point_of(self._minimize(mu, self.data, self._nearest_start(mu))))
        return self._points[mu]

    def _each(self, parameters: Any) -> list[Point]:
        return [self.point(mu) for mu in np.atleast_1d(parameters)]

    def _lattice(self, place: int) -> float:
        return float(f"{10 ** (place / self.per_decade):.3g}")

    @lazy
    def grid(self) -> Array:
        least, first, largest = self.limits
        low = high = round(self.per_decade * np.log10(first))
        scores = {low: self._score(low)}
        while True:
            best = min(scores, key=scores.__getitem__)
            if best - low < self.patience and self._lattice(low) > least:
                low -= 1
                scores[low] = self._score(low)
            elif high - best < self.patience and self._lattice(high) < largest:
                high += 1
                scores[high] = self._score(high)
            else:
                return np.array([self._lattice(place) for place in range(low, high + 1)])

    def _score(self, place: int) -> float:
        return float(self.robust_gcv(self.path(self._lattice(place)))[0])

    @property
    def reach(self) -> tuple[float, float]:  # type: ignore[override]
        return float(self.grid[0]), float(self.grid[-1])

    @property
    def moving_range(self) -> tuple[float, float]:
        return float(self.grid[min(1, len(self.grid) - 1)]), float(self.grid[-1])

    @property
    def varies(self) -> bool:
        return bool(self.data.any())

    @property
    def continuous(self) -> Family:
        return self._reference()[0]

    @property
    def plain_mu(self) -> float:
        """What the default rule chooses for Tikhonov's problem."""
        return self._reference()[1]

    def widened(self) -> Family:
        return self if self.patience == self.drawn_patience else self._wide

    @lazy
    def _wide(self) -> Family:
        return self._with_patience(self.drawn_patience)

    def narrowed(self) -> Family:
        """As it was before it was widened."""
        return self if self.patience == type(self).patience else self._with_patience(type(self).patience)

    def _with_patience(self, patience: int) -> Family:
        """It shares the solutions found so far, and those to come."""
        other = copy.copy(self)
        other.patience = patience
        for cached in ("grid", "grid_path"):
            vars(other).pop(cached, None)
        return other

    def spaced(self, low: float, high: float, count: int) -> Array:
        return self.grid

    def converged(self, parameter: float) -> bool:
        return self.point(parameter).found.converged

    def _from_grid(self, values: Array, parameters: Array) -> Array:
        return np.interp(np.log(parameters + 1e-300), np.log(self.grid), values)

    def _change(self) -> Array:
        """‖μ d(L x)/dμ‖ on the grid, by differences."""
        if len(self.grid) < 2:
            return np.zeros(len(self.grid))
        rough = np.array([self.L @ point.found.x for point in self._each(self.grid)])
        return np.linalg.norm(np.gradient(rough, np.log(self.grid), axis=0), axis=1)

    def path(self, parameters: Any, *, exact: bool = False) -> Path:
        parameters, points = np.atleast_1d(parameters).astype(float), self._each(parameters)
        columns = Columns(
            lambda: self.rows - np.array([point.degrees[0] for point in points]),
            lambda: np.array([point.degrees[1] for point in points]),
            lambda: self._from_grid(self._change(), parameters),
            lambda: self._from_grid(polyline_curvature(self.grid_path.rho, self.grid_path.eta), parameters),
        )
        return ListedPath(parameters, np.array([p.rho for p in points]), np.array([p.eta for p in points]), columns)

    def solutions(self, parameters: Any) -> Array:
        return np.array([point.found.x for point in self._each(parameters)]).T

    def residuals(self, parameters: Any) -> Array:
        reduced = np.array([point.residual for point in self._each(parameters)]).T
        return (self.reduction.expand(reduced) if self.reduction else reduced) + self.outside[:, None]

    def solved_for(self, mu: float, rows: Array) -> Array:
        """The solution for each row of other reduced data."""
        start = self.point(mu).found.start
        with unseen():
            return np.array([self._minimize(mu, data, start).x for data in rows])

    def perturbed(self, mu: float, deviation: float, draws: int) -> Array:
        """The solutions with fresh white noise added to b, one a row. Reduced, such noise is still white."""
        noise = deviation * generator(0, Stream.BAND).standard_normal((draws, len(self.data)))
        found = self._perturbed.get((mu, deviation), [])
        found = [*found, *self.solved_for(mu, self.data + noise[len(found) :])]
        # The band and the warning of noise ask for the same draws.
        self._perturbed = {(mu, deviation): found}
        return np.array(found[:draws])

    def noise_in_solution(self, parameter: float, deviation: float) -> float:
        scatter = self.perturbed(parameter, deviation, self.noise_draws) - self.point(parameter).found.x
        return float(np.sqrt(np.mean(np.sum(scatter**2, axis=1))))
