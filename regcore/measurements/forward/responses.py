"""This module interpolates and integrates the measured response of an instrument."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import exprel

from regcore._util import checks
from regcore._util.checks import Array


@dataclass(frozen=True)
class Response:
    """A response is piecewise linear through its points and zero beyond them, and has the area 1."""

    s: Array
    values: Array

    @classmethod
    def checked(cls, response: Any, data_s: Array) -> "Response":
        """Build one from the columns s and r. An r alone lies at the s of the data, or at their spacing around 0."""
        array = checks.real_array(response, "response")
        if array.ndim == 2 and 2 in array.shape and min(array.shape) > 1:
            s, values = array.T if array.shape[1] == 2 else array
        else:
            s, values = data_s, checks.vector(array, "response")
        if len(s) != len(values):
            steps = np.diff(np.sort(data_s))
            if not np.allclose(steps, steps.mean(), rtol=1e-3):
                raise ValueError(f"The response has {len(values)} values and no s of its own. Give it a column of s.")
            s = steps.mean() * (np.arange(len(values)) - (len(values) - 1) / 2)
        s, order = np.unique(s, return_index=True)
        if not (area := np.trapezoid(values[order], s)) > 0:
            raise ValueError("The response must have at least two points, and a positive area.")
        return cls(s, values[order] / area)

    def area_below(self, at: Array) -> Array:
        """Return the integral of the response up to each of the given s."""
        s, r = self.s, self.values
        at = np.clip(at, s[0], s[-1])
        piece = np.minimum(np.searchsorted(s, at, "right"), len(s) - 1) - 1
        whole = np.append(0, np.cumsum(np.diff(s) * (r[1:] + r[:-1]) / 2))
        return whole[piece] + (at - s[piece]) * (r[piece] + np.interp(at, s, r)) / 2

    @property
    def extent(self) -> tuple[float, float]:
        """The range of s that holds all but a thousandth of the area."""
        area = np.maximum.accumulate(self.area_below(self.s))
        return float(self.s[np.searchsorted(area, 5e-4) - 1]), float(self.s[np.searchsorted(area, 1 - 5e-4)])

    @property
    def dark_level(self) -> float:
        """The constant level seen both before the rise and at the end, or 0 if it adds next to nothing to the area."""
        high = np.flatnonzero(self.values > (self.values.max() + np.median(self.values)) / 2)
        before = self.values[: max(high[0] - 3 * len(high), 0)] if len(high) else self.values[:0]
        if len(before) < 8:
            return 0.0
        level, end = float(before.mean()), self.values[-len(before) :].mean()
        sure = level > 4 * before.std() / np.sqrt(len(before)) and end > level / 2
        return level if sure and 0.002 < level * np.ptp(self.s) < 0.95 else 0.0

    def lowered(self, level: float) -> "Response":
        """Return the response less a constant level, scaled back to the area 1."""
        return Response(self.s, (self.values - level) / (1 - level * np.ptp(self.s)))

    def decays(self, s: Array, t: Array) -> Array:
        """Return ∫ r(u) exp(−(s − u) / t) du over u < s for each s and t, integrated exactly piece by piece."""
        # Its zeros would only add nodes.
        present = self.values != 0
        present[:-1] |= present[1:].copy()
        present[1:] |= self.values[:-1] != 0
        nodes = np.union1d(self.s[present], s)
        r, within = np.interp(nodes, self.s, self.values), (self.s[0] <= nodes) & (nodes <= self.s[-1])
        steps, sums = np.diff(nodes)[:, None], np.zeros((len(nodes), len(t)))
        z = steps / t
        kept, mean = np.exp(-z), exprel(-z)
        late = np.where(z < 1e-5, 0.5, (1 - mean) / z)
        sums[1:] = (within[:-1] & within[1:])[:, None] * steps * (r[:-1, None] * (mean - late) + r[1:, None] * late)
        for i in range(len(steps)):
            sums[i + 1] += kept[i] * sums[i]
        return sums[np.searchsorted(nodes, s)]
