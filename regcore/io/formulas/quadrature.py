"""This module integrates a typed kernel over each cell of t, for each s.

The four-point Gauss-Legendre rule serves where the kernel is smooth. A cell in which it is rough gets a composite rule,
and the cells around t = s, or at any other singularity, get a mesh that is graded geometrically toward that point.

The constants and thresholds here are rules of thumb. tests/formulas/test_problems.py guards the accuracy that they give
at jumps and singularities, and the decay of a smooth kernel's singular values.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyvander

from regcore._util.checks import Array
from regcore._util.progress import stage
from regcore.io.formulas.evaluated import Evaluated

Integrand = Callable[[Array, Array], Array]

# An even count keeps off the centres, where a quotient such as sin(s + t) / (s + t) is 0 / 0.
NODES, WEIGHTS = leggauss(4)
AT_EDGES = polyvander([-1, 1], 3) @ np.linalg.inv(polyvander(NODES, 3))
"""The matrix that maps values at the nodes to those of their interpolating cubic at both ends of the cell."""
ROUGH = 1e-3
"""The mismatch of neighbouring cubics, relative to the row's largest value, above which cells are subdivided."""
PIECES, MOST_ROUGH_CELLS = 64, 12
"""The panels into which a rough cell is cut, and the most mismatches that are treated in one row."""
LEVELS, PANELS = 8, 8
"""The levels of the geometric mesh toward t = s, and the panels in each level."""
NEAREST = 3e-7
"""The target for the mesh's least distance from t = s, relative to the size of t.

Nearer than that, an expression such as 1 − cos(s − t) rounds to 0.
"""
DEEPEST, SHALLOWEST = 4.0**-LEVELS, 1 / 64
"""The bounds on where the geometric mesh ends, as fractions of the length of its interval."""
BLOCK_VALUES = 200_000
"""Roughly how many kernel values the first pass computes at a time."""
WORTH_IT = 1e-5
"""The size, relative to the largest entry in its row, that some correction must exceed for any to be applied."""
ZOOMS, SINGULAR = 9, 10.0
"""The rounds that locate a cell's largest value, and the factor by which it must grow in them to be a singularity."""
APPROACH, SETTLED = 0.01, 1e-3
"""The steps toward an s at which the kernel is 0 / 0, relative to the distance of the next s, and the tolerance of
the limit.
"""


class Patch(NamedTuple):
    """A patch holds more accurate integrals for some cells."""

    rows: Array
    columns: Array
    values: Array


def _integrate_gauss(f: Integrand, s: Array, edges: Array) -> tuple[Array, Array]:
    """Return the Gauss-Legendre integrals between neighbouring edges in each row, and the values at their nodes."""
    half = np.diff(edges) / 2
    values = f(s[:, None, None], (edges[..., :-1] + half)[..., None] + half[..., None] * NODES)
    return half * (values @ WEIGHTS), values


def _find_rough_cells(values: Array) -> Array:
    """Return a mask of the cells on both sides of the worst mismatches between neighbouring cubics."""
    ends = values @ AT_EDGES.T
    gaps = np.abs(ends[:, :-1, 1] - ends[:, 1:, 0])
    bad = gaps > ROUGH * np.abs(values).max(axis=(1, 2))[:, None]
    if bad.sum(axis=1).max(initial=0) > MOST_ROUGH_CELLS:
        bad &= gaps > np.partition(gaps, -MOST_ROUGH_CELLS - 1, axis=1)[:, [-MOST_ROUGH_CELLS - 1]]
    return np.pad(bad, ((0, 0), (1, 0))) | np.pad(bad, ((0, 0), (0, 1)))


def _integrate_graded(
    f: Integrand, s: Array, start: Array, reach: Array, nearest: float, *, strict: bool = False
) -> Array:
    """Integrate from `start`, where f may be singular, over the signed distance `reach`, on a geometric mesh.

    The part between `start` and the mesh is extrapolated as a geometric series. Where that diverges, the result is NaN.
    With `strict` it is NaN too where the levels are no such series, as beside a spike that is narrower than the mesh.
    """
    depth = np.clip(nearest / np.abs(reach), DEEPEST, SHALLOWEST)
    fractions = depth[:, None] ** np.linspace(1, 0, LEVELS * PANELS + 1)
    levels = (
        _integrate_gauss(f, s, start[:, None] + reach[:, None] * fractions)[0].reshape(-1, LEVELS, PANELS).sum(axis=2)
    )
    # Near a power of the distance, each level is the same fraction of the one outside it.
    with np.errstate(all="ignore"):
        ratio = levels[:, 0] / levels[:, 1]
    matters = np.abs(levels[:, 0]) > 1e-3 * np.abs(levels).sum(axis=1)
    endless = matters & (ratio > 0.99) & (np.abs(levels[:, 1]) > 0.99 * np.abs(levels[:, 2]))
    if strict:
        endless |= matters & (np.abs(levels[:, 0] * levels[:, 2] - levels[:, 1] ** 2) > 0.2 * levels[:, 1] ** 2)
    ratio = np.where((ratio > 0) & (ratio <= 0.99), ratio, depth ** (1 / LEVELS))
    return np.where(endless, np.nan, levels.sum(axis=1) + levels[:, 0] * ratio / (1 - ratio))


