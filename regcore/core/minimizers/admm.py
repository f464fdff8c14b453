"""Solve problems with the 1-norm or x ≥ 0 by products alone, by ADMM with over-relaxation (Boyd and others, 2011).

It splits off z = L x for the 1-norm, and w = x for the constraint. The step in x is exact where cosines diagonalize
it, one step of a further split for a framed blur, and otherwise a few steps of conjugate gradients from the last x.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from regcore._util.checks import Array, LowerBound
from regcore._util.progress import preview, stage
from regcore.core.minimizers.admm_steps import RELAXATION, CgUpdate, DctUpdate, FftUpdate, XUpdate
from regcore.core.minimizers.preconditioners import make_preconditioner, mean_column_square
from regcore.core.operators.framed import FramedBlur
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

TOLERANCE = 2e-3
"""The estimated gap, relative to the objective, at which ADMM stops. x is then typically within 1% of the minimizer.

The constants here are rules of thumb. tests/families/test_images.py checks that the minimum is reached.
"""
MOST_ITERATIONS, CHECK_EVERY = 1500, 5
"""The limit on iterations, and the number of them between tests of convergence."""
MOST_WORK = 20_000
"""The limit on products with A in one solve."""
HEAD_START = 100
"""The iterations that a warm start is worth. What is left after it settles as slowly as after those."""
IMBALANCE, ADJUSTMENT, ADJUST_UNTIL = 4.0, 1.7, 300
"""If one part of the gap is IMBALANCE times another, a step changes by ADJUSTMENT, up to iteration ADJUST_UNTIL."""


class Gap(NamedTuple):
    """Split the objective's estimated distance from its minimum into parts, each a fraction of the objective."""

    rough: float
    """The part due to L x differing from its copy z."""
    negative: float
    """The part due to x violating its lower bound."""
    unsettled: float
    """The part due to x still moving, which is measured by the dual residual."""
    inexact: float
    """The part due to solving the step in x inexactly."""


@dataclass
class State:
    """Hold ADMM's variables. A "price" is a Lagrange multiplier, and a "step" is a penalty parameter ρ.

    The multipliers are those of the objective halved, and do not depend on the steps, so any μ can start from them.
    """

    x: Array
    z: Array
    z_dual: Array
    w: Array
    w_dual: Array
    z_rho: float = 0.0
    w_rho: float = 0.0
    mu: float = 0.0
    converged: bool = False
    iterations: int = 0
    data_dual: Array | None = None
    work: int = 0

    def in_precision(self, dtype: type) -> "State":
        arrays: dict[str, Any] = {name: value.astype(dtype) for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **arrays)


def _norm(vector: Array) -> float:
    return float(np.linalg.norm(vector))


def _balance_step(infeasibility: float, unsettled: float) -> float:
    """Return the factor for a step that balances two parts of the gap.

    A larger step ties x closer to its copy, and slows it down.
    """
    if infeasibility > IMBALANCE * unsettled:
        return ADJUSTMENT
    return 1 / ADJUSTMENT if unsettled > IMBALANCE * infeasibility > 0 else 1.0


