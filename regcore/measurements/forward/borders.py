"""This module finds how far beyond the ends of the data a typed kernel sees x. Its limits are rules of thumb."""

from typing import NamedTuple

import numpy as np

from regcore._util.checks import Array
from regcore.io.formulas.evaluated import Evaluated
from regcore.io.formulas.quadrature import cell_integrals

CELLS = 1000
"""The number of cells on each side of an s, over a distance as long as the data."""
LOCAL, NEGLIGIBLE = 0.9, 1e-3
"""A blur has the share LOCAL of its weight within half that distance. Its reach leaves out the share NEGLIGIBLE."""


class Border(NamedTuple):
    """This is what the kernel sees from the first or the last s."""

    sees_beyond: bool = False
    sees_within: bool = False
    reach: float = 0.0
    """The distance beyond which it sees next to nothing, or 0 if it does not fall off."""


def _weigh(kernel: Evaluated, s: float, end: float) -> Array:
    """Return the sizes of the cells from s to `end`, which are 0 where the kernel has no value on the way."""
    try:
        cells = cell_integrals(kernel, np.array([s]), np.linspace(min(s, end), max(s, end), CELLS + 1))[0]
    except ValueError:
        return np.zeros(CELLS)
    return np.abs(cells if end > s else cells[::-1])


def find_border(kernel: Evaluated, s: float, other_end: float) -> Border:
    """Return what the kernel sees from the end `s` of the data."""
    beyond, within = _weigh(kernel, s, 2 * s - other_end), _weigh(kernel, s, other_end)
    if beyond.sum() <= NEGLIGIBLE * within.sum():
        return Border()
    shares, sees_within = np.cumsum(beyond) / beyond.sum(), bool(within.sum() > NEGLIGIBLE * beyond.sum())
    if shares[CELLS // 2] < LOCAL:
        return Border(True, sees_within)
    cells = min(int(np.searchsorted(shares, 1 - NEGLIGIBLE)) + 1, CELLS // 2)
    return Border(True, sees_within, cells * abs(other_end - s) / CELLS)


def find_margins(kernel: Evaluated, first: float, last: float) -> tuple[float, float]:
    """Return how far the grid must go before and after the data, where the kernel is a blur to both sides."""
    borders = find_border(kernel, first, last), find_border(kernel, last, first)
    if not all(border.sees_within and border.reach for border in borders):
        return 0.0, 0.0
    # Unless the kernel depends on s − t alone, t may be a radius or a time, which has no negative values.
    rows = [_weigh(kernel, s, s + (last - first)) for s in (first, last)]
    is_convolution = np.abs(rows[0] - rows[1]).sum() <= NEGLIGIBLE * rows[0].sum()
    return borders[0].reach if is_convolution or first < 0 else min(borders[0].reach, first), borders[1].reach
