"""The 1-norm and x ≥ 0 by products alone: ADMM with over-relaxation (Boyd and others, 2011).

It splits off z = L x for the 1-norm, and w = x for the constraint. The step in x is exact where cosines diagonalize
it, one step of a further split for a framed blur, and otherwise a few steps of conjugate gradients from the last x.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from regcore._util.checks import Array, Floor
from regcore._util.progress import preview, stage
from regcore.core.minimizers.admm_steps import RELAXATION, CgUpdate, DctUpdate, FftUpdate, XUpdate
from regcore.core.minimizers.preconditioners import make_preconditioner, mean_column_square
from regcore.core.operators.framed import FramedBlur
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

TOLERANCE = 2e-3
MOST_ITERATIONS, CHECK_EVERY = 1500, 5
MOST_WORK = 20_000
HEAD_START = 100
"""The iterations that a warm start is worth. What is left after it settles as slowly as after those."""
IMBALANCE, ADJUSTMENT, ADJUST_UNTIL = 4.0, 1.7, 300


class Gap(NamedTuple):
    """The parts of the objective's distance from its minimum, each as a fraction of the objective."""

    rough: float
    """Since L x is not yet z."""
    negative: float
    """Since x is not yet nonnegative."""
    unsettled: float
    """Since x is still on its way."""
    inexact: float
    """What is added to that since the step in x was not solved exactly."""


@dataclass
class State:
    """The multipliers are those of the objective halved, and do not depend on the steps, so any μ can start from it."""

    x: Array
    z: Array
    z_price: Array
    w: Array
    w_price: Array
    z_step: float = 0.0
    w_step: float = 0.0
    mu: float = 0.0
    converged: bool = False
    iterations: int = 0
    data_price: Array | None = None
    work: int = 0

    def in_precision(self, dtype: type) -> "State":
        arrays: dict[str, Any] = {name: value.astype(dtype) for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **arrays)


def _norm(vector: Array) -> float:
    return float(np.linalg.norm(vector))


def _adjustment(apart: float, unsettled: float) -> float:
    """A larger step ties x closer to its copy, and slows it down."""
    if apart > IMBALANCE * unsettled:
        return ADJUSTMENT
    return 1 / ADJUSTMENT if unsettled > IMBALANCE * apart > 0 else 1.0


