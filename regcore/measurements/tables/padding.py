"""This module detects the zeros with which an instrument has padded the end of a curve."""

import numpy as np

from regcore._util.checks import Array

BEFORE = 30
"""The number of points before the zeros that show what the curve was doing. It is a rule of thumb."""
BY_CHANCE = 1e-4
"""The probability below which a run of zeros is not put down to chance. It is a rule of thumb."""


def _noisy(b: Array, step: float) -> bool:
    """Return whether b has noise beyond its rounding. High differences of noise mostly alternate, unlike a curve's."""
    rough = np.diff(b, 4)
    return bool(np.median(np.abs(rough)) > 4 * step and np.mean(rough[1:] * rough[:-1] < 0) > 0.5)


def count_padding(b: Array) -> int:
    """Count the points at the end that are padding, for b in the order of s. Counts that have died away are not."""
    data = np.abs(np.trim_zeros(b, "b"))
    zeros, last = len(b) - len(data), np.trim_zeros(b.real, "b")[-BEFORE:]
    if not zeros or len(np.unique(last)) < 4 or len(last) < BEFORE // 3:
        return 0
    step, share = np.diff(np.unique(b.real)).min(), (np.sum(last == 0) + 1) / (len(last) + 2)
    early, late = (np.abs(half).mean() for half in np.array_split(last, 2))
    stops_short = data[-1] > 20 * step or late > early / 2
    return zeros if _noisy(last, step) and stops_short and share < 0.6 and share**zeros < BY_CHANCE else 0