def _locate_tops(f: Integrand, s: Array, starts: Array, step: float) -> tuple[Array, Array]:
    """Return where |f| is largest in each cell, and its size there. f may be infinite or NaN."""
    low, high, rows = starts, starts + step, np.arange(len(s))
    for _ in range(ZOOMS):
        points = np.linspace(low, high, 33, axis=1)
        sizes = np.nan_to_num(np.abs(f(s[:, None], points)))
        top = np.argmax(sizes, axis=1)
        low, high = points[rows, np.maximum(top - 1, 0)], points[rows, np.minimum(top + 1, 32)]
    return points[rows, top], sizes[rows, top]


def _integrate_rough(
    f: Integrand,
    unchecked: Integrand,
    s: Array,
    places: Array,
    starts: Array,
    step: float,
    nearest: float,
    scales: Array,
) -> tuple[Array, Array]:
    """Integrate each cell by a composite rule, or from both sides toward a singularity that is not at t = s.

    Return also the indices of the cells that have one. `places` is s in the coordinate of the cells. A cell that still
    grows on refinement is NaN, if it is large beside the `scales` of its row.
    """
    (coarse, few), (fine, values) = (
        _integrate_gauss(f, s, starts[:, None] + np.linspace(0, step, count + 1)) for count in (PIECES // 8, PIECES)
    )
    sums = fine.sum(axis=1)
    higher = np.abs(values).max(axis=(1, 2), initial=0) > 4 * np.abs(few).max(axis=(1, 2), initial=0)
    grows = higher & (np.abs(fine).sum(axis=1) > 1.15 * np.abs(coarse).sum(axis=1)) & few.any(axis=(1, 2))
    cells = np.flatnonzero(np.abs(sums - coarse.sum(axis=1)) > WORTH_IT * np.abs(fine).sum(axis=1))
    tops, sizes = _locate_tops(unchecked, s[cells], starts[cells], step)
    singular = sizes / SINGULAR > np.abs(values[cells]).max(axis=(1, 2), initial=0)
    singular &= np.abs(tops - places[cells]) > 0.01 * step
    cells, tops = cells[singular], tops[singular]
    sums[grows & (np.abs(sums) > scales / 2) & (np.abs(starts - places) > 2 * step)] = np.nan
    sums[cells] = 0
    for reach in (starts[cells] - tops, starts[cells] + step - tops):
        side = np.abs(reach) > 1e-6 * step
        sums[cells[side]] += np.sign(reach[side]) * _integrate_graded(
            f, s[cells[side]], tops[side], reach[side], nearest, strict=True
        )
    return sums, cells


def _integrate_near_diagonal(f: Integrand, s: Array, places: Array, edges: Array, nearest: float) -> Patch:
    """Integrate the three cells around t = s in each row. `places` is s in the coordinate of the edges."""
    step, count = edges[1] - edges[0], len(edges) - 1
    rows = np.flatnonzero((edges[0] - step < places) & (places < edges[-1] + step))
    start = np.clip(places[rows], edges[0], edges[-1])
    own = np.minimum(((start - edges[0]) / step).astype(int), count - 1)
    near = np.clip(own[:, None] + np.arange(-1, 3), 0, count)
    reach, sums = edges[near] - start[:, None], np.zeros(near.shape)
    is_sliver = np.abs(reach) <= np.clip(nearest / SHALLOWEST, 1e-3 * step, 0.1 * step)
    row, edge = np.nonzero(~is_sliver)
    sums[row, edge] = _integrate_graded(f, s[rows][row], start[row], reach[row, edge], nearest)
    # An edge that all but lies on s leaves no room for a mesh. Its midpoint tells which cell the sliver adds to.
    row, edge = np.nonzero(is_sliver & (np.abs(reach) > 2 * nearest))
    sums[row, edge] = reach[row, edge] * f(s[rows][row], start[row] + reach[row, edge] / 2)
    row, cell = np.nonzero(np.diff(near))
    return Patch(rows[row], near[row, cell], np.diff(sums)[row, cell])


def _integrate_rows(kernel: Evaluated, s: Array, edges: Array, logarithmic: bool) -> Array:
    to_t: Callable[[Any], Any] = np.exp if logarithmic else np.asarray

    def f(s: Array, place: Array) -> Array:
        return kernel(s=s, t=to_t(place))

    def unchecked(s: Array, place: Array) -> Array:
        return kernel.unchecked(s=s, t=to_t(place))

    cells, size = np.empty((len(s), len(edges) - 1)), max(1, BLOCK_VALUES // (len(NODES) * max(len(edges), 200)))
    step, nearest, patches = edges[1] - edges[0], NEAREST * np.abs(edges).max(), []
    for first in range(0, len(s), size):
        stage("integrating the kernel", first / len(s))
        own = s[first : first + size]
        cells[first : first + size], values = _integrate_gauss(f, own, edges)
        places = np.log(np.maximum(own, 1e-300)) if logarithmic else own
        rows, columns = np.nonzero(_find_rough_cells(values))
        sums, singular = _integrate_rough(
            f,
            unchecked,
            own[rows],
            places[rows],
            edges[columns],
            step,
            nearest,
            np.abs(cells[first : first + size]).max(axis=1)[rows],
        )
        near = _integrate_near_diagonal(f, own, places, edges, nearest)
        # The mesh around t = s is the more accurate, unless it runs across another singularity.
        crossed = rows[singular][np.abs(edges[columns[singular]] + step / 2 - places[rows[singular]]) < 2 * step]
        for patch in (Patch(rows, columns, sums), Patch(*(part[~np.isin(near.rows, crossed)] for part in near))):
            if (endless := np.flatnonzero(np.isnan(patch.values))).size:
                raise ValueError(
                    f"The kernel has no integral at s = {own[patch.rows[endless[0]]]:.4g}, near "
                    f"t = {to_t(edges[patch.columns[endless[0]]]):.4g}, or a spike too narrow for the grid."
                )
            patches.append(patch._replace(rows=first + patch.rows))
    # Patches on a smooth kernel would be its only roughness, and keep its singular values from decaying to rounding.
    sizes = np.maximum(cells.max(axis=1), -cells.min(axis=1))
    if any((np.abs(values - cells[rows, columns]) > WORTH_IT * sizes[rows]).any() for rows, columns, values in patches):
        for rows, columns, values in patches:
            cells[rows, columns] = values
    return cells


def _find_limit(kernel: Evaluated, s: float, other: float, edges: Array, logarithmic: bool) -> Array | None:
    """Extrapolate the row at s from the side of `other`, or return None where it has no limit."""
    try:
        rows = _integrate_rows(kernel, s + (other - s) * np.array([*APPROACH * np.arange(1, 4), 1]), edges, logarithmic)
    except ValueError:
        return None
    linear, quadratic = np.array([[2, -1, 0, 0], [3, -3, 1, 0]]) @ rows
    return quadratic if np.abs(quadratic - linear).max() <= SETTLED * np.abs(rows).max() else None


def cell_integrals(kernel: Evaluated, s: Array, edges: Array, *, logarithmic: bool = False) -> Array:
    """Return the integrals of the kernel over the cells, with shape (len(s), len(edges) - 1).

    The edges are evenly spaced. With `logarithmic` they are values of ln t, which is then the variable of integration.
    At an s where the kernel is 0 / 0, as sin(s t) / (s t) is at 0, the row is its limit.
    """
    places = edges[0] + (edges[-1] - edges[0]) * (1 + NODES) / 2
    undefined = np.isnan(kernel.unchecked(s=s[:, None], t=np.exp(places) if logarithmic else places)).any(axis=1)
    limits, others = {}, s[~undefined]
    for point in np.unique(s[undefined]) if len(others) else ():
        limit = _find_limit(kernel, point, others[np.argmin(np.abs(others - point))], edges, logarithmic)
        if limit is None:
            break
        limits[point] = limit
    # Those rows are integrated at another s for now. Any other s that is undefined is refused here, by name.
    cells = _integrate_rows(
        kernel, np.where(np.isin(s, list(limits)), others[0], s) if limits else s, edges, logarithmic
    )
    for point, limit in limits.items():
        cells[s == point] = limit
    return cells
