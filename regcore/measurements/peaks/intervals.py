"""This module measures peaks and the area of any range, with intervals that take in both noise and bias."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regcore._util.checks import Array
from regcore.measurements.band import DEVIATIONS
from regcore.measurements.forward.grids import Grid
from regcore.measurements.peaks.lobes import Lobe, total_area

UNSURE = 0.08
"""The uncertainty of a valley's position, as a fraction of the distance between its two tops.

It is a rule of thumb. benchmarks/coverage.py measures how often the intervals hold the truth.
"""


@dataclass(frozen=True)
class Peak:
    """A peak is the part of x between two valleys that the data require.

    `Inversion.peaks` lists them. Where x may be negative, so may a peak.

    Attributes
    ----------
    position : float
        The mean of t over the peak. On a logarithmic grid, the mean of ln t, exponentiated.
    area, share : float
        The integral of x over it, and that as a fraction of the integral of the positive part of x, or of
        the negative part if that is larger. Both are negative for a negative peak.
    position_interval, area_interval, share_interval : tuple of two floats
        95% intervals that take in both noise and bias.
    required : bool
        False where the data can be fitted as well with x = 0 over the peak.
    at_edge : bool
        True where it sits at an end of the grid, so that it may really lie beyond.

    Examples
    --------
    >>> import numpy as np
    >>> import regcore as rc
    >>> s = np.geomspace(1e-3, 10, 200)
    >>> b = 2 * np.exp(-s / 0.5) + 1e-3 * np.random.default_rng(0).standard_normal(200)
    >>> peaks = rc.invert_curve(s, b, "exponential", nonnegative=True).peaks
    >>> peak = max(peaks, key=lambda peak: peak.area)
    >>> round(peak.position, 1), round(peak.area, 1), peak.required
    (0.5, 2.0, True)
    """

    position: float
    area: float
    share: float
    position_interval: tuple[float, float]
    area_interval: tuple[float, float]
    share_interval: tuple[float, float]
    required: bool
    at_edge: bool


def measure_lobe(grid: Grid, rows: Array, lobe: Lobe) -> tuple[Array, Array, Array]:
    """Return the position (in ln t on a logarithmic grid), the area and the share of the lobe in each row."""
    height = lobe.height(rows)
    size = height.sum(axis=-1)
    with np.errstate(invalid="ignore"):
        place, share = height @ grid.place_of(grid.t[lobe.cells]) / size, np.nan_to_num(size / total_area(rows))
    return place, lobe.sign * grid.step * size, lobe.sign * share


def _interval(estimate: float, draws: Array, least: float = -np.inf, most: float = np.inf) -> tuple[float, float]:
    """Return a 95% interval from the bootstrap's spread, widened by its own estimate of the bias."""
    draws = draws[np.isfinite(draws)]
    reach = DEVIATIONS * draws.std(ddof=1) + abs(draws.mean() - estimate) if len(draws) > 1 else np.inf
    return float(max(estimate - reach, least)), float(min(estimate + reach, most))


def _intervals(grid: Grid, x: Array, draws: Array, lobe: Lobe) -> Array:
    """Return the intervals of the position, the area and the share, one in each row."""
    place, area, share = map(float, measure_lobe(grid, x, lobe))
    places, areas, shares = measure_lobe(grid, draws, lobe)
    first, last = grid.place_of(grid.t[[0, -1]])
    least, most = sorted((0, lobe.sign * np.inf))
    return np.array(
        [
            _interval(place, places, first, last),
            _interval(area, areas, least, most),
            _interval(share, shares, max(least, -1), min(most, 1)),
        ]
    )


def _other_cuts(lobe: Lobe, lobes: Sequence[Lobe], x: Array) -> list[Lobe]:
    """Return other ways to cut a required peak out of x.

    What lies between it and the next required one may be its own tail, broken off by noise. And where the two overlap,
    the data hardly say where one ends.
    """
    firm = [other for other in lobes if other.required and other.sign == lobe.sign]
    before = max((other for other in firm if other.top < lobe.top), key=lambda other: other.top, default=None)
    after = min((other for other in firm if other.top > lobe.top), key=lambda other: other.top, default=None)
    cuts = [replace(lobe, start=before.stop if before else 0, stop=after.start if after else len(x))]
    if before and lobe.sign * x[lobe.start] > 0:
        reach = round(UNSURE * (lobe.top - before.top))
        cuts += [
            replace(lobe, start=max(lobe.start - reach, 0)),
            replace(lobe, start=min(lobe.start + reach, lobe.top)),
        ]
    if after and lobe.sign * x[lobe.stop - 1] > 0:
        reach = round(UNSURE * (after.top - lobe.top))
        cuts += [replace(lobe, stop=max(lobe.stop - reach, lobe.top + 1)), replace(lobe, stop=lobe.stop + reach)]
    return cuts


def measure_peaks(grid: Grid, x: Array, draws: Array, lobes: Sequence[Lobe]) -> list[Peak]:
    """Return a `Peak` for each lobe, with intervals from the bootstrap `draws`."""
    peaks = []
    for lobe in lobes:
        cuts = [lobe, *(_other_cuts(lobe, lobes, x) if lobe.required else [])]
        intervals = np.hstack([_intervals(grid, x, draws, cut) for cut in cuts])
        (first, last), areas, shares = ((float(row.min()), float(row.max())) for row in intervals)
        place, area, share = map(float, measure_lobe(grid, x, lobe))
        places = grid.t_at(first), grid.t_at(last)
        peaks.append(Peak(grid.t_at(place), area, share, places, areas, shares, lobe.required, lobe.sits_at_edge(x)))
    return peaks


def area_between(grid: Grid, x: Array, draws: Array, low: float, high: float) -> tuple[float, tuple[float, float]]:
    """Return the area of x from `low` to `high`, and its interval. A cell that the range cuts counts in part."""
    places, (start, stop) = grid.place_of(grid.t), grid.place_of([low, high])
    widths = np.maximum(np.minimum(places + grid.step / 2, stop) - np.maximum(places - grid.step / 2, start), 0)
    return float(x @ widths), _interval(float(x @ widths), draws @ widths, 0 if draws.min() >= 0 else -np.inf)
