"""This module cuts a solution into lobes, the candidates for peaks, by shape alone. Its limits are rules of thumb."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from regcore._util.checks import Array

LEAST_SHARE, LEAST_OF_LARGEST = 0.005, 0.05
"""A lobe is passed over where it is under both of these, as fractions of the total and of the largest lobe."""
LEAST_DIP = 0.1
"""Two tops are one lobe unless x falls between them by this fraction of the lower."""
MOST_LOBES = 100
AT_THE_END = 0.5
"""A lobe sits at an end of the grid where x is still above this fraction of its top there."""


@dataclass(frozen=True)
class Lobe:
    """A lobe is the part of x that has one sign, over the cells from `start` to before `stop`."""

    start: int
    stop: int
    sign: int
    top: int
    required: bool = True

    @property
    def cells(self) -> slice:
        return slice(self.start, self.stop)

    def height(self, x: Array) -> Array:
        """Return |x| over the lobe, and 0 where x has the other sign. x may hold one solution in each row."""
        return np.maximum(self.sign * x[..., self.cells], 0)

    def sits_at_edge(self, x: Array) -> bool:
        ends = [self.sign * x[end] for end in (0, len(x) - 1) if self.start <= end < self.stop]
        return bool(ends) and bool(max(ends) > AT_THE_END * self.height(x).max())


def total_area(x: Array) -> Array:
    """Return the total that shares refer to: the sum of the positive part, or of the negative one if that is larger."""
    return np.maximum(np.maximum(x, 0).sum(axis=-1), np.maximum(-x, 0).sum(axis=-1))


def _of_one_sign(x: Array, sign: int) -> list[Lobe]:
    """Return the lobes of one sign. Neighbours meet in the middle of the lowest stretch between their tops."""
    from scipy.signal import find_peaks  # It takes half a second to import.

    height = np.maximum(sign * x, 0)
    if not height.any():
        return []
    tops, found = find_peaks(np.pad(height, 1), prominence=0)
    tops = tops[found["prominences"] >= LEAST_DIP * height[tops - 1]] - 1
    cuts = [0]
    for left, right in pairwise(tops):
        between = height[left:right]
        cuts.append(int(left + np.median(np.flatnonzero(between == between.min()))) + 1)
    cuts.append(len(x))
    return [Lobe(start, stop, sign, int(top)) for (start, stop), top in zip(pairwise(cuts), tops, strict=True)]


def find_all_lobes(x: Array) -> list[Lobe]:
    return [lobe for sign in (1, -1) for lobe in _of_one_sign(x, sign)]


def lobes_by_size(x: Array) -> list[Lobe]:
    """Return all lobes that are large enough to be listed whether or not they are required, the largest first."""
    sizes = {lobe: lobe.height(x).sum() for lobe in find_all_lobes(x)}
    least = min(LEAST_SHARE * total_area(x), LEAST_OF_LARGEST * max(sizes.values(), default=0))
    return sorted((lobe for lobe in sizes if sizes[lobe] > least), key=sizes.__getitem__, reverse=True)


def find_lobes(x: Array) -> list[Lobe]:
    """Return the largest lobes, at most `MOST_LOBES`, in the order of t."""
    return sorted(lobes_by_size(x)[:MOST_LOBES], key=lambda lobe: lobe.top)
