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


def refine(family: Family, function: Callable[[Array], Array], grid: Array, index: int) -> float:
    """Close in on the minimum near grid[index]: one finer grid, then the vertex of a parabola."""
    if family.filter.discrete or family.precision > COARSE or index in (0, len(grid) - 1):
        return grid[index].item()
    logs = np.log(grid[index]) + ZOOM * np.log(grid[index + 1] / grid[index])
    points = np.exp(logs)
    if family.precision > FINE:
        # Each new point would cost a solve.
        points = grid[index - 1 : index + 2]
        logs = np.log(points)
    values = function(points)
    i = min(max(int(np.argmin(values)), 1), len(logs) - 2)
    before, at, after = values[i - 1 : i + 2].tolist()
    bend = before - 2 * at + after
    shift = min(max((before - after) / (2 * bend), -1), 1) if 0 < bend < np.inf else 0.0
    return float(np.exp(logs[i] + shift * (logs[1] - logs[0])))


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


def find_lowest(values: Array) -> int:
    """Return the index of the minimum. An end that ties with it to rounding wins, since the curve is flat there."""
    index = int(np.argmin(values))
    tie = values[index] + 1e-10 * abs(values[index])
    if values[-1] <= tie:
        return len(values) - 1
    return 0 if values[0] <= tie else index


def local_minima(values: Array) -> Array:
    """Return the indices of the local minima, without the ends."""
    return 1 + np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:]))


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
