"""Checking a randomized solution against the full problem, with a few products with A."""

import numpy as np

from regcore.checks import Array
from regcore.factorizations.standard_form import visible_null_space
from regcore.families.spectral import SpectralFamily
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty

STEPS = 8
FEW_STEPS, STILL = 3, 1e-4
"""The check ends after the few steps where they moved the solution by less than this fraction."""
TOLERANCE = 0.02
"""A solution is doubted when the check moves it by more than this fraction."""


class _Descent:
    """Conjugate directions for ‖A x − b‖² + μ² ‖L x‖², starting at its minimum over a basis.

    The basis is already orthogonal in the inner product (A x)ᵀ(A z) + μ² (L x)ᵀ(L z), so enlarging it by one
    direction and solving again costs a few vector operations.
    """

    def __init__(self, A: Model, L: Penalty, family: SpectralFamily, mu: float) -> None:
        self.A, self.L, self.basis, self.mu = A, L, family.basis, mu
        self.x, self.residual = family.solutions(mu)[:, 0], family.residuals(mu)[:, 0]
        self.transposed = L.transposed
        self.taken: list[tuple[Array, Array, Array]] = []

    def _conjugate(self, d: Array) -> tuple[Array, Array]:
        """d less its part in the subspace so far, and A times that."""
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
        """Minimize along what is new in `direction`. False where nothing is."""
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
        """The direction of steepest descent, preconditioned by (LᵀL)†."""
        inverse = self.L.inverse
        pull = self.A.adjoint_times(self.residual[:, None])
        pull -= self.mu**2 * (self.transposed @ (self.L @ self.x))[:, None]
        direction = inverse.lift(inverse.lift_adjoint(pull))[:, 0]
        return direction / (np.abs(direction).max() or 1.0)


def _descended(A: Model, L: Penalty, family: SpectralFamily, mu: float) -> tuple[Array, Array]:
    """Tikhonov's solution, before and after N(L) and a few gradients of the full problem join the subspace."""
    descent = _Descent(A, L, family.continuous, mu)
    start = descent.x
    if family.stand_ins:
        for direction in visible_null_space(A, L)[1].T:
            descent.step(direction)
    steps = STEPS if L.inverse.width else 0
    for step in range(1, steps + 1):
        if not descent.step(descent.gradient()):
            break
        if step >= FEW_STEPS and np.linalg.norm(descent.x - start) < STILL * np.linalg.norm(start):
            break
    return start, descent.x


def sketch_gap(
    A: Model, L: Penalty, family: SpectralFamily, parameter: float, exact: SpectralFamily | None = None
) -> float:
    """The relative distance from the exact regularized solution: an estimate, unless the `exact` family is at hand.

    Other filters are judged by Tikhonov's solution with the same cut-off.
    """
    mu = family.cutoff(parameter)
    if exact:
        gap = apart(family.continuous.solutions(mu)[:, 0], exact.continuous.solutions(mu)[:, 0])
    else:
        gap = apart(*_descended(A, L, family, mu))
    return max(gap, _damped_tail(A, family, parameter)) if family.filter.power == 1 else gap


def apart(x: Array, z: Array) -> float:
    size = min(np.linalg.norm(x), np.linalg.norm(z)) or max(np.linalg.norm(x), np.linalg.norm(z))
    return float(np.linalg.norm(x - z) / size) if size else 0.0


def _damped_tail(A: Model, family: SpectralFamily, mu: float) -> float:
    """Damping never shuts a component out, so those beyond the sketch matter about as much as its last quarter."""
    basis, count = family.basis, len(family.gamma)
    if count + basis.nullity < (basis.samples or 0) or count + basis.nullity >= min(A.shape):
        return 0.0
    x = family.solutions(mu)[:, 0]
    tail = np.where(np.arange(count) >= 0.75 * count, family.factors(mu)[0] * family.naive, 0)
    return apart(x, x - basis.X @ tail)


def sketch_doubt(A: Model, L: Penalty, family: SpectralFamily, parameter: float, exact: SpectralFamily | None) -> str:
    if (gap := sketch_gap(A, L, family, parameter, exact)) <= TOLERANCE:
        return ""
    remedies = ["a larger l (samples)"]
    if family.sketch_ignores_penalty:
        if family.stand_ins:
            remedies.append("adding the null space of L")
        remedies.append("the method rsvd")
    amount = "more than its own size" if gap > 1 else f"{gap:.0%}"
    return (
        f"The sketch with l = {family.samples} misses part of the exact regularized solution: a check against "
        f"the full problem moved this one by {amount}. Try {', '.join(remedies)}, or an exact method."
    )
