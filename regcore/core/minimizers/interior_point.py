"""Minimize ‖A x − data‖² + weight ‖L x‖₁ for any small L, perhaps with x ≥ 0, by a primal-dual interior-point method.

The problem is a quadratic program in x and t, with t − L x ≥ 0, t + L x ≥ 0 and perhaps x ≥ 0. The steps are
Mehrotra's (1992), and the iteration stops on the duality gap.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from regcore._util.checks import Array, LowerBound
from regcore._util.progress import stage
from regcore.core.minimizers.cholesky import Solver, cholesky_solver
from regcore.core.operators.penalty import Penalty

MOST_UNKNOWNS = 2000
"""The largest n for which this method is used, since each step factorizes an n × n matrix. It is a rule of thumb."""
MOST_STEPS, GAP, ACCEPTED_GAP = 60, 1e-8, 1e-5
"""The limit on steps, the relative duality gap at which they stop, and the gap that still counts as converged.

They are rules of thumb, guarded by tests/families/test_one_norm.py.
"""


@dataclass(frozen=True)
class Minimum:
    x: Array
    converged: bool
    gain: Array
    """The derivative of x by the data."""


def _step_to_boundary(values: Array, step: Array) -> float:
    """Return the longest multiple of `step` that keeps `values` nonnegative."""
    return float(np.min(-values[step < 0] / step[step < 0], initial=np.inf))


class InteriorPoint:
    """Solve the 1-norm problem for a dense A, with x above `lower_bound` unless that is None."""

    def __init__(self, A: Array, L: Penalty, *, lower_bound: LowerBound) -> None:
        self.A, self.L, self.nonnegative, self.hessian = A, L, lower_bound is not None, 2 * A.T @ A
        self.lower_bound = np.zeros(A.shape[1]) + (0.0 if lower_bound is None else lower_bound)
        self.p = L.shape[0]

    def _slacks(self, x: Array, t: Array) -> Array:
        rough = self.L @ x
        return np.concatenate([t - rough, t + rough, x if self.nonnegative else []])

    def _slacks_adjoint(self, values: Array) -> tuple[Array, Array]:
        """Apply the transpose of `_slacks`, and return its parts in x and in t."""
        upper, lower, own = np.split(values, [self.p, 2 * self.p])
        return self.L.transposed @ (lower - upper) + (own if self.nonnegative else 0), upper + lower

    def _factorize_newton(self, upper: Array, lower: Array, own: Array) -> Solver:
        """Return a solver for the Newton matrix in x, after t has been eliminated."""
        weights = sparse.diags_array(4 * upper * lower / (upper + lower))
        rough = self.L.transposed @ (weights @ self.L.matrix)
        matrix = self.hessian + (rough.toarray() if sparse.issparse(rough) else rough)
        diagonal = np.diag(matrix) + (own if self.nonnegative else 0)
        for shift in 10.0 ** np.arange(-15, 1, 2):
            np.fill_diagonal(matrix, diagonal * (1 + shift) + shift * 1e-6 * self.hessian.diagonal().max() + 1e-300)
            if solver := cholesky_solver(matrix):
                return solver
        raise ValueError("The 1-norm problem cannot be solved at this mu. Try a larger one.")

    def minimize(self, data: Array, weight: float) -> Minimum:
        A, L = self.A, self.L
        scale = float(np.linalg.norm(data) / (np.linalg.norm(A) or 1.0)) or 1.0
        start = np.maximum(self.lower_bound, 0)
        x, t = start + scale, np.abs(L @ start) + 2 * scale * (L.norm or 1.0)
        slacks = self._slacks(x, t)
        if self.nonnegative:
            slacks[2 * self.p :] = x - self.lower_bound
        duals = np.full(len(slacks), weight / 2)
        duals[2 * self.p :] = weight * t[0] / slacks[2 * self.p :]
        for done in range(MOST_STEPS):
            stage("interior-point steps", done / 25)
            misfit, (held_x, held_t) = A @ x - data, self._slacks_adjoint(duals)
            slope_x, slope_t = 2 * misfit @ A, np.full(self.p, weight)
            value = misfit @ misfit + weight * np.abs(L @ x).sum() + 1e-12 * data @ data + 1e-300
            gap = (slacks @ duals + abs((slope_x - held_x) @ x) + abs((slope_t - held_t) @ t)) / value
            upper, lower, own = np.split(duals / slacks, [self.p, 2 * self.p])
            solve = self._factorize_newton(upper, lower, own)
            if gap < GAP or slacks @ duals < 1e-4 * GAP * value:
                break
            targets = np.zeros(len(slacks))
            for corrected in (False, True):
                pull_x, pull_t = self._slacks_adjoint(targets / slacks)
                pull_x, pull_t = pull_x - slope_x, (pull_t - slope_t) / (upper + lower)
                dx = solve((pull_x - L.transposed @ ((lower - upper) * pull_t))[:, None])[:, 0]
                dt = pull_t - (lower - upper) / (upper + lower) * (L @ dx)
                d_slacks = self._slacks(dx, dt)
                d_duals = targets / slacks - duals - duals / slacks * d_slacks
                length = min(1.0, 0.99 * _step_to_boundary(slacks, d_slacks), 0.99 * _step_to_boundary(duals, d_duals))
                if not corrected:
                    left = (slacks + length * d_slacks) @ (duals + length * d_duals) / (slacks @ duals)
                    targets = left**3 * (slacks @ duals) / len(slacks) - length * d_slacks * d_duals
            x, t = x + length * dx, t + length * dt
            slacks, duals = slacks + length * d_slacks, duals + length * d_duals
        x = np.maximum(x, self.lower_bound) if self.nonnegative else x
        return Minimum(x, bool(gap < ACCEPTED_GAP), solve(2 * A.T))
