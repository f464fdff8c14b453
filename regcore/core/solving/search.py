"""These functions search a family for the parameter at which a function is least, or has a given value."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from regcore._util.checks import Array
from regcore.core.families.family import Family

ZOOM = np.linspace(-1, 1, 17)
"""The finer grid around a minimum, in steps of the coarse grid of log μ. Its size is a rule of thumb."""
FINE, COARSE = 1e-3, 0.1
"""A family whose `precision` is above FINE gets no finer grid, and above COARSE no refinement. Rules of thumb."""
STRIDE = 4.0
"""The factor by which μ moves while a root is being bracketed. A rule of thumb."""


def zoom(grid: Array, index: int) -> Array:
    """Return the logarithms of a finer grid between the neighbours of grid[index]."""
    return np.log(grid[index]) + ZOOM * np.log(grid[index + 1] / grid[index])


def find_vertex(logs: Array, values: Array) -> Array:
    """Return the μ at the vertex of the parabola through the three lowest values, for each row of `values`."""
    i = np.clip(np.argmin(values, axis=-1), 1, len(logs) - 2)
    before, at, after = np.take_along_axis(values, i[..., None] + np.arange(-1, 2), axis=-1).T
    with np.errstate(all="ignore"):
        bend = before - 2 * at + after
        shift = np.where((bend > 0) & (bend < np.inf), np.clip((before - after) / (2 * bend), -1, 1), 0.0)
    return np.exp(logs[i] + shift * (logs[1] - logs[0]))


def refine(family: Family, function: Callable[[Array], Array], grid: Array, index: int) -> float:
    """Close in on the minimum near grid[index]: one finer grid, then the vertex of a parabola."""
    if family.filter.discrete or family.precision > COARSE or index in (0, len(grid) - 1):
        return grid[index].item()
    # Where the precision is coarse, each new point would cost a solve.
    points = grid[index - 1 : index + 2] if family.precision > FINE else np.exp(zoom(grid, index))
    return float(find_vertex(np.log(points), function(points)))


def residual_root(family: Family, target: float) -> float:
    """Return the μ at which ρ, which grows with μ, equals `target`, or the family's limit where there is none."""
    weakest, mu, strongest = family.limits

    @cache
    def excess(mu: float) -> float:
        return float(family.path(mu, exact=True).rho[0] - target)

    rising, last = excess(mu) <= 0, mu
    end = strongest if rising else weakest
    while (excess(mu) <= 0) == rising:
        if mu == end:
            return end
        last, mu = mu, float(np.clip(mu * STRIDE if rising else mu / STRIDE, weakest, strongest))
    ends = {np.log(last): last, np.log(mu): mu}
    root = brentq(lambda log: excess(ends.get(log, np.exp(log))), *ends, xtol=min(family.precision, 0.02))
    return ends.get(root, float(np.exp(root)))


def find_lowest(values: Array) -> Array:
    """Return the index of each row's minimum. An end that ties with it to rounding wins, as the curve is flat there."""
    least = values.min(axis=-1)
    tie = least + 1e-10 * np.abs(least)
    first = np.where(values[..., 0] <= tie, 0, np.argmin(values, axis=-1))
    return np.where(values[..., -1] <= tie, values.shape[-1] - 1, first)


def is_local_minimum(values: Array) -> Array:
    """Return a mask of the local minima in each row, without the ends."""
    mask, inner = np.zeros(values.shape, bool), values[..., 1:-1]
    mask[..., 1:-1] = (inner < values[..., :-2]) & (inner <= values[..., 2:])
    return mask


def local_minima(values: Array) -> Array:
    """Return the indices of the local minima, without the ends."""
    return np.flatnonzero(is_local_minimum(values))


def thin_grid(grid: Array, dense: int = 100) -> Array:
    """Keep every k up to `dense`, and then steps of 2%, for functions that are costly to evaluate."""
    if len(grid) <= dense + 1 or grid.dtype.kind == "f":
        return grid
    count = int(np.log(grid[-1] / dense) / 0.02) + 2
    return np.unique(np.concatenate([grid[:dense], np.geomspace(dense, grid[-1], count).round().astype(int)]))


def best_parameter(family: Family, x: Array) -> tuple[float, float]:
    """Return the parameter whose solution is closest to the true x, and its relative error."""
    family = family.swept()
    grid = thin_grid(family.grid) if family.filter.discrete or not family.linear else family.grid[::-3][::-1]
    parameter = refine(family, lambda p: family.errors(p, x), grid, int(np.argmin(family.errors(grid, x))))
    return parameter, float(family.errors(parameter, x)[0])
