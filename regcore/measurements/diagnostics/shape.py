"""These checks look at the shape of x: a comb, too many peaks, or parts that the data do not support."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from regcore._util import formats
from regcore._util.checks import Array
from regcore.measurements.fitting.curve import CurveFit
from regcore.measurements.fitting.fit import Fit
from regcore.measurements.forward.kernels import KernelParameters
from regcore.measurements.peaks.intervals import measure_lobe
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


def check_grid_ends(t: Array, x: Array) -> list[str]:
    """Warn of each large lobe that sits at an end of the grid."""
    warnings: list[str] = []
    for lobe in find_lobes(x):
        share = lobe.height(x).sum() / total_area(x)
        if share < NOTICEABLE or not lobe.sits_at_edge(x):
            continue
        end = t[0] if lobe.start == 0 and x[0] >= x[lobe.stop - 1] else t[-1]
        warnings.append(
            f"x piles up at the end of the grid: a peak with {share:.0%} of it reaches "
            f"t = {formats.number(float(end))}. That part may well lie beyond it, so its "
            "position is only a bound, and its area may be off."
        )
    return warnings


def measure_required_peaks(fit: CurveFit) -> Array:
    """Return the position and the area of each required peak, one peak in each row."""
    lobes = [lobe for lobe in fit.lobes if lobe.required] if fit.options.kernel.has_peaks else []
    return np.reshape([measure_lobe(fit.grid, fit.solution.x, lobe)[:2] for lobe in lobes], (-1, 2))


def measure_ringing(fit: CurveFit) -> float:
    """Return the share of x that is negative although the data do not require it."""
    negative = np.maximum(-fit.solution.x, 0)
    for lobe in fit.lobes if negative.any() else ():
        if lobe.sign < 0 and lobe.required:
            negative[lobe.cells] = 0
    return float(negative.sum() / (total_area(fit.solution.x) or 1.0))


LATE_STEPS, LATE_SHARE = 5, 0.01
"""A start is late beyond both of these: steps of s, and a fraction of its range. They are rules of thumb."""
GROWTH, OF_A_RECOVERY = 1.5, 10.0
"""The factors by which areas may exceed what the data show. A recovery's delays usually do count from its start."""


def measure_growth(fit: CurveFit) -> float:
    """Return the factor by which a decay's areas exceed what its late data show, or 1 where that is unremarkable."""
    kernel, s, x = fit.options.kernel, np.unique(fit.model.parameters.clock(fit.model.s)), np.abs(fit.solution.x)
    if not kernel.decays or fit.model.parameters.response or not x.any():
        return 1.0
    if s[0] <= max(LATE_STEPS * (s[1] - s[0]), LATE_SHARE * np.ptp(s)):
        return 1.0
    # The share of each cell's change that is still to come at the first s.
    start, now, end = kernel.cells(np.array([[0], [s[0]], [np.inf]]), fit.grid.t, 1.0, KernelParameters())
    growth = float(x.sum() / max(x @ ((now - end) / (start - end)), 1e-300))
    return growth if growth >= (OF_A_RECOVERY if kernel.rises else GROWTH) else 1.0


VISIBLE = 0.3
"""The norm of a column of a blur, relative to the largest, from which the data see its cell. It is a rule of thumb."""


def find_visible(fit: CurveFit) -> Array:
    """Return a mask of the cells that the data see. Except under a blur, that is all that they see at all."""
    sizes = np.linalg.norm(fit.system.A[fit.system.rows], axis=0)
    return sizes > (VISIBLE if fit.options.kernel.keeps_constants else 0) * sizes.max()


def measure_unseen(fit: CurveFit) -> float:
    """Return the share of x on a linear grid that lies where the data hardly see it."""
    x = np.abs(fit.solution.x)
    return 0.0 if fit.grid.logarithmic else float(x[~find_visible(fit)].sum() / (x.sum() or 1.0))


def measure_spurious(fit: CurveFit) -> float:
    """Return the share of x that the data do not support.

    In a spectrum of times that is what is extrapolated, and piles at the ends of the grid. Under a blur it is
    what the data hardly see, and a level on which the lines stand.
    """
    x, kernel = fit.solution.x, fit.options.kernel
    if not x.any():
        return 0.0
    if kernel.logarithmic:
        piles = sum(lobe.height(x).sum() for lobe in find_lobes(x) if lobe.sits_at_edge(x)) / total_area(x)
        return float(min(max(piles, 1 - 1 / measure_growth(fit)), 1))
    is_lifted = kernel.keeps_constants and fit.options.choice.nonnegative
    return measure_unseen(fit) + (float(np.quantile(x, 0.25) / x.mean()) if is_lifted else 0.0)
