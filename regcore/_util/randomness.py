"""This module provides random streams that stay independent even when they are given the same seed."""

from enum import IntEnum

import numpy as np

from regcore._util import checks


class Stream(IntEnum):
    """Each use of randomness has its own stream. Seeded results depend on these numbers, so they never change."""

    NOISE = 1
    SKETCH = 2
    PROBE = 3
    BAND = 4
    TRACE = 5
    BOOTSTRAP = 6
    POSTERIOR = 7


def generator(seed: int | None, stream: Stream) -> np.random.Generator:
    """Return the random generator of one stream for this seed."""
    entropy = None if seed is None else checks.integer(seed, "seed", 0)
    return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(int(stream),)))
