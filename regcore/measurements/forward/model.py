"""From a measured curve to its system: two channels, a square, and a modulus."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore.measurements.forward.grids import Grid
from regcore.measurements.forward.kernels import Kernel, KernelParameters


@dataclass(frozen=True)
class CurveModel:
    kernel: Kernel
    s: Array
    b: Array
    sigma: Any
    setting: KernelParameters
    grid: Grid
    used: Array
    """A mask of the points."""
    terms: Mapping[str, Array] = field(default_factory=dict)
    sign: int = 1
    """Of a second channel."""
    floor: float = 0.0
    """Under a modulus."""
    shortest: float = -np.inf
    """Any t below this is kept out of the fit."""

    @property
    def rows(self) -> Array:
        """Those in use, in the order of s."""
        order = np.argsort(self.s, kind="stable")
        return order[self.used[order]]

    def with_setting(self, **values: Any) -> "CurveModel":
        return replace(self, setting=replace(self.setting, **values))

    def matrix(self) -> Array:
        return self.grid.matrix(self.kernel, self.s, self.setting) * (self.grid.t >= self.shortest)

    def bent(self, integral: Array) -> Array:
        """What the instrument makes of the integral."""
        if self.kernel.squared:
            return integral * np.abs(integral)
        return np.copysign(np.hypot(integral, self.floor), self.b) if self.floor else integral


def estimate_scatter(b: Array) -> float:
    """The deviation of the noise in a smooth curve, from its second differences."""
    return float(np.median(np.abs(np.diff(b, 2))) / 1.65)
