"""Tikhonov's problem under x ≥ 0, by an active set that starts from any feasible x.

It is Lawson and Hanson's method (1974), which frees one entry at a time, with a bolder move tried first: free many, and
drop all that come out negative. That move is kept only where it lowers the objective, so the method still ends.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from regcore._util.checks import EPS, Array
from regcore._util.progress import stage
from regcore._util.threads import single_threaded_scipy
from regcore.core.minimizers.free_set import FreeSetSolver


class ActiveSet:
    """For ‖A x − data‖² + ‖μ L x − target‖²."""

    def __init__(self, faces: FreeSetSolver, mu: float, data: Array, target: Array | None = None) -> None:
        self.faces, self.mu, self.data, self.target = faces, mu, data, target

    def _objective(self, x: Array) -> float:
        misfit, rough = self.faces.A @ x - self.data, self.mu * (self.faces.L @ x)
        rough = rough if self.target is None else rough - self.target
        return float(misfit @ misfit + rough @ rough)

    def _on(self, free: Array) -> Array:
        stage("finding where x is zero", 0.5)
        x = np.zeros(len(free))
        x[free] = self.faces.solve(np.flatnonzero(free), self.mu, self.data, self.target).x
        return x

    def _bold(self, free: Array) -> Array:
        while ((x := self._on(free)) < 0).any():
            free = x > 0
        return x

    def _careful(self, x: Array, free: Array) -> Array:
        """Walk from x toward the minimum on the face, and drop each entry that reaches zero on the way."""
        while (blocked := free & ((aim := self._on(free)) <= 0)).any():
            shares = x[blocked] / np.maximum(x[blocked] - aim[blocked], 1e-300)
            x = np.maximum(x + shares.min() * (aim - x), 0)
            free = free.copy()
            free[np.flatnonzero(blocked)[shares == shares.min()]] = False
        return aim

    def _pulled(self, x: Array) -> Array:
        """The entries at zero that would rather be positive, the most eager first."""
        L = self.faces.L
        slope = self.faces.gradient(x, self.mu, self.data, self.target)
        rounding = 4 * EPS * (self.faces.largest_column * np.linalg.norm(self.data) + (self.mu * L.norm) ** 2 * x.max())
        eager = np.flatnonzero((x == 0) & (slope < -rounding))
        return eager[np.argsort(slope[eager])]

    def minimize(self, start: Array) -> tuple[Array, bool]:
        """The minimum, and whether it was reached."""
        with single_threaded_scipy():
            return self._minimize(start)

    def _minimize(self, start: Array) -> tuple[Array, bool]:
        x = self._bold(start > 0)
        value, count = self._objective(x), len(x) if start.any() else 1
        # Under a smoothing L only the neighbours of free entries are pulled, so edges would creep a cell at a time.
        creeps, reach = self.faces.bands is not None and len(self.faces.bands) > 1, 0
        for _ in range(100 + 10 * len(x)):
            if not len(eager := self._pulled(x)):
                return x, True
            added = np.zeros(len(x), bool)
            added[eager[:count]] = True
            trial = self._bold((x > 0) | maximum_filter1d(added, 2 * reach + 1))
            if self._objective(trial) < value:
                count, reach = 2 * min(count, len(eager)), min(2 * reach + 1, len(x)) if creeps else 0
            elif reach or min(count, len(eager)) > 1:
                count, reach = max(1, min(count, len(eager)) // 4) if not reach else count, reach // 4
                continue
            else:
                trial = self._careful(x, (x > 0) | added)
                if not self._objective(trial) < value:
                    return x, True
            x, value = trial, self._objective(trial)
        return x, False
