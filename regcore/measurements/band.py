"""Pointwise 95% bands of the noise in a solution, at a fixed parameter. They leave out the bias."""

import numpy as np

from regcore.checks import Array
from regcore.families.nonnegative import Nonnegative
from regcore.families.spectral import SpectralFamily

DEVIATIONS = 1.96


def linear_band(family: SpectralFamily, parameter: float, x: Array, noise: float) -> tuple[Array, Array]:
    """x is linear in b, so the deviation of each entry is `noise` times the norm of a row of that map."""
    basis, gains = family.basis, family.factors(parameter)[0] / family.gamma
    reach = DEVIATIONS * noise * np.sqrt(basis.X**2 @ gains**2 + np.sum(basis.X0**2, axis=1))
    return x - reach, x + reach


def constrained_band(solver: Nonnegative, b: Array, x: Array, noise: float) -> tuple[Array, Array]:
    """Under x ≥ 0 the map is not linear, so its spread is measured by solving again with fresh noise."""
    solutions = solver.perturbed(b, noise, 100 if len(x) <= 500 else 20)
    reach = DEVIATIONS * np.std(solutions, axis=0, ddof=1)
    return np.maximum(x - reach, 0), x + reach
