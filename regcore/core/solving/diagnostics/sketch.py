"""These checks compare a randomized solution with the full problem, by a few products with A."""

from typing import NamedTuple

import numpy as np

from regcore._util.checks import Array
from regcore._util.formats import counted
from regcore._util.messages import Message, hint
from regcore.core.factorizations.memory import fits_in_memory
from regcore.core.factorizations.row_space import row_space_floor
from regcore.core.families.spectral import SpectralFamily
from regcore.core.minimizers.conjugate_gradients import stopping_size
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.background import (
    VARIATION_FACTOR,
    background_size,
    fitted_noise,
    is_significant,
    solution_size,
    variation_norm,
)

STEPS = 8
"""The most gradients of the full problem that the check adds to the subspace. A rule of thumb."""
FEW_STEPS, STILL = 3, 1e-4
"""From FEW_STEPS steps on, the check ends if x has moved by less than the fraction STILL. Rules of thumb."""
TOLERANCE = 0.02
"""A solution gets a warning when the check moves it by more than this fraction.

The limits of the warnings were tuned on shaw, gravity and phillips. benchmarks/reliability.py measures them.
"""


class _ConjugateDirections:
    """This class minimizes ‖A x − b‖² + μ² ‖L x‖² by conjugate directions, starting at the minimum over a basis.

    The basis is already orthogonal in the inner product (A x)ᵀ(A z) + μ² (L x)ᵀ(L z), so enlarging it by one
    direction and solving again costs a few vector operations.
    """

    def __init__(self, A: Model, L: Penalty, family: SpectralFamily, mu: float) -> None:
        self.A, self.L, self.basis, self.mu = A, L, family.basis, mu
        self.x, self.residual = family.solutions(mu)[:, 0], family.residuals(mu)[:, 0]
        self.transposed = L.transposed
        self.taken: list[tuple[Array, Array, Array]] = []

    def _conjugate(self, d: Array) -> tuple[Array, Array]:
        """Return d less its part in the subspace so far, and A times that."""
        basis, gamma, mu = self.basis, self.basis.gamma, self.mu
        Ad, Ld = self.A @ d, mu * (self.L @ d)
        along = (gamma * (basis.U.T @ Ad) + mu * (basis.X.T @ (self.transposed @ Ld))) / (gamma**2 + mu**2)
        free = basis.U0.T @ Ad
        weights = [Az @ Ad + Lz @ Ld for _, Az, Lz in self.taken]
        d, Ad = d - basis.X @ along - basis.X0 @ free, Ad - basis.U @ (gamma * along) - basis.U0 @ free
        for weight, (z, Az, _) in zip(weights, self.taken, strict=True):
            d, Ad = d - weight * z, Ad - weight * Az
        return d, Ad

    def step(self, direction: Array) -> bool:
        """Minimize along the part of `direction` that is outside the subspace, or return False if there is none."""
        # The first pass may cancel most digits, so the second takes a fresh product with A.
        rough = self._conjugate(direction)[0]
        d, Ad = self._conjugate(rough)
        Ld = self.mu * (self.L @ d)
        size = np.hypot(np.linalg.norm(Ad), np.linalg.norm(Ld))
        if size == 0 or np.linalg.norm(d) < 1e-3 * np.linalg.norm(rough):
            return False
        d, Ad, Ld = d / size, Ad / size, Ld / size
        length = self.residual @ Ad - self.mu * ((self.L @ self.x) @ Ld)
        self.x, self.residual = self.x + length * d, self.residual - length * Ad
        self.taken.append((d, Ad, Ld))
        return True

    def gradient(self) -> Array:
        """Return the direction of steepest descent, preconditioned by (LᵀL)†."""
        pull = self.A.adjoint_times(self.residual[:, None])
        pull -= self.mu**2 * (self.transposed @ (self.L @ self.x))[:, None]
        direction = self.L.inverse.solve_gram(pull)[:, 0]
        return direction / (np.abs(direction).max() or 1.0)


class SketchCheck(NamedTuple):
    """This compares a sketch's Tikhonov solution with the exact one at the same μ, or with an estimate of that."""

    gap: float
    """The distance between the two solutions, relative to `size`."""
    size: float
    exact: Array
    null_space_gap: float = 0.0
    """The distance by which adding the null space of L moves the solution, relative to `size`."""
    tolerance: float = TOLERANCE


def _descend(descent: _ConjugateDirections, family: SpectralFamily) -> None:
    """Let a few gradients of the full problem join the subspace."""
    start, size = descent.x, stopping_size(descent.x, variation_norm(family, descent.x))
    for step in range(1, (STEPS if descent.L.inverse.width else 0) + 1):
        if not descent.step(descent.gradient()):
            break
        if step >= FEW_STEPS and np.linalg.norm(descent.x - start) < STILL * size:
            break


