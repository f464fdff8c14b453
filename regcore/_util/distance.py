"""This module measures the relative distance between two vectors."""

import numpy as np

from regcore._util.checks import Array


def distance(x: Array, reference: Array | None) -> float | None:
    """Return ‖x − reference‖ / ‖reference‖, or None if the reference is missing or zero."""
    if reference is None or not reference.any():
        return None
    return float(np.linalg.norm(x - reference) / np.linalg.norm(reference))
