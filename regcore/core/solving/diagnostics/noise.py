"""These checks estimate the noise in b, and warn where much of the solution is amplified noise."""

import numpy as np

from regcore._util.checks import Array
from regcore.core.families.family import Family
from regcore.core.families.filters import TIKHONOV
from regcore.core.families.spectral import as_spectral
from regcore.core.families.swept import least_residual
from regcore.core.families.uncertainty import estimate_own_std, propagate_noise
from regcore.core.solving.background import VARIATION_FACTOR, background_size, shows_variation, variation_norm
from regcore.core.solving.rules import RULES

NOISE_SHARE = 0.15
"""A solution gets a warning when its expected noise is above this fraction of its norm.

The limits of the warnings were tuned on shaw, gravity and phillips. benchmarks/reliability.py measures them.
"""
SHARP_NOISE_SHARE = 0.4
"""The limit that replaces NOISE_SHARE under x ≥ 0 or the 1-norm. A rule of thumb.

There a narrow peak that merely shifts a little changes by a large fraction.
"""
WELL_CONDITIONED = 100
"""The condition number below which A counts as well conditioned. A rule of thumb."""


def fit_reference(family: Family) -> tuple[Family, float]:
    """Return Tikhonov's family for the same data, and robust GCV's μ for it."""
    plain = family if family.linear and family.filter == TIKHONOV else family.tikhonov
    return plain, RULES["robust-gcv"].pick(plain).parameter


def _variation(family: Family, parameter: float, x: Array) -> float | None:
    """Return the size of x without its background, or None where the data show no more than a background.

    Where x is too smooth to show the variation, the solution at a sound μ does.
    """
    if not family.null_vectors.shape[1]:
        return None
    plain, mu = fit_reference(family) if estimate_own_std(family, parameter) is None else (family, parameter)
    if not shows_variation(plain, mu):
        return None
    return max(variation_norm(family, x), variation_norm(family, plain.solutions(mu)[:, 0]))


def estimate_std(family: Family) -> float:
    """Estimate the standard deviation of each entry of b as ρ / √(m − q − Σ f) at robust GCV's μ.

    It does not use the solution's own parameter, which may leave signal in the residual, or no residual at all.
    """
    plain, mu = fit_reference(family)
    path = plain.path(mu)
    return float(path.rho[0] / np.sqrt(path.residual_dof[0])) if path.residual_dof[0] > 0 else 0.0


def estimate_std_at(family: Family, parameter: float) -> float:
    """Estimate the noise in b from the solution at this parameter if its solver can, else by `estimate_std`."""
    own = estimate_own_std(family, parameter)
    return estimate_std(family) if own is None else own


def _allowed_share(family: Family, parameter: float) -> float:
    """Return the fraction of the solution that may be noise without a warning."""
    if family.linear or family.filter.discrete:
        return NOISE_SHARE
    if least := least_residual(family):
        # A fit as close as that without regularization is made of spikes, which move little under fresh noise.
        rho, free = least
        if family.path(parameter).rho[0] ** 2 < rho**2 * (1 + free / (20 * max(family.rows - free, 1))):
            return NOISE_SHARE
    return SHARP_NOISE_SHARE


def _format_warning(family: Family, noise_in_x: float, size: float, allowed: float) -> str:
    """Return the warning if the noise in x is above the allowed share of `size`."""
    if not size or (share := noise_in_x / size) <= allowed:
        return ""
    amount = "as large as the solution itself" if share > 0.8 else f"about {share:.0%} of its size"
    stronger = "a smaller k" if family.filter.discrete else "a larger μ"
    return (
        f"Much of this solution may be amplified noise: the noise expected in it is {amount}. "
        f"Try {stronger}, another rule, or another L."
    )


def is_mostly_unfitted(family: Family, size: float) -> bool:
    """Tell whether a residual of this size is most of the data that a background does not fit."""
    return bool(size > 0.5 * family.data_norm)


def is_well_conditioned(family: Family) -> bool:
    """Tell whether A stretches all the solution vectors about alike."""
    basis = as_spectral(family).basis
    stretches = basis.gamma / basis.lengths
    return family.varies and bool(len(stretches)) and bool(stretches.max() < WELL_CONDITIONED * stretches.min())


def check_noise(family: Family, parameter: float, x: Array, known_std: float | None) -> str:
    """Warn if much of x may be amplified noise."""
    deviation = known_std or estimate_std_at(family, parameter)
    if is_mostly_unfitted(family, deviation * np.sqrt(family.rows)) and is_well_conditioned(family):
        # On a flat spectrum signal looks like noise, so the estimate means nothing, and little can be amplified.
        return ""
    noise = propagate_noise(family, parameter, deviation).noise_norm()
    allowed = _allowed_share(family, parameter)
    if (size := _variation(family, parameter, x)) is None:
        return _format_warning(family, noise, background_size(family, x, deviation), allowed)
    return _format_warning(family, noise, size, max(allowed, VARIATION_FACTOR * NOISE_SHARE))
