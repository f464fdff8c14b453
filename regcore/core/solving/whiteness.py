"""The normalized cumulative periodogram measures how far a residual is from white noise."""

import numpy as np

from regcore._util.checks import Array

KOLMOGOROV_LIMIT = 1.95
"""White noise passes this level of the Kolmogorov-Smirnov statistic one time in a thousand."""


def periodogram_gap(residuals: Array) -> Array:
    """Return each column's cumulative periodogram, without the mean, less the straight line of white noise."""
    spectrum = np.fft.rfft(residuals, axis=0)[1:]
    power = np.cumsum(spectrum.real**2 + spectrum.imag**2, axis=0)
    line = np.arange(1, len(power) + 1)[:, None] / max(len(power), 1)
    return power / np.maximum(power[-1:], 1e-300) - line


def has_trends(residual: Array) -> bool:
    """Tell whether slow variations hold clearly more of the residual than white noise would give them."""
    gap = periodogram_gap(residual[:, None])
    return bool(gap.max(initial=0.0) * np.sqrt(len(gap)) > KOLMOGOROV_LIMIT)
