"""Solve Tikhonov's problem under x ≥ 0, by an active-set method that starts from any feasible x.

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
    """Minimize ‖A x − data‖² + ‖μ L x − target‖² subject to x ≥ 0."""

    def __init__(self, faces: FreeSetSolver, mu: float, data: Array, target: Array | None = None) -> None:
        self.faces, self.mu, self.data, self.target = faces, mu, data, target

    def _objective(self, x: Array) -> float:
        misfit, rough = self.faces.A @ x - self.data, self.mu * (self.faces.L @ x)
        rough = rough if self.target is None else rough - self.target
        return float(misfit @ misfit + rough @ rough)

    def _solve_on(self, free: Array) -> Array:
        """Return the unconstrained minimizer over the entries in the mask `free`, with the others at zero."""
        stage("finding where x is zero", 0.5)
        x = np.zeros(len(free))
        x[free] = self.faces.solve(np.flatnonzero(free), self.mu, self.data, self.target).x
        return x

    def _drop_negatives(self, free: Array) -> Array:
        """Solve on the free set and drop all negative entries at once, until none is left."""
        while ((x := self._solve_on(free)) < 0).any():
            free = x > 0
        return x

    def _step_to_feasible(self, x: Array, free: Array) -> Array:
        """Walk from x toward the minimum on the face, and drop each entry that reaches zero on the way."""
        while (blocked := free & ((goal := self._solve_on(free)) <= 0)).any():
            shares = x[blocked] / np.maximum(x[blocked] - goal[blocked], 1e-300)
            x = np.maximum(x + shares.min() * (goal - x), 0)
            free = free.copy()
            free[np.flatnonzero(blocked)[shares == shares.min()]] = False
        return goal

    def _find_violators(self, x: Array) -> Array:
        """Return the zero entries whose gradient is negative beyond rounding, steepest first."""
        L = self.faces.L
        gradient = self.faces.gradient(x, self.mu, self.data, self.target)
        rounding = 4 * EPS * (self.faces.largest_column * np.linalg.norm(self.data) + (self.mu * L.norm) ** 2 * x.max())
        violators = np.flatnonzero((x == 0) & (gradient < -rounding))
        return violators[np.argsort(gradient[violators])]

    def minimize(self, start: Array) -> tuple[Array, bool]:
        """Return the minimizer, and whether the iteration converged."""
        with single_threaded_scipy():
            return self._minimize(start)

    def _minimize(self, start: Array) -> tuple[Array, bool]:
        x = self._drop_negatives(start > 0)
        value, count = self._objective(x), len(x) if start.any() else 1
        # Under a smoothing L only the neighbours of free entries can enter, so edges would creep a cell at a time.
        creeps, reach = self.faces.bands is not None and len(self.faces.bands) > 1, 0
        for _ in range(100 + 10 * len(x)):
            if not len(violators := self._find_violators(x)):
                return x, True
            added = np.zeros(len(x), bool)
            added[violators[:count]] = True
            trial = self._drop_negatives((x > 0) | maximum_filter1d(added, 2 * reach + 1))
            if self._objective(trial) < value:
                count, reach = 2 * min(count, len(violators)), min(2 * reach + 1, len(x)) if creeps else 0
            elif reach or min(count, len(violators)) > 1:
                count, reach = max(1, min(count, len(violators)) // 4) if not reach else count, reach // 4
                continue
            else:
                trial = self._step_to_feasible(x, (x > 0) | added)
                if not self._objective(trial) < value:
                    return x, True
            x, value = trial, self._objective(trial)
        return x, False
