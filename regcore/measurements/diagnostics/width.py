"""The blur is wider than the lines in the data."""

from dataclasses import replace
from math import floor, log10

import numpy as np

from regcore._util import formats
from regcore._util.checks import Array
from regcore.core.solving.diagnostics.constraint import CLOSE_FIT
from regcore.core.solving.solution import get_family, get_request
from regcore.measurements.diagnostics.doubt import Doubt
from regcore.measurements.fitting.curve import CurveOptions, Fitted

NARROWER, NARROWEST = 0.6, 0.03
BISECTIONS = 5
SLIGHT = 1e-4
"""The μ of these fits, relative to ‖A‖."""
WORSE, FAR_WORSE = 1.3, 8.0
"""Ratios of the variance of the residuals. Noise that drifts can reach the first, but not in one place alone."""
PEAKED = 5.0


def _residual(recipe: CurveOptions, fitted: Fitted, width: float) -> tuple[Array, float]:
    """Of nearly the closest fit, with the variance of the noise that it implies."""
    system = replace(fitted.workings.system, A=fitted.measured.with_setting(width=width).matrix())
    mu = (
        SLIGHT
        * float(np.linalg.norm(system.weights[:, None] * system.A, 2))
        / get_request(fitted.workings.solution).L.norm
    )
    family = get_family(recipe.trial(system, mu))
    residual = family.residuals(mu)[:, 0]
    close = (CLOSE_FIT * family.data_norm) ** 2 / len(residual) / 100
    return residual, float(residual @ residual / max(family.path(mu).freedom[0], 1) + close)


def width_doubt(recipe: CurveOptions, fitted: Fitted) -> Doubt | None:
    """Under x ≥ 0 no line can come out narrower than the blur."""
    given = fitted.measured.setting.width
    if not (given and recipe.choice.nonnegative and fitted.workings.solution.x.any()):
        return None
    residual, variance = _residual(recipe, fitted, given)
    if variance < WORSE * fitted.workings.noise.deviation**2 and not fitted.workings.noise.drifts:
        return None
    wide, narrow, least = given, given, variance
    while narrow > NARROWEST * given:
        if (lower := _residual(recipe, fitted, NARROWER * narrow)[1]) > least / WORSE:
            break
        wide, narrow, least = narrow, NARROWER * narrow, lower
    kurtosis = np.mean(residual**4) / np.mean(residual**2) ** 2
    if variance <= least * (WORSE if kurtosis > PEAKED else FAR_WORSE):
        return None
    allowed = least * (1 + 3 * np.sqrt(2 / len(residual)))
    for _ in range(BISECTIONS):
        middle = (narrow + wide) / 2
        narrow, wide = (middle, wide) if _residual(recipe, fitted, middle)[1] <= allowed else (narrow, middle)
    if given**2 - narrow**2 < fitted.measured.grid.step**2 / 2:
        # The cells of the grid widen a line by about as much.
        return None
    digits = 1 - floor(log10(narrow))
    largest = floor(narrow * 10.0**digits) / 10.0**digits
    return Doubt(
        f"The width {given:g} is more than the data allow: they have a line that is narrower than this blur alone "
        f"would make it. The largest width that fits is about {formats.number(largest, 2)} (--width {largest:g}).",
        f"Use the width {largest:g}",
        {"width": largest},
    )
