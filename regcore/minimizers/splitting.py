"""The 1-norm and x ≥ 0 by products alone: ADMM with over-relaxation (Boyd and others, 2011).

It splits off z = L x for the 1-norm, and w = x for the constraint. The step in x is exact where cosines diagonalize
it, and otherwise a few steps of conjugate gradients from the last x.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from regcore.checks import Array
from regcore.minimizers.preconditioners import cosines_of
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.progress import preview, stage
from regcore.randomness import Stream, generator

RELAXATION = 1.8
TOLERANCE = 2e-3
MOST_ITERATIONS, CHECK_EVERY = 1500, 5
MOST_INNER_STEPS, INNER_REDUCTION = 15, 0.4
IMBALANCE, ADJUSTMENT, ADJUST_UNTIL = 4.0, 1.7, 300


class Gap(NamedTuple):
    """The parts of the objective's distance from its minimum, each as a fraction of the objective."""

    rough: float
    """Since L x is not yet z."""
    negative: float
    """Since x is not yet nonnegative."""
    unsettled: float
    """Since x is still on its way."""


@dataclass
class State:
    """The multipliers are those of the objective halved, and do not depend on the steps, so any μ can start from it."""

    x: Array
    normal_x: Array
    """AᵀA x, where the step in x is iterative."""
    z: Array
    z_price: Array
    w: Array
    w_price: Array
    z_step: float = 0.0
    w_step: float = 0.0
    weight: float = 0.0
    converged: bool = False
    iterations: int = 0


def _norm(vector: Array) -> float:
    return float(np.sqrt(vector @ vector))


def _adjustment(apart: float, unsettled: float) -> float:
    """A larger step ties x closer to its copy, and slows it down."""
    if apart > IMBALANCE * unsettled:
        return ADJUSTMENT
    return 1 / ADJUSTMENT if unsettled > IMBALANCE * apart > 0 else 1.0


