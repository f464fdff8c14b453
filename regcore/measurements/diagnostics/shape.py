"""These checks look at the shape of x: a comb, too many peaks, or a pile at an end of the grid."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from regcore._util import formats
from regcore._util.checks import Array
from regcore._util.messages import Message, Option
from regcore.measurements.fitting.fit import Fit
from regcore.measurements.peaks.lobes import MOST_LOBES, find_lobes, lobes_by_size, total_area

TEETH, IN_THE_TABLE = 6, 5
"""The fewest evenly spaced peaks in a comb, and the fewest required ones for a warning (rules of thumb)."""
UNEVEN = 0.22
"""The most by which the gaps of a comb may scatter, relative to the mean gap. It is a rule of thumb."""


def count_teeth(x: Array) -> int:
    """Count the peaks that stand in evenly spaced runs."""
    gaps = np.diff([lobe.top for lobe in find_lobes(x) if lobe.sign > 0])
    if len(gaps) < TEETH - 1:
        return 0
    runs = sliding_window_view(gaps, TEETH - 1)
    starts = np.flatnonzero(runs.std(axis=1) < UNEVEN * runs.mean(axis=1))
    return len(np.unique(starts[:, None] + np.arange(TEETH)))


def check_comb(fit: Fit) -> str:
    """Warn of a comb. The white-noise solution counts too, as smoothing can blur a comb yet leave its teeth listed."""
    if not (count_teeth(fit.solution.x) or count_teeth(fit.white_noise_solution.x)):
        return ""
    if (count := sum(lobe.required for lobe in fit.lobes)) < IN_THE_TABLE:
        return ""
    return (
        f"x is a comb of evenly spaced peaks, of which the data seem to require {count}. That is usually one broad "
        "distribution, broken up by a small ripple in the data, a baseline that was not fitted, too wide a blur or too "
        "small a μ. Unless you expect such lines, trust only their outline and their total area."
    )


def check_peak_count(x: Array) -> str:
    """Warn where x has more peaks than the table lists."""
    count = len(lobes_by_size(x))
    return f"x has {count:,} peaks, and the table has only the {MOST_LOBES} largest." if count > MOST_LOBES else ""


NOTICEABLE = 0.1
"""The least share of the total for which a pile at an end of the grid is reported. It is a rule of thumb."""


def check_grid_ends(t: Array, x: Array, *, with_baseline: bool) -> list[str]:
    """Warn of each large lobe that sits at an end of the grid."""
    warnings: list[str] = []
    for lobe in find_lobes(x):
        share = lobe.height(x).sum() / total_area(x)
        if share < NOTICEABLE or not lobe.sits_at_edge(x):
            continue
        if lobe.start == 0 and x[0] >= x[lobe.stop - 1]:
            end, remedy = t[0], Message("Lower ", Option("t_min"), ", or check that s starts where the experiment does")
        else:
            end, remedy = (
                t[-1],
                Message("Raise ", Option("t_max"))
                + ("" if with_baseline else ", or if b has an offset, fit a baseline"),
            )
        warnings.append(
            f"x piles up at the end of the grid: {share:.0%} of it sits at t = {formats.number(float(end))}, and may "
            f"belong beyond. " + remedy + "."
        )
    return warnings
