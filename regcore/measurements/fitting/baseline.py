"""The baseline under a blur, where the data show it.

A blur cannot tell a baseline from a constant in x. With a baseline far too low, x can ring on top of that constant as
if it had no constraint, and becomes a comb.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from regcore._util.checks import Array
from regcore.measurements.fitting.systems import System
from regcore.measurements.forward.model import CurveModel, estimate_scatter

CLIPPED_AT, ROUNDS = 3.0, 50
LEAST_STRETCH, CLEARANCE = 6, 2
"""In widths of the blur."""
ROUGHEST = 6.0
"""Ground that scatters more than this times its point-to-point noise is signal."""
SUNK = 1.5
"""A baseline is too low where it lies this many deviations under the ground."""


def _lower_envelope(columns: Array, b: Array) -> tuple[Array, Array, float]:
    """The sizes of the columns that fit the lowest points, a mask of those points, and their scatter."""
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
    sizes: dict[str, float]
    """Of the terms that run through it."""
    level: Array
    """Their sum at every point."""
    scatter: float
    noise: Array
    """What is left of the weighted data on its empty stretches, away from any line."""

    def lies_above(self, system: System, x: Array) -> bool:
        """Whether the terms that go with this x have sunk."""
        free = system.fit(x)[0] - system.A @ x
        return bool(np.mean((system.weights * (self.level - free))[system.rows]) > SUNK * self.scatter)

    def holding(self, system: System) -> System:
        return replace(
            system, b=system.b - self.level, terms={}, held=self.sizes, as_given=lambda x, fit: fit + self.level
        )


def find_empty_baseline(measured: CurveModel, weights: Array, terms: Mapping[str, Array]) -> EmptyBaseline | None:
    """None where the data have no long, empty stretch."""
    rows, blur = measured.rows, measured.setting.blur
    s, b = measured.s[rows], (weights * measured.b)[rows]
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
