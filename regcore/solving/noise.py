"""The noise in the data, and how much of it reaches the solution."""

import numpy as np

from regcore.checks import Array
from regcore.solving.family import Family
from regcore.solving.rules import RULES

NOISE_SHARE = 0.15
"""A solution is doubted when its expected noise is above this fraction of its norm."""
MISFIT = 5
"""A rule is doubted when its residual is above this multiple of the noise."""


def noise_deviation(family: Family) -> float:
    """An estimate of the standard deviation of each entry of b: ρ / √(m − q − Σ f) at robust GCV's μ.

    It does not use the solution's own parameter, which may leave signal in the residual, or no residual at all.
    """
    path = family.tikhonov.path(RULES["robust-gcv"].pick(family.tikhonov).parameter)
    return float(path.rho[0] / np.sqrt(path.freedom[0])) if path.freedom[0] > 0 else 0.0


def noise_share(family: Family, parameter: float, x: Array) -> float:
    """The expected norm of the noise in x, as a fraction of ‖x‖."""
    basis = family.basis
    gains = family.factors(parameter)[0] * basis.lengths / family.gamma
    size = float(np.linalg.norm(x))
    return noise_deviation(family) * float(np.sqrt(gains @ gains + np.sum(basis.X0**2))) / size if size else 0.0


def noise_doubt(family: Family, parameter: float, x: Array) -> str:
    if (share := noise_share(family, parameter, x)) <= NOISE_SHARE:
        return ""
    amount = "as large as the solution itself" if share > 0.8 else f"about {share:.0%} of its size"
    stronger = "a smaller k" if family.filter.discrete else "a larger μ"
    return (
        f"Much of this solution may be amplified noise: the noise expected in it is {amount}. "
        f"Try {stronger}, another rule, or another L."
    )


def signal_doubt(family: Family, parameter: float) -> str:
    """For a rule that has regularized far too much."""
    rho, noise = family.path(parameter).rho[0], noise_deviation(family) * np.sqrt(len(family.b))
    if rho <= max(MISFIT * noise, 1e-8 * np.linalg.norm(family.b)):
        return ""
    return (
        f"The rule has left signal in the residual, which is more than {MISFIT} times the estimated noise, so the "
        "solution is probably too smooth. Try another rule."
    )
