"""This module finds the baseline under a blur, from the stretches of the data that hold no signal.

A blur cannot tell a baseline from a constant in x. With a baseline far too low, x can ring on top of that constant as
if it had no constraint, and becomes a comb.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from regcore._util.checks import Array
from regcore.measurements.fitting.systems import System
from regcore.measurements.forward.kernels import KernelParameters
from regcore.measurements.forward.model import CurveModel, estimate_scatter

CLIPPED_AT, ROUNDS = 3.0, 50
"""The deviations above which a point is clipped as signal, and the most rounds of clipping. Both are rules of thumb."""
LEAST_STRETCH, CLEARANCE = 6, 2
"""The least total length of empty stretches, and their distance from any line, in blur widths (rules of thumb)."""
ROUGHEST = 6.0
"""A stretch that scatters more than this times its point-to-point noise is signal. It is a rule of thumb."""
SUNK = 1.5
"""A baseline is too low this many deviations under the empty stretches. It is a rule of thumb."""
ABOVE_NOISE, OF_THE_TOP = 10.0, 0.05
"""A response is more than noise above this multiple of its scatter, or this fraction of its top (rules of thumb)."""


def _measure_blur(parameters: KernelParameters) -> float:
    """Return the blur's width, without the tails of a measured response where they are noise and most of its extent.

    Such tails add up to enough area to pass for the response, which is then as wide as the data.
    """
    if not (response := parameters.response) or len(sizes := np.abs(response.values)) < 3:
        return parameters.blur
    above = response.s[sizes > min(ABOVE_NOISE * estimate_scatter(response.values), OF_THE_TOP * sizes.max())]
    share = float(np.ptp(above) / np.ptp(response.extent))
    return parameters.blur * (share if 0 < share < 0.5 else 1)


def _lower_envelope(columns: Array, b: Array) -> tuple[Array, Array, float]:
    """Fit the columns to the lowest points. Return the coefficients, a mask of those points, and their scatter."""
    low = np.ones(len(b), bool)
    # Lines may fill most of the curve, so the clipping starts from below.
    for _ in range(3):
        above = b - columns @ np.linalg.lstsq(columns[low], b[low])[0]
        low = above <= np.quantile(above, max(0.2, low.mean() / 2))
    for _ in range(ROUNDS):
        sizes = np.linalg.lstsq(columns[low], b[low])[0]
        above = b - columns @ sizes
        scatter = 1.48 * float(np.median(np.abs(above[low])))
        if np.array_equal(kept := above <= CLIPPED_AT * scatter, low) or kept.sum() < 4:
            break
        low = kept
    return sizes, np.abs(above) <= (CLIPPED_AT + 1) * scatter, scatter


@dataclass(frozen=True)
class EmptyBaseline:
    """This baseline was fitted to the empty stretches of the data alone."""

    sizes: dict[str, float]
    """The coefficient of each term of the baseline."""
    level: Array
    """The value of the baseline at every point."""
    scatter: float
    noise: Array
    """The weighted residual on the empty stretches, away from any line."""

    def lies_above(self, system: System, x: Array) -> bool:
        """Return whether this baseline lies well above the one that is fitted freely with x."""
        free = system.fit(x)[0] - system.A @ x
        return bool(np.mean((system.weights * (self.level - free))[system.rows]) > SUNK * self.scatter)

    def holding(self, system: System) -> System:
        """Return the system with its baseline fixed at this one."""
        return replace(system, b=system.b - self.level, terms={}, held=self.sizes, as_given=self._add_level)

    def _add_level(self, x: Array, fit: Array) -> Array:
        return fit + self.level


def find_empty_baseline(model: CurveModel, weights: Array, terms: Mapping[str, Array]) -> EmptyBaseline | None:
    """Fit the terms to the empty stretches of the data, or return None where there is no long one."""
    rows, blur = model.rows, _measure_blur(model.parameters)
    s, b = model.s[rows], (weights * model.b)[rows]
    columns = (weights[:, None] * np.column_stack(list(terms.values())))[rows]
    sizes, empty, scatter = _lower_envelope(columns, b)
    lines = np.r_[-np.inf, s[~empty], np.inf]
    after = np.searchsorted(lines, s)
    clear = np.minimum(s - lines[after - 1], lines[after] - s) > CLEARANCE * blur
    if (
        scatter > ROUGHEST * estimate_scatter(b)
        or clear.sum() < 4
        or np.diff(s)[clear[1:] & clear[:-1]].sum() < LEAST_STRETCH * blur
    ):
        return None
    level = np.column_stack(list(terms.values())) @ sizes
    return EmptyBaseline(dict(zip(terms, sizes.tolist(), strict=True)), level, scatter, (b - columns @ sizes)[clear])
