"""Pointwise 95% bands for a solution, at a fixed parameter."""

import numpy as np

from regcore.checks import Array
from regcore.families.family import Family
from regcore.families.spectral import components_of
from regcore.families.swept import SweptFamily
from regcore.measurements.draws import draw_count

DEVIATIONS = 1.96


def _deviations(family: Family, parameter: float, noise: float) -> Array:
    if isinstance(family, SweptFamily):
        # x is not linear in b, so its spread is measured by solving again with fresh noise.
        return np.std(family.perturbed(parameter, noise, draw_count(family)), axis=0, ddof=1)
    spectral = components_of(family)
    basis, gains = spectral.basis, spectral.factors(parameter)[0] / spectral.gamma
    X = basis.X if isinstance(basis.X, np.ndarray) else basis.X @ np.eye(len(gains))
    return noise * np.sqrt(X**2 @ gains**2 + np.sum(basis.X0**2, axis=1))


def noise_band(family: Family, parameter: float, x: Array, noise: float, *, nonnegative: bool) -> tuple[Array, Array]:
    """Of the noise alone. It leaves out the bias of regularization."""
    reach = DEVIATIONS * _deviations(family, parameter, noise)
    return np.maximum(x - reach, 0) if nonnegative else x - reach, x + reach


def honest_band(draws: Array, x: Array, *, nonnegative: bool) -> tuple[Array, Array]:
    """From plausible solutions, so that it takes in the bias too."""
    low, high = np.percentile(draws, (2.5, 97.5), axis=0)
    low, high = np.minimum(low, x), np.maximum(high, x)
    return np.maximum(low, 0) if nonnegative else low, high
