"""The data start long after the s = 0 to which the areas refer."""

import numpy as np

from regcore._util import formats
from regcore.measurements.diagnostics.doubt import Doubt
from regcore.measurements.fitting.curve import CurveOptions
from regcore.measurements.fitting.fit import Fit

LATE_STEPS, LATE_SHARE = 5, 0.01
"""A start is late beyond both of these: steps of s, and a fraction of its range."""
GROWTH, OF_A_RECOVERY = 1.5, 10.0
"""By which the areas may exceed what the data show. The delays of a recovery usually do count from its start."""


def origin_doubt(recipe: CurveOptions, workings: Fit) -> Doubt | None:
    if not recipe.kernel.decays or recipe.origin is not None or recipe.response is not None:
        return None
    s, x = np.unique(recipe.measured.s), np.abs(workings.solution.x)
    first = float(s[0])
    if first <= max(LATE_STEPS * (s[1] - s[0]), LATE_SHARE * np.ptp(s)) or not x.any():
        return None
    growth = x.sum() / max(x @ np.exp(-first / workings.grid.t), 1e-300)
    if growth < (OF_A_RECOVERY if recipe.kernel.rises else GROWTH):
        return None
    return Doubt(
        f"The data start at s = {first:g}, but the decay was taken to start at 0, so the areas are "
        f"{formats.number(growth, 2)} times what the data show, and x may be far off. If it starts with the "
        f"data, say so (--origin {first:g}).",
        f"Start at s = {first:g}",
        {"origin": first},
    )
