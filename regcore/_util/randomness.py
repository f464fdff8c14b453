"""Random streams that stay independent even when they are given the same seed."""

from enum import IntEnum

import numpy as np

from regcore._util import checks


class Stream(IntEnum):
    """The numbers are part of every seeded result, so they never change."""

    NOISE = 1
    SKETCH = 2
    PROBE = 3
    BAND = 4
    TRACE = 5
    BOOTSTRAP = 6
    POSTERIOR = 7


def generator(seed: int | None, stream: Stream) -> np.random.Generator:
    entropy = None if seed is None else checks.integer(seed, "seed", 0)
    return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(int(stream),)))
