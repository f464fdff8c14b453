"""x has many evenly spaced peaks, or more than the table holds."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from regcore._util.checks import Array
from regcore.measurements.fitting.fit import Fit
from regcore.measurements.peaks.lobes import MOST_LOBES, find_lobes, lobes_by_size

TEETH, IN_THE_TABLE = 6, 5
UNEVEN = 0.22
"""The most by which their gaps may scatter, relative to the mean gap."""


def teeth(x: Array) -> int:
    """How many peaks stand in evenly spaced runs."""
    gaps = np.diff([lobe.top for lobe in find_lobes(x) if lobe.sign > 0])
    if len(gaps) < TEETH - 1:
        return 0
    runs = sliding_window_view(gaps, TEETH - 1)
    starts = np.flatnonzero(runs.std(axis=1) < UNEVEN * runs.mean(axis=1))
    return len(np.unique(starts[:, None] + np.arange(TEETH)))


def comb_doubt(workings: Fit) -> str:
    """An allowance for drifting noise can blur a comb and still leave its teeth in the table."""
    if not (teeth(workings.solution.x) or teeth(workings.white_noise_solution.x)):
        return ""
    if (count := sum(lobe.required for lobe in workings.lobes)) < IN_THE_TABLE:
        return ""
    return (
        f"x is a comb of evenly spaced peaks, of which the data seem to require {count}. That is usually one broad "
        "distribution, broken up by a small ripple in the data, a baseline that was not fitted, too wide a blur or too "
        "small a μ. Unless you expect such lines, trust only their outline and their total area."
    )


def crowd_doubt(x: Array) -> str:
    count = len(lobes_by_size(x))
    return f"x has {count:,} peaks, and the table has only the {MOST_LOBES} largest." if count > MOST_LOBES else ""