class ADMM:
    """Minimize ‖A x − b‖² plus μ² ‖L x‖₁ or μ² ‖L x‖², with x above `lower_bound` unless that is None."""

    def __init__(
        self, A: Model, L: Penalty, *, one_norm: bool, lower_bound: LowerBound, offset: Array | float = 0.0
    ) -> None:
        """Set up for the unknown x − `offset`, with L `offset` = 0. The data must then be b − A `offset`."""
        self.A, self.L, self.one_norm, self.nonnegative = A, L, one_norm, lower_bound is not None
        self.offset = offset if np.any(offset) else 0.0
        self.lower_bound = 0.0 if lower_bound is None else lower_bound - self.offset
        framed = isinstance(A.source, FramedBlur)
        self.bound = L.fft_bound(A.source.image_shape, A.source.grid) if framed else None
        self.cosines = make_preconditioner(A, L) if self.bound is None else None
        self.mean_model = (self.cosines.mean_model if self.cosines else mean_column_square(A)) or 1.0
        """The mean of the diagonal of AᵀA."""
        self.by_transforms = self.bound is not None or bool(self.cosines and self.cosines.exact)

    def _choose_precision(self, b: Array, mu: float, tolerance: float) -> type:
        """Choose the floating-point type.

        Single precision halves the time, and is far finer than the tolerance unless the data are nearly exact.
        """
        size = _norm(b) / np.sqrt(len(b))
        moderate = 1e-6 < size < 1e6 and 1e-6 * size < mu**2 < 1e6 * size and tolerance > 1e-4
        return np.float32 if moderate and self.one_norm and self.by_transforms else np.float64

    def _make_x_update(self, b: Array, x: Array, price: Array | None) -> XUpdate:
        if self.bound is not None:
            return FftUpdate(self.A.source, self.L, b, self.bound, x, price)
        if self.cosines and self.cosines.exact:
            return DctUpdate(self.A, b, self.cosines, x.dtype.type)
        return CgUpdate(self.A, self.L, b, self.cosines, x)

    def _start_cold(self, x_update: XUpdate, zero: Array, mu: float) -> State:
        """Return a first state from a smooth solution, whose L x gives first guesses of the steps."""
        x_update.prepare(0.4 * self.mean_model / (self.L.norm or 1.0) ** 2 if self.one_norm else mu**2, 0.0)
        x = x_update.smooth(zero)
        z = self.L.times(x)
        z_rho = mu**2 / (_norm(z) / math.sqrt(len(z)) or 1e-3 * float(np.abs(x).max()) or 1.0)
        w_rho = 0.15 * self.L.norm * math.sqrt(self.mean_model * (z_rho if self.one_norm else mu**2))
        return State(x, z, 0 * z, self._clipped(x), zero, z_rho, w_rho, mu)

    def _start(self, b: Array, mu: float, start: State | None, dtype: type) -> tuple[State, XUpdate]:
        """Return the first state and the solver for x. A warm `start` is rescaled to this μ."""
        if start and start.mu:
            state, ratio = start.in_precision(dtype), mu / start.mu
            state.z_rho, state.z_dual = ratio**2 * state.z_rho, ratio**2 * state.z_dual
            state.w_rho, state.mu = ratio * state.w_rho, mu
            x_update = self._make_x_update(b, state.x, state.data_dual)
        else:
            zero: Array = np.zeros(self.A.shape[1], dtype)
            x_update = self._make_x_update(b, zero, None)
            state = self._start_cold(x_update, zero, mu)
        state.z_rho = max(state.z_rho, 1e-12 * self.mean_model)
        state.w_rho = max(state.w_rho, 1e-6 * self.mean_model) if self.nonnegative else 0.0
        return state, x_update

    def _assemble_right_side(self, state: State) -> Array:
        """Return what the split variables and their multipliers add to the right-hand side of the step in x."""
        push = state.w_rho * state.w - state.w_dual if self.nonnegative else 0
        if self.one_norm:
            return self.L.adjoint_times(state.z_rho * state.z - state.z_dual) + push
        return np.asarray(push)

    def _update_z(self, state: State, rough: Array) -> None:
        """Update z by soft thresholding, and its multiplier. Unless done in place, this costs as much as the rest."""
        relaxed = rough - state.z
        relaxed *= RELAXATION
        relaxed += state.z
        relaxed += state.z_dual * (1 / state.z_rho)
        held = self.L.shrinkage(relaxed, max(state.mu**2 / (2 * state.z_rho), float(np.finfo(relaxed.dtype).tiny)))
        held *= relaxed
        relaxed -= held
        held *= state.z_rho
        state.z, state.z_dual = relaxed, held

    def _clipped(self, x: Array) -> Array:
        return np.maximum(x, self.lower_bound).astype(x.dtype, copy=False)

    def _update_w(self, state: State) -> None:
        """Update w by projection onto the constraint, and its multiplier."""
        relaxed = RELAXATION * state.x + (1 - RELAXATION) * state.w + state.w_dual / state.w_rho
        state.w = self._clipped(relaxed)
        state.w_dual = state.w_rho * (relaxed - state.w)

    def minimize(self, b: Array, mu: float, start: State | None, *, tolerance: float = TOLERANCE) -> State:
        """Iterate until the objective is within about `tolerance` of its minimum, or a limit is reached."""
        state, x_update = self._start(b, float(mu), start, self._choose_precision(b, mu, tolerance))
        head_start, tiny = HEAD_START if start else 0, 1e-14 * float(b @ b) + 1e-300
        for state.iterations in range(CHECK_EVERY, MOST_ITERATIONS + 1, CHECK_EVERY):
            x_update.prepare(state.z_rho if self.one_norm else state.mu**2, state.w_rho)
            for _ in range(CHECK_EVERY):
                before = replace(state)
                state.x = x_update.solve(state.x, self._assemble_right_side(state))
                if self.one_norm:
                    self._update_z(state, self.L.times(state.x))
                if self.nonnegative:
                    self._update_w(state)
            stage(f"iteration {state.iterations} at μ = {mu:.3g}", state.iterations / (state.iterations + 60))
            preview(lambda: self.solution(state))
            gap = self._estimate_gap(state, before, x_update, max(state.iterations + head_start, 20), tiny)
            state.converged = sum(gap) <= tolerance
            if state.converged or x_update.work > MOST_WORK:
                break
            if gap.inexact > gap.rough + gap.negative + gap.unsettled:
                x_update.tighten()
            if state.iterations <= ADJUST_UNTIL:
                state.z_rho *= _balance_step(gap.rough, gap.unsettled)
                state.w_rho *= _balance_step(gap.negative, gap.unsettled)
        state.data_dual, state.work = x_update.price(), x_update.work
        return state

    def _penalty(self, rough: Array, mu: float) -> float:
        return mu**2 * (self.L.one_norm(rough) if self.one_norm else _norm(rough) ** 2)

    def _estimate_gap(self, state: State, before: State, x_update: XUpdate, age: int, tiny: float) -> Gap:
        """Estimate how far the objective is from its minimum.

        The Lagrangian at the present multipliers is a lower bound of the minimum, but for its own gradient in x. That
        gradient is multiplied by the distance that x has left to go, taken as `age` / 4 iterations at its present pace.
        """
        x, rough = state.x, self.L.times(state.x)
        penalty, loose, negative = self._penalty(rough, state.mu), 0.0, 0.0
        value = x_update.misfit(x) + penalty
        # The gradient follows from the equation that the step in x has solved, with no product with A.
        slope = state.w_dual - before.w_dual - state.w_rho * (x - before.w)
        if self.one_norm:
            slope = slope + self.L.adjoint_times(state.z_dual - before.z_dual - state.z_rho * (rough - before.z))
            loose = penalty - 2 * float(np.sum(state.z_dual * rough, dtype=float))
        if self.nonnegative:
            clipped = self._clipped(x)
            clipped_value = x_update.misfit(clipped) + self._penalty(self.L.times(clipped), state.mu)
            negative = abs(clipped_value - value - 2 * float(state.w_dual @ (x - self.lower_bound)))
        distance = 2 * _norm(x - before.x) * age / 4
        unsettled, inexact = distance * _norm(slope), distance * max(_norm(slope - x_update.left()) - _norm(slope), 0)
        return Gap(*(part / (value + tiny) for part in (loose, negative, unsettled, inexact)))

    def solution(self, state: State) -> Array:
        """Return the x of a state in double precision, within the constraint and with the offset added back."""
        x = state.x.astype(float)
        return (self._clipped(x) if self.nonnegative else x) + self.offset
