"""A swept family presents a problem that is solved one μ at a time through the interface `Family`."""

from functools import cache
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.families.family import Family
from regcore.core.families.filters import TIKHONOV
from regcore.core.families.minima import PathSolver, Point
from regcore.core.families.paths import Columns, ListedPath, Path, polyline_curvature
from regcore.core.families.spectral import SpectralFamily


class SweptFamily(Family):
    """This family wraps a `PathSolver`. It has no grid until it is `swept` or `widened`, as each μ costs a solve."""

    filter, nullity = TIKHONOV, 0

    def __init__(self, solver: PathSolver, grid: Array | None = None, *, wide: bool = False) -> None:
        self.solver, self._grid, self._wide = solver, grid, wide
        self.b, self.unknowns = solver.b, solver.unknowns
        self.method, self.precision, self.linear = solver.method, solver.precision, solver.linear

    def swept(self, *, further: bool = False) -> Family:
        if self._grid is not None:
            return self
        return SweptFamily(self.solver, self.solver.sweep(self, further=further, wide=False))

    def widened(self) -> Family:
        return self if self._wide else self._widened

    @lazy
    def _widened(self) -> Family:
        return SweptFamily(self.solver, self.solver.sweep(self, further=True, wide=True), wide=True)

    def for_another_rule(self) -> Family:
        return SweptFamily(self.solver)

    @property
    def grid(self) -> Array:
        assert self._grid is not None, "The family must be swept first."
        return self._grid

    @property
    def rows(self) -> int:
        return self.tikhonov.rows if self.solver.reduction else len(self.b)

    @property
    def detrended(self) -> Array:
        return self.solver.detrended

    @property
    def backgrounds(self) -> Array:
        return self.solver.null_space.visible[1]

    @property
    def limits(self) -> tuple[float, float, float]:
        return self.solver.limits()

    @property
    def default_rule(self) -> str:
        return self.solver.default_rule()

    @property
    def spectral_range(self) -> tuple[float, float]:
        return float(self.grid[min(1, len(self.grid) - 1)]), float(self.grid[-1])

    @property
    def varies(self) -> bool:
        return bool(self.solver.data.any())

    @property
    def tikhonov(self) -> SpectralFamily:
        return self.solver.reference()[0]

    def spaced(self, low: float, high: float, count: int) -> Array:
        return self.grid

    def converged(self, parameter: float) -> bool:
        return self.solver.point(parameter).found.converged

    def _points_at(self, parameters: Any) -> list[Point]:
        return [self.solver.point(mu) for mu in np.atleast_1d(parameters)]

    def _interpolate(self, values: Array, parameters: Array) -> Array:
        """Interpolate values on the grid to the parameters, linearly in log μ."""
        return np.interp(np.log(parameters + 1e-300), np.log(self.grid), values)

    def _change(self) -> Array:
        """Return ‖μ d(L x)/dμ‖ on the grid, by finite differences."""
        if len(self.grid) < 2:
            return np.zeros(len(self.grid))
        rough = np.array([self.solver.L @ point.found.x for point in self._points_at(self.grid)])
        return np.linalg.norm(np.gradient(rough, np.log(self.grid), axis=0), axis=1)

    def path(self, parameters: Any, *, exact: bool = False) -> Path:
        parameters = np.atleast_1d(parameters).astype(float)
        rough = cache(lambda: [self.solver.rough_point(mu) for mu in parameters])
        points = self._points_at(parameters) if exact else rough()
        columns = Columns(
            lambda: self.rows - np.array([point.degrees.trace for point in rough()]),
            lambda: np.array([point.degrees.square for point in rough()]),
            lambda: self._interpolate(self._change(), parameters),
            lambda: self._interpolate(polyline_curvature(self.grid_path.rho, self.grid_path.eta), parameters),
        )
        return ListedPath(parameters, np.array([p.rho for p in points]), np.array([p.eta for p in points]), columns)

    def solutions(self, parameters: Any) -> Array:
        return np.array([point.found.x for point in self._points_at(parameters)]).T

    def residuals(self, parameters: Any) -> Array:
        reduction, reduced = (
            self.solver.reduction,
            np.array([point.residual for point in self._points_at(parameters)]).T,
        )
        return (reduction.expand(reduced) if reduction else reduced) + self.solver.outside[:, None]


def least_residual(family: Family) -> tuple[float, int] | None:
    """Return ρ as μ → 0 under a constraint, and how many entries of x are free there, or None where that is costly."""
    point = family.solver.unregularized() if isinstance(family, SweptFamily) else None
    return (point.rho, int(np.count_nonzero(point.found.start))) if point else None


def unregularized_fit(family: Family) -> tuple[Array, Array] | None:
    """Return the residual as μ → 0 under a constraint, and the columns of A at the free entries, or None."""
    if not isinstance(family, SweptFamily) or (point := family.solver.unregularized()) is None:
        return None
    reduction, free = family.solver.reduction, np.flatnonzero(point.found.start)
    assert reduction
    return reduction.expand(point.residual) + family.solver.outside, reduction.expand(reduction.matrix[:, free])


def tikhonov_mu(family: Family, parameter: float) -> float:
    """Return a μ at which `family.tikhonov` can stand in for the solution at this parameter."""
    if isinstance(family, SweptFamily) and not family.linear:
        return family.solver.reference()[1]
    return family.cutoff(parameter)
