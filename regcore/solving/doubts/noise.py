"""The solution is much amplified noise."""

import numpy as np

from regcore.checks import Array
from regcore.families.family import Family
from regcore.families.filters import TIKHONOV
from regcore.solving.rules import RULES

NOISE_SHARE = 0.15
"""A solution is doubted when its expected noise is above this fraction of its norm."""
SHARP_NOISE_SHARE = 0.4
"""The same under x ≥ 0 or the 1-norm, where a narrow peak that merely shifts a little changes by a large fraction."""
WELL_CONDITIONED = 100


def noise_deviation(family: Family) -> float:
    """An estimate of the standard deviation of each entry of b: ρ / √(m − q − Σ f) at robust GCV's μ.

    It does not use the solution's own parameter, which may leave signal in the residual, or no residual at all.
    """
    plain = family if family.linear and family.filter == TIKHONOV else family.continuous
    path = plain.path(RULES["robust-gcv"].pick(plain).parameter)
    return float(path.rho[0] / np.sqrt(path.freedom[0])) if path.freedom[0] > 0 else 0.0


def noise_for(family: Family, parameter: float) -> float:
    own = family.own_noise(parameter)
    return noise_deviation(family) if own is None else own


def _allowed_share(family: Family, parameter: float) -> float:
    if family.linear or family.filter.discrete:
        return NOISE_SHARE
    if least := family.least_residual():
        # A fit as close as that without regularization is made of spikes, which move little under fresh noise.
        rho, free = least
        if family.path(parameter).rho[0] ** 2 < rho**2 * (1 + free / (20 * max(family.rows - free, 1))):
            return NOISE_SHARE
    return SHARP_NOISE_SHARE


def _sentence(family: Family, noise_in_x: float, x: Array, allowed: float) -> str:
    if not x.any() or (share := noise_in_x / float(np.linalg.norm(x))) <= allowed:
        return ""
    amount = "as large as the solution itself" if share > 0.8 else f"about {share:.0%} of its size"
    stronger = "a smaller k" if family.filter.discrete else "a larger μ"
    return (
        f"Much of this solution may be amplified noise: the noise expected in it is {amount}. "
        f"Try {stronger}, another rule, or another L."
    )


def mostly_left(family: Family, size: float) -> bool:
    return bool(size > 0.5 * np.linalg.norm(family.b))


def _flat(family: Family) -> bool:
    if not family.varies:
        return False
    least, largest = family.moving_range
    return largest < WELL_CONDITIONED * least


def noise_doubt(family: Family, parameter: float, x: Array) -> str:
    deviation = noise_for(family, parameter)
    if mostly_left(family, deviation * np.sqrt(family.rows)) and _flat(family.continuous):
        # On a flat spectrum signal looks like noise, so the estimate means nothing, and little can be amplified.
        return ""
    return _sentence(family, family.noise_in_solution(parameter, deviation), x, _allowed_share(family, parameter))
