"""The rule has left signal in the residual."""

import numpy as np

from regcore.families.family import Family
from regcore.solving.doubts.noise import mostly_left, noise_for

MISFIT = 5
"""A residual is doubted when it is above this multiple of the noise."""


def far_above(family: Family, rho: float, usual: float, deviation: float) -> bool:
    noise = deviation * np.sqrt(len(family.b))
    return bool(rho > max(MISFIT * max(noise, usual), 1e-8 * np.linalg.norm(family.b)))


def signal_doubt(family: Family, parameter: float) -> str:
    """For a rule that has regularized far too much."""
    rho = family.path(parameter).rho[0]
    if mostly_left(family, rho):
        return (
            "The rule takes most of b for noise, as it may when A is well conditioned. Unless the data are that "
            "noisy, the solution is too smooth: regularize less by hand, or use the discrepancy principle."
        )
    least = family.least_residual()
    if not far_above(family, rho, least[0] if least else 0.0, noise_for(family, parameter)):
        return ""
    return (
        f"The rule has left signal in the residual, which is more than {MISFIT} times the estimated noise, so the "
        "solution is probably too smooth. Try another rule."
    )


def guess_doubt(family: Family, parameter: float) -> str:
    """With a guess x0, the family's b is b − A x0. That may well be all noise."""
    if family.path(parameter).rho[0] < 0.9 * np.linalg.norm(family.b):
        return ""
    return "The rule takes nearly all of b − A x0 for noise, so x is little more than the guess x0."
