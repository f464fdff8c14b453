"""The tests of peaks fit the data again over a part of the grid, without a lobe or with a single top."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import nnls

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore._util.progress import stage
from regcore._util.threads import single_threaded_scipy
from regcore.core.families.swept import tikhonov_mu
from regcore.core.solving.solution import Solution, get_family, get_parameter, get_request
from regcore.measurements.noise import Noise
from regcore.measurements.peaks.lobes import Lobe

WEAKER = 10.0
"""The factor by which a refit lowers μ under x ≥ 0. It is a rule of thumb."""
MOST_NODES = 250
"""The most unknowns of a refit, which bounds its cost."""


def _nodes(x: Array) -> Array:
    """Return every cell, or at most about `MOST_NODES` of them that are densest where x is not zero."""
    if len(x) <= MOST_NODES:
        return np.arange(len(x))
    present = np.abs(x) > 1e-3 * np.abs(x).max()
    weight = np.cumsum(1 / len(x) + 3 * present / max(present.sum(), 1))
    return np.unique([0, *np.searchsorted(weight, np.linspace(0, weight[-1], MOST_NODES)[:-1]), len(x) - 1])


def _compress(matrix: Array, right: Array) -> Array:
    """Reduce [matrix, right] by QR to as few rows as keep the norm of matrix @ z − right."""
    both = np.column_stack([matrix, right])
    return np.asarray(np.linalg.qr(both, mode="r")) if len(both) > both.shape[1] else both


def _steps(count: int, top: int) -> Array:
    """Return columns whose nonnegative sums rise up to `top`, and fall after the next entry."""
    entry, step = np.indices((count, count))
    return np.where(step <= top, (step <= entry) & (entry <= top), (top < entry) & (entry <= step)).astype(float)


class ConstrainedRefits:
    """In these refits x is fixed outside `window`, and is piecewise linear through its nodes within."""

    def __init__(self, solution: Solution, x: Array, noise: Noise, window: slice) -> None:
        request, family, parameter = get_request(solution), get_family(solution), get_parameter(solution)
        mu, self.nonnegative = tikhonov_mu(family, parameter), request.nonnegative
        if self.nonnegative:
            # The penalty would itself keep the neighbours from taking over a lobe's work.
            mu = min(parameter, mu) / WEAKER
        self.nodes = window.start + _nodes(x[window])
        cells, hats, held = np.arange(window.start, window.stop), np.zeros((len(x), len(self.nodes))), x.copy()
        hats[window] = np.transpose([np.interp(cells, self.nodes, unit) for unit in np.eye(len(self.nodes))])
        held[window] = 0
        data = noise.whitened(np.column_stack([request.A.times(hats), request.given_b - request.A @ held]))
        rough = mu * (request.L @ hats)
        touched = rough.any(axis=1)
        self.data = _compress(data[:, :-1], data[:, -1])
        self.both = np.vstack([self.data, _compress(rough[touched], -mu * (request.L @ held)[touched])])
        self.widths, self.variance = hats.sum(axis=0), max(noise.effective_std**2, 1e-300)

    def _within(self, lobe: Lobe) -> Array:
        return (lobe.start <= self.nodes) & (self.nodes < lobe.stop)

    def _solve(self, bounded: Array, others: Array) -> tuple[float, Array]:
        """Return χ² and the nodes' values for the best nonnegative sum of `bounded`, fitted with the nodes `others`."""
        stage("testing the peaks", 0.5)
        matrix, right, free = self.both[:, :-1], self.both[:, -1], np.eye(len(self.nodes))[:, others]
        if self.nonnegative:
            bounded, free = np.hstack([bounded, free]), free[:, :0]
        columns = np.column_stack([matrix @ bounded, right])
        answers = np.linalg.lstsq(matrix @ free, columns)[0]
        left, sizes = columns - matrix @ free @ answers, np.zeros(0)
        if bounded.shape[1]:
            scale = np.abs(left).max(axis=0) + 1e-300
            with single_threaded_scipy():
                sizes = nnls(left[:, :-1] / scale[:-1], left[:, -1] / scale[-1], maxiter=100 * len(scale))[0]
            sizes *= scale[-1] / scale[:-1]
        z = bounded @ sizes + free @ (answers[:, -1] - answers[:, :-1] @ sizes)
        return float(np.sum((self.data[:, :-1] @ z - self.data[:, -1]) ** 2)) / self.variance, z

    def without(self, cells: Array) -> tuple[float, Array]:
        """Return χ² and the area at each node, for the fit with x = 0 on the mask `cells`."""
        misfit, z = self._solve(np.zeros((len(self.nodes), 0)), ~cells[self.nodes])
        return misfit, z * self.widths

    @lazy
    def free(self) -> tuple[float, Array]:
        """The χ² and the area at each node, for the fit with no cell held at zero."""
        return self.without(np.zeros(self.nodes[-1] + 1, bool))

    def with_one_top_each(self, lobes: Sequence[Lobe]) -> float:
        """Return χ² for the fit in which x rises to the top of each of these lobes, and falls after it."""
        blocks, others = [], np.ones(len(self.nodes), bool)
        for lobe in lobes:
            own = self._within(lobe)
            blocks.append(np.zeros((len(own), own.sum())))
            blocks[-1][own] = lobe.sign * _steps(own.sum(), np.sum(self.nodes[own] <= lobe.top) - 1)
            others &= ~own
        return self._solve(np.hstack(blocks), others)[0]
