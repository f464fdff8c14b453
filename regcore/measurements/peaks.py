"""The peaks of a solution, and the area of any range, with intervals that take in both noise and bias."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from regcore.checks import Array
from regcore.measurements.band import DEVIATIONS
from regcore.measurements.grids import Grid

LEAST_SHARE = 0.005
LEAST_DIP = 0.1
"""Two tops are one peak unless x falls between them by this fraction of the lower."""
MOST_PEAKS = 20
AT_THE_END = 0.5
"""A peak sits at an end of the grid where x is still above this fraction of its top there."""


@dataclass(frozen=True)
class Peak:
    """One peak of x, from the valley before it to the valley after it.

    Attributes
    ----------
    position
        The mean of t over the peak. On a logarithmic grid, the mean of ln t, exponentiated.
    area, share
        The integral of x over it, and that as a fraction of the integral of the positive part of x.
    position_interval, area_interval, share_interval
        95% intervals that take in both noise and bias.
    required
        False where the data can be fitted as well with x = 0 over the peak.
    at_edge
        True where it sits at an end of the grid, so that it may really lie beyond.
    """

    position: float
    area: float
    share: float
    position_interval: tuple[float, float]
    area_interval: tuple[float, float]
    share_interval: tuple[float, float]
    required: bool
    at_edge: bool


def stretches(x: Array) -> list[slice]:
    """The cells of each peak. They meet in the middle of the lowest ground between two tops."""
    from scipy.signal import find_peaks  # It takes half a second to import.

    height = np.maximum(x, 0)
    tops, found = find_peaks(np.pad(height, 1), prominence=0)
    tops = tops[found["prominences"] >= LEAST_DIP * height[tops - 1]] - 1
    cuts = [0]
    for left, right in pairwise(tops):
        between = height[left:right]
        cuts.append(left + int(np.median(np.flatnonzero(between == between.min()))) + 1)
    cells = [slice(start, stop) for start, stop in zip(cuts, [*cuts[1:], len(x)], strict=True)]
    large = sorted(cells, key=lambda own: -height[own].sum())[:MOST_PEAKS]
    return [own for own in cells if own in large and height[own].sum() > LEAST_SHARE * height.sum()]


def measures(grid: Grid, rows: Array, cells: slice) -> Array:
    """The position (in ln t where the grid is logarithmic), the area and the share of each row's peak."""
    height, places = np.maximum(np.atleast_2d(rows), 0), grid.place_of(grid.t)
    total = height[:, cells].sum(axis=1)
    with np.errstate(invalid="ignore"):
        return np.array(
            [height[:, cells] @ places[cells] / total, grid.step * total, np.nan_to_num(total / height.sum(axis=1))]
        )


def sits_at_edge(x: Array, cells: slice) -> bool:
    ends = [x[end] for end in (0, len(x) - 1) if cells.start <= end < cells.stop]
    return bool(ends) and bool(max(ends) > AT_THE_END * x[cells].max())


def _interval(estimate: float, draws: Array, least: float = -np.inf, most: float = np.inf) -> tuple[float, float]:
    """The bootstrap's spread, widened by its own estimate of the bias."""
    draws = draws[np.isfinite(draws)]
    reach = DEVIATIONS * draws.std(ddof=1) + abs(draws.mean() - estimate) if len(draws) > 1 else np.inf
    return float(max(estimate - reach, least)), float(min(estimate + reach, most))


def _intervals(grid: Grid, x: Array, draws: Array, cells: slice) -> Array:
    """One row for each of the measures."""
    first, last = grid.place_of(grid.t[[0, -1]])
    place, area, share = measures(grid, x, cells)[:, 0]
    places, areas, shares = measures(grid, draws, cells)
    return np.array([_interval(place, places, first, last), _interval(area, areas, 0), _interval(share, shares, 0, 1)])


def peaks_of(grid: Grid, x: Array, draws: Array, required: Callable[[slice], bool]) -> list[Peak]:
    peaks, found = [], stretches(x)
    firm = [cells for cells in found if required(cells)]
    for cells in found:
        intervals = _intervals(grid, x, draws, cells)
        if cells in firm:
            # What lies between it and the next required peak may be its own tail, broken off by noise.
            start = max((other.stop for other in firm if other.stop <= cells.start), default=0)
            stop = min((other.start for other in firm if other.start >= cells.stop), default=len(x))
            intervals = np.hstack([intervals, _intervals(grid, x, draws, slice(start, stop))])
        (first, last), areas, shares = ((float(row.min()), float(row.max())) for row in intervals)
        place, area, share = measures(grid, x, cells)[:, 0].tolist()
        places, edge = (grid.t_at(first), grid.t_at(last)), sits_at_edge(x, cells)
        peaks.append(Peak(grid.t_at(place), area, share, places, areas, shares, cells in firm, edge))
    return peaks


def area_between(grid: Grid, x: Array, draws: Array, low: float, high: float) -> tuple[float, tuple[float, float]]:
    """A cell that the range cuts counts in part."""
    places, (start, stop) = grid.place_of(grid.t), grid.place_of([low, high])
    widths = np.maximum(np.minimum(places + grid.step / 2, stop) - np.maximum(places - grid.step / 2, start), 0)
    return float(x @ widths), _interval(float(x @ widths), draws @ widths, 0 if draws.min() >= 0 else -np.inf)
