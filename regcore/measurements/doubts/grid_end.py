"""x piles up at an end of the grid."""

from regcore import formats

NOTICEABLE = 0.1


def grid_end_doubt(share: float, t: float, *, first: bool) -> str:
    """For a peak with this share of the total that sits at the first or the last t."""
    if share < NOTICEABLE:
        return ""
    remedy = (
        "Lower t_min, or check that s starts where the experiment does"
        if first
        else "Raise t_max, or if b has an offset, fit a baseline"
    )
    return (
        f"x piles up at the end of the grid: {share:.0%} of it sits at t = {formats.number(t)}, and may belong "
        f"beyond. {remedy}."
    )
