"""The forward model of a curve is its kernel's matrix, perhaps followed by a square or a modulus."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore.measurements.forward.grids import Grid
from regcore.measurements.forward.kernels import Kernel, KernelParameters


@dataclass(frozen=True)
class CurveModel:
    """A model holds the data of a curve, its kernel and grid, and the present nuisance parameters."""

    kernel: Kernel
    s: Array
    b: Array
    sigma: Any
    parameters: KernelParameters
    grid: Grid
    used: Array
    """A mask of the points that are fitted."""
    correlation: Array | None = None
    """The correlation matrix of the noise, if the user has given one."""
    terms: Mapping[str, Array] = field(default_factory=dict)
    sign: int = 1
    """The sign of the second channel."""
    floor: float = 0.0
    """The noise floor under a modulus."""
    shortest: float = -np.inf
    """Any t below this is kept out of the fit."""

    @property
    def rows(self) -> Array:
        """The indices of the points in use, in the order of s."""
        order = np.argsort(self.s, kind="stable")
        return order[self.used[order]]

    def with_parameters(self, **values: Any) -> "CurveModel":
        return replace(self, parameters=replace(self.parameters, **values))

    def matrix(self) -> Array:
        return self.grid.matrix(self.kernel, self.s, self.parameters) * (self.grid.t >= self.shortest)

    def apply_nonlinearity(self, integral: Array) -> Array:
        """Apply the instrument's nonlinearity, a square or a modulus with its noise floor, to the integral A x."""
        if self.kernel.squared:
            return integral * np.abs(integral)
        return np.copysign(np.hypot(integral, self.floor), self.b) if self.floor else integral


def estimate_scatter(b: Array) -> float:
    """Estimate the standard deviation of the noise in a smooth curve from its second differences."""
    return float(np.median(np.abs(np.diff(b, 2))) / 1.65)
