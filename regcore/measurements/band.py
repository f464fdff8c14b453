"""Pointwise 95% bands of the noise in a solution, at a fixed parameter. They leave out the bias."""

import numpy as np

from regcore.checks import Array
from regcore.families.family import Family
from regcore.families.spectral import components_of
from regcore.families.swept import SweptFamily

DEVIATIONS = 1.96


def _deviations(family: Family, parameter: float, noise: float) -> Array:
    if isinstance(family, SweptFamily):
        # x is not linear in b, so its spread is measured by solving again with fresh noise.
        draws = 100 if family.unknowns <= 500 and family.method == "active-set" else 20
        return np.std(family.perturbed(parameter, noise, draws), axis=0, ddof=1)
    spectral = components_of(family)
    basis, gains = spectral.basis, spectral.factors(parameter)[0] / spectral.gamma
    X = basis.X if isinstance(basis.X, np.ndarray) else basis.X @ np.eye(len(gains))
    return noise * np.sqrt(X**2 @ gains**2 + np.sum(basis.X0**2, axis=1))


def noise_band(family: Family, parameter: float, x: Array, noise: float, *, nonnegative: bool) -> tuple[Array, Array]:
    reach = DEVIATIONS * _deviations(family, parameter, noise)
    return np.maximum(x - reach, 0) if nonnegative else x - reach, x + reach
