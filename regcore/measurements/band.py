"""These functions compute pointwise 95% bands for a solution, at a fixed parameter."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from regcore._util.checks import Array
from regcore.core.families.uncertainty import Uncertainty

DEVIATIONS = 1.96
"""The half-width of a normal 95% interval, in standard deviations."""
SMOOTHING = 0.6
"""The width over which draws are smoothed, as a fraction of the finest scale of x, which is ‖x‖ / ‖x′‖.

It is a rule of thumb. benchmarks/coverage.py measures how often the band holds the truth.
"""


def noise_band(uncertainty: Uncertainty, x: Array, *, nonnegative: bool) -> tuple[Array, Array]:
    """Return the lower and upper ends of the band of the noise alone, without the bias of regularization."""
    reach = DEVIATIONS * uncertainty.pointwise_std()
    return np.maximum(x - reach, 0) if nonnegative else x - reach, x + reach


def posterior_band(draws: Array, x: Array, size: float, *, nonnegative: bool) -> tuple[Array, Array]:
    """Return the lower and upper ends of a band from posterior draws of x, which takes in the bias too.

    The draws are rough from cell to cell, and the more so the finer the grid, though no measurement could tell. So
    each is first smoothed on a scale that x itself sets, and twice what that smoothing moves x is added.
    `size` is the norm of x without its background.
    """
    slope = np.linalg.norm(np.diff(x))
    scale = min(SMOOTHING * size / slope, len(x) / 20) if slope else 1.0

    def smoothed(values: Array) -> Array:
        return gaussian_filter1d(values, scale, mode="reflect")

    scatter = np.mean((smoothed(draws) - smoothed(x)) ** 2, axis=0)
    reach = DEVIATIONS * np.sqrt(smoothed(scatter)) + 2 * np.sqrt(smoothed((smoothed(x) - x) ** 2))
    # Where the data pin x down more finely than that, smoothing has only added to the width.
    reach = np.minimum(reach, DEVIATIONS * np.sqrt(smoothed(np.mean((draws - x) ** 2, axis=0))))
    return np.maximum(x - reach, 0) if nonnegative else x - reach, x + reach
