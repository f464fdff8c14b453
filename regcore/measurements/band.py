"""Pointwise 95% bands for a solution, at a fixed parameter."""

import numpy as np

from regcore.checks import Array
from regcore.families.family import Family

DEVIATIONS = 1.96


def noise_band(family: Family, parameter: float, x: Array, noise: float, *, nonnegative: bool) -> tuple[Array, Array]:
    """Of the noise alone. It leaves out the bias of regularization."""
    reach = DEVIATIONS * family.noise_in_entries(parameter, noise)
    return np.maximum(x - reach, 0) if nonnegative else x - reach, x + reach


def honest_band(draws: Array, x: Array, *, nonnegative: bool) -> tuple[Array, Array]:
    """From plausible solutions, so that it takes in the bias too."""
    low, high = np.percentile(draws, (2.5, 97.5), axis=0)
    low, high = np.minimum(low, x), np.maximum(high, x)
    return np.maximum(low, 0) if nonnegative else low, high
