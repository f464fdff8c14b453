"""A path gives the norms that rules and curves need, for many parameters at once, without forming a solution."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.families.filters import Filter

NODES = 4096
"""The number of bins to which a longer spectrum is reduced for a search. A rule of thumb."""


@dataclass(frozen=True)
class Spectrum:
    """A spectrum lists for each γ the number of components (`count`), (uᵀb)² (`data`) and (uᵀb / γ)² (`solution`).

    For several b, `data` and `outside` have one row for each, and so have a path's ρ, GCV and GML.
    """

    gamma: Array
    count: Array
    data: Array
    solution: Array
    outside: float
    """The squared residual that no component can remove."""
    spare: float
    """The rows that neither a component nor the null space of L takes up."""

    def binned(self) -> "Spectrum":
        """Reduce to at most `NODES` values. Each γ is shared between two bins, so the error is of second order."""
        if len(self.gamma) <= NODES:
            return self
        logs = np.log(self.gamma)
        step = max(logs[0] - logs[-1], 1e-9) / (NODES - 1)
        place = (logs[0] - logs) / step
        left = np.minimum(place.astype(int), NODES - 2)
        share = place - left
        count, data, solution = (
            np.bincount(left, values * (1 - share), NODES) + np.bincount(left + 1, values * share, NODES)
            for values in (self.count, self.data, self.solution)
        )
        return Spectrum(np.exp(logs[0] - step * np.arange(NODES)), count, data, solution, self.outside, self.spare)


class Path(ABC):
    """A path holds the norms and the degrees of freedom of a family, with one entry for each parameter."""

    parameters: Array
    rho: Array
    """The residual norm ‖A x − b‖."""
    residual_dof: Array
    """The residual's degrees of freedom m − q − Σ f, for m data, q unpenalized dimensions and filter factors f."""

    @property
    @abstractmethod
    def eta(self) -> Array:
        """The seminorm ‖L x‖."""

    @property
    @abstractmethod
    def influence(self) -> Array:
        """The sum Σ f² of the squared filter factors."""

    @property
    @abstractmethod
    def change(self) -> Array:
        """The rate of change ‖μ d(L x)/dμ‖, or the size of the last step ‖L (x_k − x_{k−1})‖."""

    @property
    def curvature(self) -> Array | None:
        """The curvature of the L-curve (log ρ, log η), positive at a corner. It is None for a discrete filter."""
        return None

    @property
    def gml(self) -> Array | None:
        """The GML function bᵀ(I − H) b / det⁺(I − H)^(1 / (m − q)), where A x = H b.

        It is None where x is not linear and smooth in b.
        """
        return None

    @property
    def gcv(self) -> Array:
        """The GCV function. It is infinite where x interpolates the data, because nothing is left to validate it."""
        infinite = np.full(self.rho.shape, np.inf)
        return np.divide(self.rho, self.residual_dof, out=infinite, where=self.residual_dof > 0) ** 2


class SmoothPath(Path):
    """This is the path of a filter with a continuous μ, in closed form from its factors f and g = 1 − f."""

    def __init__(self, spectrum: Spectrum, filter: Filter, parameters: Array) -> None:
        self.spectrum, self.power, self.parameters = spectrum, filter.power, parameters
        self.f, self.g = filter.factors(spectrum.gamma, parameters)
        self.rho = np.sqrt(self._weigh_data(self.g**2))
        self.residual_dof = self.g @ spectrum.count + spectrum.spare

    def _weigh_data(self, weights: Array) -> Array:
        return self.spectrum.data @ weights.T + self.spectrum.outside

    @lazy
    def eta(self) -> Array:
        return np.sqrt(self.f**2 @ self.spectrum.solution)

    @property
    def influence(self) -> Array:
        return self.f**2 @ self.spectrum.count

    @property
    def change(self) -> Array:
        return self.power * np.sqrt((self.f * self.g) ** 2 @ self.spectrum.solution)

    @property
    def gml(self) -> Array:
        spectrum = self.spectrum
        log_determinant = np.log(np.maximum(self.g, 1e-300)) @ spectrum.count
        size = max(spectrum.count.sum() + spectrum.spare, 1)
        return self._weigh_data(self.g) * np.exp(-log_determinant / size)

    @property
    def curvature(self) -> Array:
        """The curvature of the L-curve, from derivatives with respect to log μ, with f′ = −power · f (1 − f)."""
        f, g, a = self.f, self.g, self.power
        both = f * g
        residual, seminorm = both * g, both * f
        with np.errstate(all="ignore"):
            dx = a * (residual @ self.spectrum.data) / self.rho**2
            dy = -a * (seminorm @ self.spectrum.solution) / self.eta**2
            ddx = a * a * ((residual * (2 * f - g)) @ self.spectrum.data) / self.rho**2 - 2 * dx**2
            ddy = -a * a * ((seminorm * (f - 2 * g)) @ self.spectrum.solution) / self.eta**2 - 2 * dy**2
            return np.nan_to_num((dx * ddy - ddx * dy) / (dx**2 + dy**2) ** 1.5, posinf=0.0, neginf=0.0)


