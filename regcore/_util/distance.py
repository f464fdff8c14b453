"""How far one vector is from another."""

import numpy as np

from regcore._util.checks import Array


def distance(x: Array, reference: Array | None) -> float | None:
    """The relative distance, where there is something to measure it from."""
    if reference is None or not reference.any():
        return None
    return float(np.linalg.norm(x - reference) / np.linalg.norm(reference))
