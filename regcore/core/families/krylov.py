"""These families solve the problem within a Krylov subspace that is grown from b."""

from collections.abc import Callable
from functools import partial

import numpy as np

from regcore._util.lazy import Once, Reusable
from regcore._util.progress import preview, stage
from regcore.core.families.cgls import CglsFamily
from regcore.core.families.family import Family
from regcore.core.families.filters import TIKHONOV
from regcore.core.families.paths import Spectrum
from regcore.core.families.spectral import SpectralFamily
from regcore.core.minimizers.krylov import PATIENCE, Krylov
from regcore.core.minimizers.subspace import Subspace

Chooser = Callable[[Family], float]

DESCENT = 4.0
"""The largest factor by which μ falls from one round to the next. A rule of thumb.

It is limited because a small subspace makes a small μ look better than it is.
"""
SPREAD = 1.3
"""Steps aim this factor to either side of μ in turn, since a rule also needs the slope there. A rule of thumb."""
DRAWN_TOLERANCE = 3e-3
"""The convergence tolerance at a μ that is only needed for curves. A rule of thumb."""
RULE_PATIENCE = 2 * PATIENCE
"""The number of steps after which conjugate gradients may take over, where a rule chooses μ. A rule of thumb."""
STRIDE, MOST_STRIDES = 10**0.5, 8
"""The factor in μ of one widening of the range, and the most widenings to each side. Both are rules of thumb."""


class KrylovFamily(SpectralFamily):
    """This family holds Tikhonov's solutions within a Krylov subspace.

    The subspace holds too few components to count the degrees of freedom, so probes z add the rest.

    With H the influence matrix and H_V that within the subspace, tr H = tr H_V + E[zᵀ(H − H_V) z] (Girard 1989, with a
    control variate). The last term vanishes where the subspace holds all that matters.
    """

    method = "krylov"

    def __init__(self, krylov: Krylov, *, settled: bool = True) -> None:
        basis = krylov.main.basis()
        super().__init__(basis, krylov.main.b, TIKHONOV)
        self.passes, self._settled = krylov.passes, settled
        if krylov.is_exact:
            return
        gammas, counts = [self.gamma], [1 - np.mean((basis.U.T @ krylov.signs.T) ** 2, axis=1)]
        for probe in (probe for probe in krylov.probes if probe.image.rank):
            small = probe.small_basis()
            gammas.append(small.gamma)
            counts.append((small.U.T @ probe.data) ** 2 / len(krylov.probes))
        own, count = self.spectrum, np.concatenate(counts)
        data, solution = (np.pad(values, (0, len(count) - len(values))) for values in (own.data, own.solution))
        spare = self.rows - self.nullity - count.sum()
        self.spectrum = Spectrum(np.concatenate(gammas), count, data, solution, own.outside, spare)

    def converged(self, parameter: float) -> bool:
        return self._settled


