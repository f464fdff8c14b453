"""This module integrates a typed kernel over each cell of t, for each s.

The four-point Gauss-Legendre rule serves where the kernel is smooth. A cell in which it is rough gets a composite rule,
and the cells around t = s get a mesh that is graded geometrically toward that point.

The constants and thresholds here are rules of thumb. tests/formulas/test_problems.py guards the accuracy that they give
at jumps and singularities, and the decay of a smooth kernel's singular values.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyvander

from regcore._util.checks import Array
from regcore._util.progress import stage
from regcore.io.formulas.formula import Formula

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


class Patch(NamedTuple):
    """A patch holds more accurate integrals for some cells."""

    rows: Array
    columns: Array
    values: Array


def _make_divergence_error(s: float, t: float) -> ValueError:
    return ValueError(f"The kernel has no integral at s = {s:.4g}, t = {t:.4g}, or a spike too narrow for the grid.")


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


def _integrate_composite(f: Integrand, s: Array, starts: Array, step: float) -> tuple[Array, Array]:
    """Integrate each cell by a composite rule, and return also a mask of those that seem to diverge on refinement."""
    (coarse, few), (fine, many) = (
        _integrate_gauss(f, s, starts[:, None] + np.linspace(0, step, count + 1)) for count in (PIECES // 8, PIECES)
    )
    higher = np.abs(many).max(axis=(1, 2), initial=0) > 4 * np.abs(few).max(axis=(1, 2), initial=0)
    larger = np.abs(fine).sum(axis=1) > 1.15 * np.abs(coarse).sum(axis=1)
    return fine.sum(axis=1), higher & larger & few.any(axis=(1, 2))


def _integrate_graded(f: Integrand, s: Array, start: Array, reach: Array, nearest: float) -> Array:
    """Integrate from `start`, where f may be singular, over the signed distance `reach`, on a geometric mesh.

    The part between `start` and the mesh is extrapolated as a geometric series.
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
    if (endless := matters & (ratio > 0.99) & (np.abs(levels[:, 1]) > 0.99 * np.abs(levels[:, 2]))).any():
        raise _make_divergence_error(s[np.argmax(endless)], s[np.argmax(endless)])
    ratio = np.where((ratio > 0) & (ratio <= 0.99), ratio, depth ** (1 / LEVELS))
    return levels.sum(axis=1) + levels[:, 0] * ratio / (1 - ratio)


def _integrate_near_diagonal(f: Integrand, s: Array, places: Array, edges: Array) -> Patch:
    """Integrate the three cells around t = s in each row. `places` is s in the coordinate of the edges."""
    step, count = edges[1] - edges[0], len(edges) - 1
    rows = np.flatnonzero((edges[0] - step < places) & (places < edges[-1] + step))
    start = np.clip(places[rows], edges[0], edges[-1])
    own = np.minimum(((start - edges[0]) / step).astype(int), count - 1)
    near = np.clip(own[:, None] + np.arange(-1, 3), 0, count)
    reach, sums = edges[near] - start[:, None], np.zeros(near.shape)
    nearest = NEAREST * np.abs(edges).max()
    # An edge that all but lies on s is moved there.
    row, edge = np.nonzero(np.abs(reach) > np.clip(nearest / SHALLOWEST, 1e-3 * step, 0.1 * step))
    sums[row, edge] = _integrate_graded(f, s[rows][row], start[row], reach[row, edge], nearest)
    row, cell = np.nonzero(np.diff(near))
    return Patch(rows[row], near[row, cell], np.diff(sums)[row, cell])


def cell_integrals(kernel: Formula, s: Array, edges: Array, *, logarithmic: bool = False) -> Array:
    """Return the integrals of the kernel over the cells, with shape (len(s), len(edges) - 1).

    The edges are evenly spaced. With `logarithmic` they are values of ln t, which is then the variable of integration.
    """

    def f(s: Array, place: Array) -> Array:
        return kernel(s=s, t=np.exp(place) if logarithmic else place)

    cells, size = np.empty((len(s), len(edges) - 1)), max(1, BLOCK_VALUES // (len(NODES) * len(edges)))
    step, places, patches = edges[1] - edges[0], np.log(np.maximum(s, 1e-300)) if logarithmic else s, []
    for first in range(0, len(s), size):
        stage("integrating the kernel", first / len(s))
        own = s[first : first + size]
        block, values = _integrate_gauss(f, own, edges)
        rows, columns = np.nonzero(_find_rough_cells(values))
        better, endless = _integrate_composite(f, own[rows], edges[columns], step)
        endless &= np.abs(better) > np.abs(block).max(axis=1)[rows] / 2
        if (endless := np.flatnonzero(endless & (np.abs(edges[columns] - places[first + rows]) > 2 * step))).size:
            t = edges[columns[endless[0]]]
            raise _make_divergence_error(own[rows[endless[0]]], np.exp(t) if logarithmic else t)
        patches.append(Patch(first + rows, columns, better))
        cells[first : first + size] = block
    patches.append(_integrate_near_diagonal(f, s, places, edges))
    # Patches on a smooth kernel would be its only roughness, and keep its singular values from decaying to rounding.
    sizes = np.maximum(cells.max(axis=1), -cells.min(axis=1))
    if any((np.abs(values - cells[rows, columns]) > WORTH_IT * sizes[rows]).any() for rows, columns, values in patches):
        for rows, columns, values in patches:
            cells[rows, columns] = values
    return cells