def measure_gap(
    A: Model, L: Penalty, family: SpectralFamily, parameter: float, exact: SpectralFamily | None = None
) -> SketchCheck:
    """Estimate how far a sketch's solution is from the exact one, or measure that where `exact` is at hand.

    Other filters are judged by Tikhonov's solution with the same cut-off.
    """
    mu, tikhonov = family.cutoff(parameter), family.tikhonov
    descent = _ConjugateDirections(A, L, tikhonov, mu)
    x, misfit = descent.x, float(descent.residual @ descent.residual)
    if family.missing_nullity and family.basis.null_space:
        for direction in family.basis.null_space.visible[1].T:
            descent.step(direction)
    with_null_space = descent.x
    if exact:
        best, residual = exact.tikhonov.solutions(mu)[:, 0], exact.tikhonov.residuals(mu)[:, 0]
        fitted = fitted_noise(exact.tikhonov, mu)
    else:
        _descend(descent, family)
        best, residual, fitted = descent.x, descent.residual, fitted_noise(tikhonov, mu) + len(descent.taken)
    # A sketch that lacks the null space may fit worse than a background alone, and that shows a fault too.
    before = max(float(family.detrended @ family.detrended), misfit)
    after = float(residual @ residual) + (1e-8 * family.data_norm) ** 2
    varies = is_significant(before, after, fitted, family.rows - family.null_vectors.shape[1])
    deviation = float(np.sqrt(after / family.rows))
    sizes = [variation_norm(family, z) if varies else background_size(family, z, deviation) for z in (x, best)]
    size = min(sizes) or max(sizes) or 1.0
    gap = float(np.linalg.norm(x - best))
    if family.filter.power == 1:
        gap = max(gap, _damped_tail(A, family, parameter))
    tolerance = TOLERANCE * (VARIATION_FACTOR if varies and family.null_vectors.shape[1] else 1)
    return SketchCheck(gap / size, size, best, float(np.linalg.norm(x - with_null_space)) / size, tolerance)


def _damped_tail(A: Model, family: SpectralFamily, mu: float) -> float:
    """Estimate the norm of what a damped solution loses beyond the sketch.

    Damping never shuts a component out, so those beyond the sketch matter about as much as its last quarter.
    """
    basis, count = family.basis, len(family.gamma)
    if count + basis.nullity < (basis.samples or 0) or count + basis.nullity >= min(A.shape):
        return 0.0
    tail = np.where(np.arange(count) >= 0.75 * count, family.factors(mu)[0] * family.naive, 0)
    return float(np.linalg.norm(basis.X @ tail))


def _join_remedies(remedies: list[str]) -> Message:
    *others, last = remedies
    return Message(*(remedy + ", " for remedy in others), "or " if others else "", last)


def check_sketch(A: Model, L: Penalty, family: SpectralFamily, parameter: float, exact: SpectralFamily | None) -> str:
    """Warn if the sketch misses part of the exact solution, and name the remedies that can help."""
    check = measure_gap(A, L, family, parameter, exact)
    if check.gap <= check.tolerance:
        return ""
    amount = "more than its own size" if check.gap > 1 else f"{check.gap:.0%}"
    text = (
        f"The sketch with l = {family.samples} misses part of the exact regularized solution: a check against "
        f"the full problem moved this one by {amount}."
    )
    (m, n), ignores_penalty = A.shape, bool(family.basis.null_space) and not L.is_identity
    larger_helps = (family.samples or 0) < min(m, n)
    null_space_helps = check.null_space_gap > min(TOLERANCE, check.gap / 2)
    if ignores_penalty and m < n:
        floor, allowed = row_space_floor(A, L, family.basis.priors, check.exact), check.tolerance * check.size
        reason = " RGSVD's x lies in the row space of A, but A is wide and L leads the exact x out of that space"
        if floor is None and larger_helps:
            text += f"{reason}, so more samples may not close the gap."
        elif floor is None or not larger_helps or floor.plain > allowed:
            text += f"{reason}, so no l closes the gap."
            if floor and floor.plain > allowed >= floor.with_null_space:
                null_space_helps = True
            elif floor and floor.with_null_space > allowed:
                null_space_helps = False
            larger_helps = False
    remedies: list[str] = []
    remedies += [Message("a larger l", hint("samples"))] * larger_helps
    remedies += [Message("adding the null space of L", hint("augment", "null"))] * null_space_helps
    remedies += ["the method rsvd"] * ignores_penalty
    remedies.append("an exact method" if fits_in_memory(m, n) else "the method krylov")
    return f"{text} Try " + _join_remedies(remedies) + "."


def check_count(family: SpectralFamily, k: int) -> str:
    """Warn if a k given by hand also counts components that stand in for a null space of L that the sketch lacks."""
    extra = family.missing_nullity
    x, meant = family.solutions([k, k + extra]).T
    if not extra or np.linalg.norm(x - meant) <= TOLERANCE * solution_size(family, k + extra, meant):
        return ""
    return (
        f"This k also counts {counted(extra, 'component')} standing in for the null space of L. "
        f"To match an exact method at k = {k}, use k = {k + extra}, or add the null space of L."
    )