class PairedPath(SmoothPath):
    """This path has one point for each of several b, at a μ of its own."""

    def _weigh_data(self, weights: Array) -> Array:
        return np.vecdot(self.spectrum.data, weights) + self.spectrum.outside


class TruncatedPath(Path):
    def __init__(self, spectrum: Spectrum, parameters: Array) -> None:
        self.spectrum, self.parameters = spectrum, parameters
        dropped = np.zeros((*spectrum.data.shape[:-1], len(spectrum.gamma) + 1))
        dropped[..., :-1] = np.cumsum(spectrum.data[..., ::-1], axis=-1)[..., ::-1]
        self.rho = np.sqrt(dropped[..., parameters] + spectrum.outside)
        self.residual_dof = np.maximum(spectrum.count.sum() + spectrum.spare - parameters, 0.0)

    @property
    def eta(self) -> Array:
        return np.sqrt(np.append(0.0, np.cumsum(self.spectrum.solution))[self.parameters])

    @property
    def influence(self) -> Array:
        return self.parameters.astype(float)

    @property
    def change(self) -> Array:
        return np.sqrt(np.append(np.inf, self.spectrum.solution)[self.parameters])


@dataclass(frozen=True)
class Columns:
    """These functions compute, on demand, the quantities that a `ListedPath` does not hold."""

    residual_dof: Callable[[], Array]
    influence: Callable[[], Array]
    change: Callable[[], Array]
    curvature: Callable[[], Array | None]


class ListedPath(Path):
    """This is the path of solutions that were found one by one."""

    def __init__(self, parameters: Array, rho: Array, eta: Array, columns: Columns) -> None:
        self.parameters, self.rho, self._eta, self._columns = parameters, rho, eta, columns

    @lazy
    def residual_dof(self) -> Array:
        return self._columns.residual_dof()

    @property
    def eta(self) -> Array:
        return self._eta

    @property
    def influence(self) -> Array:
        return self._columns.influence()

    @property
    def change(self) -> Array:
        return self._columns.change()

    @property
    def curvature(self) -> Array | None:
        return self._columns.curvature()


def polyline_curvature(rho: Array, eta: Array) -> Array:
    """Return the curvature of the circle through each point of the L-curve and one some way to either side.

    It is 0 where there are no such points.

    Next neighbours would not do: each change of an active set puts a small kink into the curve.
    """
    drawn = np.flatnonzero((rho > 0) & (eta > 1e-3 * eta.max()))
    points, curvature = np.log([rho[drawn], eta[drawn]]).T, np.zeros(len(rho))
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])
    way = min(along[-1] / 10, 0.5)
    for here, at in enumerate(along[: len(drawn)]):
        before, after = np.searchsorted(along, at - way, "right") - 1, np.searchsorted(along, at + way)
        if way > 0 and before >= 0 and after < len(along):
            u, v = points[here] - points[before], points[after] - points[here]
            sides = np.linalg.norm(u) * np.linalg.norm(v) * np.linalg.norm(u + v)
            curvature[drawn[here]] = 2 * (u[0] * v[1] - u[1] * v[0]) / sides
    return curvature