class Splitting:
    def __init__(self, A: Model, L: Penalty, *, one_norm: bool, nonnegative: bool) -> None:
        self.A, self.L, self.one_norm, self.nonnegative = A, L, one_norm, nonnegative
        self.cosines = cosines_of(A, L)
        n = A.shape[1]
        if self.cosines:
            self.mean_model = float(self.cosines.model.mean())
        else:
            self.mean_model = _norm(self._adjoint(generator(0, Stream.PROBE).standard_normal(A.shape[0]))) ** 2 / n
        self.mean_model = self.mean_model or 1.0

    def _adjoint(self, y: Array) -> Array:
        return self.A.adjoint_times(y[:, None])[:, 0]

    def _step_in_x(self, state: State, right: Array, weight: float, reduction: float) -> None:
        """Toward the solution of (AᵀA + weight LᵀL + w_step I) x = right."""
        L, shift = self.L, state.w_step
        if self.cosines and self.cosines.exact:
            state.x = self.cosines.solve(right, weight, shift)
            return

        def rest(x: Array) -> Array:
            return weight * (L.transposed @ (L @ x)) + shift * x

        left, direction, last = right - state.normal_x - rest(state.x), np.zeros(len(right)), 1.0
        enough = 0.0
        for _ in range(MOST_INNER_STEPS):
            guided = self.cosines.solve(left, weight, shift) if self.cosines else left
            if (size := left @ guided) <= enough:
                return
            enough = enough or reduction**2 * size
            direction, last = guided + size / last * direction, size
            normal = self._adjoint(self.A.times(direction[:, None])[:, 0])
            product = normal + rest(direction)
            length = size / (direction @ product)
            state.x, state.normal_x = state.x + length * direction, state.normal_x + length * normal
            left = left - length * product

    def _start(self, pull: Array, mu: float) -> State:
        """A smooth solution, which shows how large L x is."""
        p, n = self.L.shape
        state = State(np.zeros(n), np.zeros(n), np.zeros(p), np.zeros(p), np.zeros(n), np.zeros(n))
        weight = 0.4 * self.mean_model / (self.L.norm or 1.0) ** 2 if self.one_norm else mu**2
        self._step_in_x(state, pull, weight, 1e-3)
        state.z, state.w = self.L @ state.x, np.maximum(state.x, 0)
        return state

    def _set_steps(self, state: State, mu: float) -> None:
        """First guesses, or those of the last μ carried over. The iteration adjusts them."""
        if state.weight:
            ratio = mu**2 / state.weight
            state.z_step, state.z_price, state.w_step = (
                ratio * state.z_step,
                ratio * state.z_price,
                ratio**0.5 * state.w_step,
            )
        else:
            size = _norm(state.z) / np.sqrt(len(state.z)) or 1e-3 * np.abs(state.x).max() or 1.0
            state.z_step = mu**2 / size
            rough = (state.z_step if self.one_norm else mu**2) * self.L.norm**2 / 4
            state.w_step = 0.3 * np.sqrt(self.mean_model * rough) if self.nonnegative else 0.0
        state.z_step = max(state.z_step, 1e-12 * self.mean_model)
        state.w_step = max(state.w_step, 1e-6 * self.mean_model) if self.nonnegative else 0.0
        state.weight = mu**2

    def minimize(self, b: Array, mu: float, start: State | None, *, tolerance: float = TOLERANCE) -> State:
        """Stops where the objective is within about `tolerance` of its minimum."""
        L, pull = self.L, self._adjoint(b)
        state = replace(start) if start else self._start(pull, mu)
        self._set_steps(state, mu)
        state.converged = False
        for state.iterations in range(1, MOST_ITERATIONS + 1):
            right, before = pull, replace(state)
            if self.one_norm:
                right = right + L.transposed @ (state.z_step * state.z - state.z_price)
            if self.nonnegative:
                right = right + (state.w_step * state.w - state.w_price)
            self._step_in_x(state, right, state.z_step if self.one_norm else mu**2, INNER_REDUCTION)
            if self.one_norm:
                rough = L @ state.x
                aim = RELAXATION * rough + (1 - RELAXATION) * state.z + state.z_price / state.z_step
                limit = mu**2 / (2 * state.z_step)
                held = aim * (limit / np.maximum(L.magnitudes(aim), max(limit, 1e-300)))
                state.z, state.z_price = aim - held, state.z_step * held
            if self.nonnegative:
                aim = RELAXATION * state.x + (1 - RELAXATION) * state.w + state.w_price / state.w_step
                state.w, state.w_price = np.maximum(aim, 0), state.w_step * np.minimum(aim, 0)
            if state.iterations % CHECK_EVERY == 0:
                stage(f"iteration {state.iterations} at μ = {mu:.3g}", state.iterations / (state.iterations + 60))
                preview(lambda: self.solution(state))
                gap = self._gap(state, before, b, mu)
                if sum(gap) <= tolerance:
                    state.converged = True
                    break
                if state.iterations <= ADJUST_UNTIL:
                    state.z_step *= _adjustment(gap.rough, gap.unsettled)
                    state.w_step *= _adjustment(gap.negative, gap.unsettled)
        return state

    def _terms(self, x: Array, b: Array, mu: float) -> tuple[Array, Array, float]:
        """A x − b, L x and the penalty."""
        rough = self.L @ x
        size = self.L.one_norm(rough) if self.one_norm else float(rough @ rough)
        return self.A.times(x[:, None])[:, 0] - b, rough, mu**2 * size

    def _gap(self, state: State, before: State, b: Array, mu: float) -> Gap:
        """The Lagrangian at the present multipliers is a lower bound of the minimum, but for its own gradient in x.

        That is weighed with the way that x has left to go, taken as a quarter of its iterations at its present pace.
        """
        misfit, rough, penalty = self._terms(state.x, b, mu)
        value = misfit @ misfit + penalty
        held = state.z_price if self.one_norm else mu**2 * rough
        slope = self._adjoint(misfit) + self.L.transposed @ held + state.w_price
        unsettled = 2 * _norm(slope) * _norm(state.x - before.x) * max(state.iterations, 20) / 4
        loose, negative = penalty - 2 * held @ rough if self.one_norm else 0.0, 0.0
        if self.nonnegative and (state.x.min() < 0 or state.w_price.any()):
            misfit, _, penalty = self._terms(self.solution(state), b, mu)
            negative = abs(misfit @ misfit + penalty - value - 2 * state.w_price @ state.x)
        scale = value + 1e-14 * b @ b + 1e-300
        return Gap(loose / scale, negative / scale, unsettled / scale)

    def solution(self, state: State) -> Array:
        return np.maximum(state.x, 0) if self.nonnegative else state.x
