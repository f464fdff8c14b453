"""The baseline under a blur, where the data show it.

A blur cannot tell a baseline from a constant in x. With a baseline far too low, x can ring on top of that constant as
if it had no constraint, and becomes a comb.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from regcore.checks import Array
from regcore.measurements.experiments import Measured
from regcore.measurements.systems import System, Trial

CLIPPED_AT, ROUNDS = 3.0, 50
LEAST_STRETCH, CLEARANCE = 6, 2
"""In widths of the blur."""
SUNK = 1.5
"""A baseline is too low where it lies this many deviations under the ground."""


def _lower_envelope(columns: Array, b: Array) -> tuple[Array, Array, float]:
    """The sizes of the columns that fit the lowest points, a mask of those points, and their scatter."""
    low = np.ones(len(b), bool)
    for _ in range(ROUNDS):
        sizes = np.linalg.lstsq(columns[low], b[low])[0]
        above = b - columns @ sizes
        scatter = 1.48 * float(np.median(np.abs(above[low])))
        if np.array_equal(kept := above <= CLIPPED_AT * scatter, low) or kept.sum() < 4:
            break
        low = kept
    return sizes, np.abs(above) <= (CLIPPED_AT + 1) * scatter, scatter


@dataclass(frozen=True)
class Ground:
    sizes: Array
    """Of the columns that run through it."""
    scatter: float
    noise: Array
    """What is left of the weighted data on its empty stretches, away from any line."""


def ground_of(measured: Measured, weights: Array, terms: Mapping[str, Array]) -> Ground | None:
    """None where the data have no long, empty stretch."""
    rows, blur = measured.rows, measured.setting.blur
    s, b = measured.s[rows], (weights * measured.b)[rows]
    columns = (weights[:, None] * np.column_stack(list(terms.values())))[rows]
    sizes, empty, scatter = _lower_envelope(columns, b)
    lines = np.r_[-np.inf, s[~empty], np.inf]
    after = np.searchsorted(lines, s)
    clear = np.minimum(s - lines[after - 1], lines[after] - s) > CLEARANCE * blur
    if clear.sum() < 4 or np.diff(s)[clear[1:] & clear[:-1]].sum() < LEAST_STRETCH * blur:
        return None
    return Ground(sizes, scatter, (b - columns @ sizes)[clear])


def on_the_ground(system: System, measured: Measured, trial: Trial) -> System:
    """With the noise that its ground shows, and its terms held there if they would otherwise sink."""
    if not (ground := ground_of(measured, system.weights, system.terms)):
        return system
    system, columns = replace(system, bare_noise=ground.noise), np.column_stack(list(system.terms.values()))
    level, free = columns @ ground.sizes, columns @ list(system.fit(trial(system).x)[1].values())
    if np.mean((system.weights * (level - free))[system.rows]) <= SUNK * ground.scatter:
        return system
    held = dict(zip(system.terms, ground.sizes.tolist(), strict=True))
    return replace(system, b=system.b - level, terms={}, held=held, as_given=lambda x, fit: fit + level)