def _widen(krylov: Krylov, mu: float) -> tuple[float, float]:
    """Grow toward both sides of μ, half a decade at a time, while the steps last. Return the range of μ reached."""
    ends, strides = [mu, mu], {0: 1 / STRIDE, 1: STRIDE}
    budget = krylov.steps + max(3 * PATIENCE, krylov.steps)
    for done in range(MOST_STRIDES):
        stage("growing the Krylov subspace for the curves", done / MOST_STRIDES)
        for side, stride in list(strides.items()):
            # A μ that would take most of the remaining steps is not worth them.
            if _settle(krylov, ends[side] * stride, DRAWN_TOLERANCE, (krylov.steps + budget) // 2):
                ends[side] *= stride
            else:
                del strides[side]
    return min(ends[0], mu / SPREAD), ends[1] * SPREAD


def _take_steps(krylov: Krylov, mu: float, spaces: list[Subspace], steps: int) -> None:
    """Take `steps` steps in each of `spaces`. With the cosine preconditioner, aim to either side of μ in turn."""
    for _ in range(steps):
        if krylov.full:
            return
        if not krylov.cosines:
            krylov.step(mu, spaces)
        elif krylov.steps % 2:
            krylov.step(mu * SPREAD, spaces)
        else:
            krylov.step(mu / SPREAD, spaces)


def _convergence_window(krylov: Krylov) -> int:
    """Return the number of steps over which convergence is judged.

    Slow convergence makes small changes, so they are summed over more steps as the subspace grows.
    """
    return max(3, krylov.steps // 6)


def _settle(krylov: Krylov, mu: float, tolerance: float, last_step: int) -> bool:
    """Grow the subspaces until they converge at μ or reach `last_step`, and tell whether they converged."""
    spaces = krylov.spaces if krylov.cosines else krylov.unsettled(mu, tolerance, _convergence_window(krylov))
    first_step = krylov.steps
    while spaces and not krylov.full and krylov.steps < last_step:
        window = max(4, (krylov.steps - first_step) // 4)
        _take_steps(krylov, mu, spaces, window)
        spaces = krylov.unsettled(mu, tolerance, window)
    return not spaces


def _report_progress(krylov: Krylov, family: Family, parameter: float) -> None:
    """Report the step count and a preview of the solution."""
    stage(f"Krylov step {krylov.steps}", krylov.steps / (krylov.steps + PATIENCE))
    preview(lambda: family.solutions(parameter)[:, 0])


def _converge(
    krylov: Krylov, choose: Chooser, target: float | None, patience: float = np.inf
) -> tuple[KrylovFamily, float]:
    """Grow the subspace and choose μ in turns, until the solution at the chosen μ has converged.

    The first steps aim at `target`, if there is one. After `patience` steps the subspace is given up, where conjugate
    gradients would do better.
    """
    if target is None:
        target = krylov.cosines.first_mu if krylov.cosines else 0.0
    spaces = krylov.spaces
    while True:
        window = _convergence_window(krylov)
        _take_steps(krylov, target, spaces, window)
        family = KrylovFamily(krylov)
        pick = choose(family)
        _report_progress(krylov, family, max(pick, target / DESCENT))
        # Without cosines the subspace hardly depends on μ, so it can be judged at a μ that it was not grown for.
        arrived = krylov.cosines is None or target / SPREAD <= pick <= target * SPREAD
        spaces = krylov.unsettled(pick, krylov.tolerance, window) if arrived else krylov.spaces
        if pick == family.grid[-1] and krylov.steps < PATIENCE and not krylov.is_exact:
            # At the largest μ any subspace has converged, also one that is still too small to show the signal.
            spaces, pick = krylov.spaces, family.spectral_range[0] if family.varies else pick
        tired = krylov.steps >= patience or (krylov.full and patience < np.inf)
        if spaces and tired and krylov.suits_gradients(pick):
            family.cg_start = max(2 * pick, krylov.cosines.balance) if krylov.cosines else 2 * pick
        if not spaces or krylov.full or family.cg_start is not None:
            # The probes only sharpen the rule's curve, and x is right at its μ without them.
            family._settled = krylov.main not in spaces
            return family, pick or family.grid[0].item()
        target = max(pick, target / DESCENT) if krylov.cosines else pick


def _grow_again(begin: Callable[[], Krylov], grow: Callable[..., object], *arguments: object) -> Krylov:
    """Return a second copy of a subspace, by growing it in the same way."""
    grow(krylov := begin(), *arguments)
    return krylov


def tikhonov_family(
    begin: Callable[[], Krylov], choose: Chooser, given: float | None, *, wide: bool, to_the_end: bool
) -> KrylovFamily:
    """Grow a subspace for the `given` μ, or for the one that `choose` picks, and return its family.

    With `wide`, the choice is made again once the subspace is accurate far to both sides of the first. `to_the_end`
    keeps to the subspace however slow it is, for a rule that needs its spectrum.
    """
    patience = np.inf if to_the_end else RULE_PATIENCE if given is None else PATIENCE
    krylov = begin()
    family, mu = _converge(krylov, choose, given, patience)
    if family.cg_start is not None:
        return family
    if not wide or krylov.full:
        spare = Reusable(krylov, partial(_grow_again, begin, _converge, choose, given, patience))
        family.wider = Once(_widened, spare, mu, family.converged(mu))
        return family
    low, high = _widen(krylov, mu)
    family, mu = _converge(krylov, choose, choose(KrylovFamily(krylov)))
    family.reach = min(low, mu), max(high, mu)
    return family


def _widened(spare: Reusable[Krylov], mu: float, settled: bool) -> KrylovFamily:
    """Return the family after growing the subspace for a range of μ around this one."""
    reach = _widen(krylov := spare.take(), mu)
    family = KrylovFamily(krylov, settled=settled)
    family.reach = reach
    return family


def _least_robust_gcv(family: Family) -> float:
    return float(np.argmin(family.robust_gcv(family.grid_path)))


def _run_to(krylov: Krylov, steps: int) -> CglsFamily:
    """Grow the subspace to `steps` steps, and return the iterates of CGLS within it.

    The first k steps of CGLS lie within a subspace of k steps, so they are those of the projected problem.
    """
    while krylov.steps < max(steps, 1) and not krylov.full and krylov.main not in krylov.spent:
        stage(f"Krylov step {krylov.steps}", krylov.steps / max(steps, 1))
        krylov.step(0.0, krylov.spaces)
    return CglsFamily(KrylovFamily(krylov), krylov.steps, further=False)


def _run_past_the_pick(krylov: Krylov, choose: Chooser) -> CglsFamily:
    """Run CGLS to at least 2 k + 5 steps, for the k that `choose` picks, or until it can go no further."""
    steps = 20
    while True:
        family = _run_to(krylov, steps)
        pick = choose(family)
        ended = krylov.main in krylov.spent or family.grid[-1] < krylov.steps
        if 2 * pick + 5 <= steps or ended or krylov.full:
            return family
        steps = int(max(1.5 * steps, min(2 * pick + 5, 2 * steps)))


def _run_further(spare: Reusable[Krylov]) -> CglsFamily:
    return _run_past_the_pick(spare.take(), _least_robust_gcv)


def cgls_family(begin: Callable[[], Krylov], choose: Chooser, given: int | None) -> CglsFamily:
    """Return the iterates of CGLS up to the `given` k, or to well beyond the one that `choose` picks."""
    if given is None:
        return _run_past_the_pick(begin(), choose)
    family = _run_to(krylov := begin(), given)
    family.wider = Once(_run_further, Reusable(krylov, partial(_grow_again, begin, _run_to, given)))
    return family
