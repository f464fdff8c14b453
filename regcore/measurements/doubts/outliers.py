"""Some points lie far outside the noise."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from regcore import formats
from regcore.checks import Array

NEIGHBOURS = 21
MOST_SHARE = 0.1
"""More than this are no outliers, but a kernel that does not fit."""
NEGLIGIBLE = 1e-3


def far_out(residual: Array, b: Array) -> Array:
    """A mask, for a weighted residual and its data in the order of s.

    The noise is taken from medians, which outliers do not move: of all points, or of the neighbours if larger.
    """
    sizes, count = np.abs(residual), len(residual)
    # The median_filter of SciPy 1.15.0 corrupts memory on vectors.
    nearby = sliding_window_view(np.pad(sizes, NEIGHBOURS // 2, mode="reflect"), NEIGHBOURS)
    deviation = np.maximum(np.median(sizes), np.median(nearby, axis=1)) / 0.6745
    # Many points reach further by chance, and few give a poor estimate of the noise.
    limit = max(4.5, np.sqrt(2 * np.log(count)) + 0.6) + 40 / count
    far = sizes > np.maximum(limit * deviation, NEGLIGIBLE * np.abs(b).max())
    return far & (far.sum() <= max(1, MOST_SHARE * count))


def places(s: Array) -> str:
    shown = ", ".join(formats.number(float(value), 4) for value in s[:6])
    return f"{formats.counted(len(s), 'point')}, at s = {shown}{', …' if len(s) > 6 else ''}"


def outlier_doubt(s: Array) -> str:
    if not len(s):
        return ""
    return f"Far outside the noise: {places(s)}. Such points can distort x. They can be left out (--robust)."
