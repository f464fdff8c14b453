"""The family of a problem that is solved one μ at a time."""

from functools import cache
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore._util.randomness import Stream, generator
from regcore.core.families.family import Family
from regcore.core.families.filters import TIKHONOV
from regcore.core.families.minima import PathSolver, Point
from regcore.core.families.paths import Columns, ListedPath, Path, polyline_curvature
from regcore.core.families.spectral import SpectralFamily
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty


class SweptFamily(Family):
    """It has no grid until it is `swept` or `widened`, since each μ of the grid costs a solve."""

    filter, nullity, has_resolution = TIKHONOV, 0, False

    def __init__(self, minima: PathSolver, grid: Array | None = None, *, wide: bool = False) -> None:
        self._solver, self._grid, self._wide = minima, grid, wide
        self.b, self.unknowns, self.draw_count = minima.b, minima.unknowns, minima.draw_count
        self.method, self.precision, self.linear = minima.method, minima.precision, minima.linear

    def swept(self, *, further: bool = False) -> Family:
        if self._grid is not None:
            return self
        return SweptFamily(self._solver, self._solver.sweep(self, further=further, wide=False))

    def widened(self) -> Family:
        return self if self._wide else self._widened

    @lazy
    def _widened(self) -> Family:
        return SweptFamily(self._solver, self._solver.sweep(self, further=True, wide=True), wide=True)

    def for_another_rule(self) -> Family:
        return SweptFamily(self._solver)

    @property
    def grid(self) -> Array:
        assert self._grid is not None, "The family must be swept first."
        return self._grid

    @property
    def rows(self) -> int:
        return self.tikhonov.rows if self._solver.reduction else len(self.b)

    @property
    def detrended(self) -> Array:
        return self._solver.detrended

    @property
    def backgrounds(self) -> Array:
        return self._solver.null_space.visible[1]

    @property
    def limits(self) -> tuple[float, float, float]:
        return self._solver.limits()

    @property
    def default_rule(self) -> str:
        return self._solver.default_rule()

    @property
    def spectral_range(self) -> tuple[float, float]:
        return float(self.grid[min(1, len(self.grid) - 1)]), float(self.grid[-1])

    @property
    def varies(self) -> bool:
        return bool(self._solver.data.any())

    @property
    def tikhonov(self) -> SpectralFamily:
        return self._solver.reference()[0]

    def tikhonov_mu(self, parameter: float) -> float:
        return parameter if self.linear else self._solver.reference()[1]

    def spaced(self, low: float, high: float, count: int) -> Array:
        return self.grid

    def converged(self, parameter: float) -> bool:
        return self._solver.point(parameter).found.converged

    def least_residual(self) -> tuple[float, int] | None:
        point = self._solver.unregularized()
        return (point.rho, int(np.count_nonzero(point.found.start))) if point else None

    def unregularized(self) -> tuple[Array, Array] | None:
        if (point := self._solver.unregularized()) is None:
            return None
        reduction, free = self._solver.reduction, np.flatnonzero(point.found.start)
        assert reduction
        return reduction.expand(point.residual) + self._solver.outside, reduction.expand(reduction.matrix[:, free])

    def _each(self, parameters: Any) -> list[Point]:
        return [self._solver.point(mu) for mu in np.atleast_1d(parameters)]

    def _from_grid(self, values: Array, parameters: Array) -> Array:
        return np.interp(np.log(parameters + 1e-300), np.log(self.grid), values)

    def _change(self) -> Array:
        """‖μ d(L x)/dμ‖ on the grid, by differences."""
        if len(self.grid) < 2:
            return np.zeros(len(self.grid))
        rough = np.array([self._solver.L @ point.found.x for point in self._each(self.grid)])
        return np.linalg.norm(np.gradient(rough, np.log(self.grid), axis=0), axis=1)

    def path(self, parameters: Any, *, exact: bool = False) -> Path:
        parameters = np.atleast_1d(parameters).astype(float)
        rough = cache(lambda: [self._solver.rough_point(mu) for mu in parameters])
        points = self._each(parameters) if exact else rough()
        columns = Columns(
            lambda: self.rows - np.array([point.degrees.trace for point in rough()]),
            lambda: np.array([point.degrees.square for point in rough()]),
            lambda: self._from_grid(self._change(), parameters),
            lambda: self._from_grid(polyline_curvature(self.grid_path.rho, self.grid_path.eta), parameters),
        )
        return ListedPath(parameters, np.array([p.rho for p in points]), np.array([p.eta for p in points]), columns)

    def solutions(self, parameters: Any) -> Array:
        return np.array([point.found.x for point in self._each(parameters)]).T

    def residuals(self, parameters: Any) -> Array:
        reduction, reduced = self._solver.reduction, np.array([point.residual for point in self._each(parameters)]).T
        return (reduction.expand(reduced) if reduction else reduced) + self._solver.outside[:, None]

    def noise_in_solution(self, parameter: float, deviation: float) -> float:
        return self._solver.noise_in_solution(parameter, deviation)

    def own_noise(self, parameter: float) -> float | None:
        return self._solver.own_noise(parameter)

    def constraint_binds(self, parameter: float) -> bool:
        return self._solver.constraint_binds(parameter)

    def noise_in_entries(self, parameter: float, deviation: float) -> Array:
        return np.std(self._solver.perturbed(parameter, deviation, self.draw_count), axis=0, ddof=1)

    def repeated(self, parameter: float, deviation: float) -> Array:
        fit = self._solver.data - self._solver.point(parameter).residual
        noise = generator(0, Stream.BOOTSTRAP).standard_normal((self.draw_count, len(fit)))
        return self._solver.solved_for(parameter, fit + deviation * noise)

    def plausible(self, parameter: float, deviation: float, A: Model, L: Penalty) -> Array:
        own = self._solver.plausible(parameter, deviation)
        return super().plausible(parameter, deviation, A, L) if own is None else own
