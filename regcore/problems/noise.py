"""Add noise of several kinds to data. Xiang and Zou's experiments use white noise."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.randomness import Stream, generator

CORRELATION = 0.6
"""The correlation between neighbouring entries of correlated noise."""
OUTLIER_SHARE, OUTLIER_SIZE = 0.02, 20
"""The fraction of entries that are outliers, and their size in standard deviations."""


def _correlated(white: Array, b: Array, rng: np.random.Generator) -> Array:
    """Return the autoregression eᵢ = 0.6 eᵢ₋₁ + whiteᵢ. After 80 steps the past is below rounding."""
    return np.convolve(white, CORRELATION ** np.arange(80))[: len(b)]


def _with_outliers(white: Array, b: Array, rng: np.random.Generator) -> Array:
    places = rng.choice(len(b), max(1, round(OUTLIER_SHARE * len(b))), replace=False)
    noise = white.copy()
    noise[places] = OUTLIER_SIZE * np.sign(white[places])
    return noise


@dataclass(frozen=True)
class Kind:
    label: str
    shape: Callable[[Array, Array, np.random.Generator], Array]
    """A function that turns white noise and b into noise of this kind, before it is scaled."""


NOISES = {
    "white": Kind("White", lambda white, b, rng: white),
    "correlated": Kind("Correlated", _correlated),
    "proportional": Kind("Proportional to b", lambda white, b, rng: white * np.abs(b)),
    "outliers": Kind("With outliers", _with_outliers),
}


def add_noise(b: ArrayLike, level: float, *, seed: int | None = None, kind: str = "white") -> Array:
    """Return b plus random noise whose norm is exactly `level` · ‖b‖.

    Parameters
    ----------
    b : array_like, shape (m,) or that of an image
        The exact data.
    level : float
        The relative size of the noise, such as 0.01 for 1%.
    seed : int or None, optional
        The seed of the random numbers. None gives new noise at each call.
    kind : {"white", "correlated", "proportional", "outliers"}, optional
        "white" is Gaussian. "correlated" has a correlation of 0.6 between neighbours. "proportional" has a standard
        deviation in proportion to |b|. "outliers" is white, with 2% of the entries at 20 standard deviations.

    Returns
    -------
    ndarray
        The noisy data. A row or a column comes back with the shape (m,), and an image keeps its shape.

    Examples
    --------
    >>> import numpy as np
    >>> import regcore as rc
    >>> noisy = rc.add_noise([3, 4], 0.01, seed=0)
    >>> round(float(np.linalg.norm(noisy - [3, 4])), 12)
    0.05
    """
    image, level = checks.real_array(b, "b"), checks.number(level, "level")
    b = checks.flattened(image, "b", image.size, "")
    rng = generator(seed, Stream.NOISE)
    noise = checks.choice(kind, "kind of noise", NOISES).shape(rng.standard_normal(len(b)), b, rng)
    noisy = b + level * np.linalg.norm(b) / (np.linalg.norm(noise) or 1.0) * noise
    return noisy if len(b) in image.shape else noisy.reshape(image.shape)
