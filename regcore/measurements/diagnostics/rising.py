"""A curve that rises was given to the kernel of a decay."""

import numpy as np

from regcore._util.checks import Array


def rising_doubt(b: Array) -> str:
    """For b in the order of s."""
    count = max(2, len(b) // 5)
    if b[-count:].mean() - b[:count].mean() <= 0.5 * np.ptp(b):
        return ""
    return (
        "This curve rises, and a sum of positive decays can only fall. If it is a recovery, use the kernel "
        "inversion-recovery or saturation-recovery."
    )
