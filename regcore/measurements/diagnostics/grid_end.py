"""x piles up at an end of the grid."""

from regcore._util import formats
from regcore._util.checks import Array
from regcore.measurements.peaks.lobes import find_lobes, total_area

NOTICEABLE = 0.1


def grid_end_doubts(t: Array, x: Array, *, with_baseline: bool) -> list[str]:
    doubts = []
    for lobe in find_lobes(x):
        share = lobe.height(x).sum() / total_area(x)
        if share < NOTICEABLE or not lobe.sits_at_edge(x):
            continue
        if lobe.start == 0 and x[0] >= x[lobe.stop - 1]:
            end, remedy = t[0], "Lower t_min, or check that s starts where the experiment does"
        else:
            end, remedy = t[-1], "Raise t_max" + ("" if with_baseline else ", or if b has an offset, fit a baseline")
        doubts.append(
            f"x piles up at the end of the grid: {share:.0%} of it sits at t = {formats.number(float(end))}, and may "
            f"belong beyond. {remedy}."
        )
    return doubts
