"""The paper's noise model."""

import numpy as np
from numpy.typing import ArrayLike

from regcore import checks
from regcore.checks import Array
from regcore.randomness import Stream, generator


def add_noise(b: ArrayLike, level: float, *, seed: int | None = None) -> Array:
    """b plus white Gaussian noise whose norm is exactly `level` · ‖b‖.

    Examples
    --------
    >>> noisy = add_noise([3, 4], 0.01, seed=0)
    >>> round(float(np.linalg.norm(noisy - [3, 4])), 12)
    0.05
    """
    b, level = checks.vector(b, "b"), checks.number(level, "level")
    noise = generator(seed, Stream.NOISE).standard_normal(len(b))
    return b + level * np.linalg.norm(b) / np.linalg.norm(noise) * noise