class ADMM:
    def __init__(self, A: Model, L: Penalty, *, one_norm: bool, floor: Floor, offset: Array | float = 0.0) -> None:
        """Its unknown is x less `offset`, a null vector of L, and its data must be b less A times that."""
        self.A, self.L, self.one_norm, self.nonnegative = A, L, one_norm, floor is not None
        self.offset = offset if np.any(offset) else 0.0
        self.floor = 0.0 if floor is None else floor - self.offset
        framed = isinstance(A.source, FramedBlur)
        self.bound = L.fft_bound(A.source.image_shape, A.source.grid) if framed else None
        self.cosines = make_preconditioner(A, L) if self.bound is None else None
        self.mean_model = (self.cosines.mean_model if self.cosines else mean_column_square(A)) or 1.0
        """The mean of the diagonal of AᵀA."""
        self.by_transforms = self.bound is not None or bool(self.cosines and self.cosines.exact)

    def _precision(self, b: Array, mu: float, tolerance: float) -> type:
        """Single precision halves the time, and is far finer than the tolerance unless the data are nearly exact."""
        size = _norm(b) / np.sqrt(len(b))
        moderate = 1e-6 < size < 1e6 and 1e-6 * size < mu**2 < 1e6 * size and tolerance > 1e-4
        return np.float32 if moderate and self.one_norm and self.by_transforms else np.float64

    def _quadratic(self, b: Array, x: Array, price: Array | None) -> XUpdate:
        if self.bound is not None:
            return FftUpdate(self.A.source, self.L, b, self.bound, x, price)
        if self.cosines and self.cosines.exact:
            return DctUpdate(self.A, b, self.cosines, x.dtype.type)
        return CgUpdate(self.A, self.L, b, self.cosines, x)

    def _cold(self, quadratic: XUpdate, zero: Array, mu: float) -> State:
        """A smooth solution shows how large L x is, and that gives first guesses of the steps."""
        quadratic.prepare(0.4 * self.mean_model / (self.L.norm or 1.0) ** 2 if self.one_norm else mu**2, 0.0)
        x = quadratic.smooth(zero)
        z = self.L.times(x)
        z_step = mu**2 / (_norm(z) / math.sqrt(len(z)) or 1e-3 * float(np.abs(x).max()) or 1.0)
        w_step = 0.15 * self.L.norm * math.sqrt(self.mean_model * (z_step if self.one_norm else mu**2))
        return State(x, z, 0 * z, self._clipped(x), zero, z_step, w_step, mu)

    def _start(self, b: Array, mu: float, start: State | None, dtype: type) -> tuple[State, XUpdate]:
        if start and start.mu:
            state, ratio = start.in_precision(dtype), mu / start.mu
            state.z_step, state.z_price = ratio**2 * state.z_step, ratio**2 * state.z_price
            state.w_step, state.mu = ratio * state.w_step, mu
            quadratic = self._quadratic(b, state.x, state.data_price)
        else:
            zero: Array = np.zeros(self.A.shape[1], dtype)
            quadratic = self._quadratic(b, zero, None)
            state = self._cold(quadratic, zero, mu)
        state.z_step = max(state.z_step, 1e-12 * self.mean_model)
        state.w_step = max(state.w_step, 1e-6 * self.mean_model) if self.nonnegative else 0.0
        return state, quadratic

    def _push(self, state: State) -> Array:
        push = state.w_step * state.w - state.w_price if self.nonnegative else 0
        if self.one_norm:
            return self.L.adjoint_times(state.z_step * state.z - state.z_price) + push
        return np.asarray(push)

    def _shrink(self, state: State, rough: Array) -> None:
        """The step in z, and in its multiplier. It runs in place, since it would otherwise cost as much as the rest."""
        aim = rough - state.z
        aim *= RELAXATION
        aim += state.z
        aim += state.z_price * (1 / state.z_step)
        held = self.L.shrinkage(aim, max(state.mu**2 / (2 * state.z_step), float(np.finfo(aim.dtype).tiny)))
        held *= aim
        aim -= held
        held *= state.z_step
        state.z, state.z_price = aim, held

    def _clipped(self, x: Array) -> Array:
        return np.maximum(x, self.floor).astype(x.dtype, copy=False)

    def _clip(self, state: State) -> None:
        aim = RELAXATION * state.x + (1 - RELAXATION) * state.w + state.w_price / state.w_step
        state.w = self._clipped(aim)
        state.w_price = state.w_step * (aim - state.w)

    def minimize(self, b: Array, mu: float, start: State | None, *, tolerance: float = TOLERANCE) -> State:
        """Stops where the objective is within about `tolerance` of its minimum."""
        state, quadratic = self._start(b, float(mu), start, self._precision(b, mu, tolerance))
        head_start, floor = HEAD_START if start else 0, 1e-14 * float(b @ b) + 1e-300
        for state.iterations in range(CHECK_EVERY, MOST_ITERATIONS + 1, CHECK_EVERY):
            quadratic.prepare(state.z_step if self.one_norm else state.mu**2, state.w_step)
            for _ in range(CHECK_EVERY):
                before = replace(state)
                state.x = quadratic.solve(state.x, self._push(state))
                if self.one_norm:
                    self._shrink(state, self.L.times(state.x))
                if self.nonnegative:
                    self._clip(state)
            stage(f"iteration {state.iterations} at μ = {mu:.3g}", state.iterations / (state.iterations + 60))
            preview(lambda: self.solution(state))
            gap = self._gap(state, before, quadratic, max(state.iterations + head_start, 20), floor)
            state.converged = sum(gap) <= tolerance
            if state.converged or quadratic.work > MOST_WORK:
                break
            if gap.inexact > gap.rough + gap.negative + gap.unsettled:
                quadratic.tighten()
            if state.iterations <= ADJUST_UNTIL:
                state.z_step *= _adjustment(gap.rough, gap.unsettled)
                state.w_step *= _adjustment(gap.negative, gap.unsettled)
        state.data_price, state.work = quadratic.price(), quadratic.work
        return state

    def _penalty(self, rough: Array, mu: float) -> float:
        return mu**2 * (self.L.one_norm(rough) if self.one_norm else _norm(rough) ** 2)

    def _gap(self, state: State, before: State, quadratic: XUpdate, age: int, floor: float) -> Gap:
        """The Lagrangian at the present multipliers is a lower bound of the minimum, but for its own gradient in x.

        That is weighed with the way that x has left to go, taken as a quarter of its `age` at its present pace.
        """
        x, rough = state.x, self.L.times(state.x)
        penalty, loose, negative = self._penalty(rough, state.mu), 0.0, 0.0
        value = quadratic.misfit(x) + penalty
        # The gradient follows from the equation that the step in x has solved, with no product with A.
        slope = state.w_price - before.w_price - state.w_step * (x - before.w)
        if self.one_norm:
            slope = slope + self.L.adjoint_times(state.z_price - before.z_price - state.z_step * (rough - before.z))
            loose = penalty - 2 * float(np.sum(state.z_price * rough, dtype=float))
        if self.nonnegative:
            clipped = self._clipped(x)
            clipped_value = quadratic.misfit(clipped) + self._penalty(self.L.times(clipped), state.mu)
            negative = abs(clipped_value - value - 2 * float(state.w_price @ (x - self.floor)))
        way = 2 * _norm(x - before.x) * age / 4
        unsettled, inexact = way * _norm(slope), way * max(_norm(slope - quadratic.left()) - _norm(slope), 0)
        return Gap(*(part / (value + floor) for part in (loose, negative, unsettled, inexact)))

    def solution(self, state: State) -> Array:
        x = state.x.astype(float)
        return (self._clipped(x) if self.nonnegative else x) + self.offset
