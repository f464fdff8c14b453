"""The noise in the data, and the doubts that follow from it."""

import numpy as np

from regcore.checks import Array
from regcore.solving.family import Family
from regcore.solving.nonnegative import Nonnegative
from regcore.solving.rules import RULES

NOISE_SHARE = 0.15
"""A solution is doubted when its expected noise is above this fraction of its norm."""
MISFIT = 5
"""A residual is doubted when it is above this multiple of the noise."""
WELL_CONDITIONED = 100


def noise_deviation(family: Family) -> float:
    """An estimate of the standard deviation of each entry of b: ρ / √(m − q − Σ f) at robust GCV's μ.

    It does not use the solution's own parameter, which may leave signal in the residual, or no residual at all.
    """
    path = family.tikhonov.path(RULES["robust-gcv"].pick(family.tikhonov).parameter)
    return float(path.rho[0] / np.sqrt(path.freedom[0])) if path.freedom[0] > 0 else 0.0


def _noise_sentence(family: Family, noise_in_x: float, x: Array) -> str:
    if not x.any() or (share := noise_in_x / float(np.linalg.norm(x))) <= NOISE_SHARE:
        return ""
    amount = "as large as the solution itself" if share > 0.8 else f"about {share:.0%} of its size"
    stronger = "a smaller k" if family.filter.discrete else "a larger μ"
    return (
        f"Much of this solution may be amplified noise: the noise expected in it is {amount}. "
        f"Try {stronger}, another rule, or another L."
    )


def _mostly_left(family: Family, size: float) -> bool:
    return bool(size > 0.5 * np.linalg.norm(family.b))


def noise_doubt(family: Family, parameter: float, x: Array) -> str:
    basis, gamma, deviation = family.basis, family.gamma, noise_deviation(family)
    flat = len(gamma) and gamma[0] < WELL_CONDITIONED * gamma[-1]
    if flat and _mostly_left(family, deviation * np.sqrt(len(family.b))):
        # On a flat spectrum signal looks like noise, so the estimate means nothing, and little can be amplified.
        return ""
    gains = family.factors(parameter)[0] * basis.lengths / gamma
    return _noise_sentence(family, deviation * float(np.sqrt(gains @ gains + np.sum(basis.X0**2))), x)


def _far_above(family: Family, rho: float, usual: float) -> bool:
    noise = noise_deviation(family) * np.sqrt(len(family.b))
    return bool(rho > max(MISFIT * max(noise, usual), 1e-8 * np.linalg.norm(family.b)))


def signal_doubt(family: Family, parameter: float) -> str:
    """For a rule that has regularized far too much."""
    rho = family.path(parameter).rho[0]
    if _mostly_left(family, rho):
        return (
            "The rule takes most of b for noise, as it may when A is well conditioned. Unless the data are that "
            "noisy, the solution is too smooth: regularize less by hand, or use the discrepancy principle."
        )
    if not _far_above(family, rho, 0.0):
        return ""
    return (
        f"The rule has left signal in the residual, which is more than {MISFIT} times the estimated noise, so the "
        "solution is probably too smooth. Try another rule."
    )


def constraint_doubt(family: Family, parameter: float, solver: Nonnegative, x: Array, rho: float) -> str:
    """x ≥ 0 suppresses noise that the linear estimate would count, so the noise in x is found by solving again."""
    if _far_above(family, rho, family.path(parameter).rho[0]):
        return (
            f"With x ≥ 0 the residual is more than {MISFIT} times that without it: no nonnegative solution fits "
            "these data. Drop the constraint, or check the sign of b and its baseline."
        )
    scatter = solver.perturbed(family.b, noise_deviation(family), 5) - x
    return _noise_sentence(family, float(np.sqrt(np.mean(np.sum(scatter**2, axis=1)))), x)
