"""This module finds the widest Gaussian blur that the data allow. Its limits are rules of thumb."""

from dataclasses import replace
from math import floor, log10

import numpy as np

from regcore._util.checks import Array
from regcore.core.solving.diagnostics.residual import CLOSE_FIT
from regcore.core.solving.solution import get_family, get_request
from regcore.measurements.fitting.curve import CurveFit

NARROWER, NARROWEST = 0.6, 0.03
"""The factor by which each step narrows the blur, and the fraction of the given width at which the search ends."""
BISECTIONS = 5
SLIGHT = 1e-4
"""The μ of these fits, relative to ‖A‖."""
WORSE, FAR_WORSE = 1.3, 8.0
"""Ratios of residual variances that reject a width. Correlated noise can reach the first, but not in one place."""
PEAKED = 5.0
"""The kurtosis of the residual above which the misfit lies in one place."""


def _residual(fit: CurveFit, width: float) -> tuple[Array, float]:
    """Return the residual of a barely regularized fit at this width, and the noise variance that it implies."""
    system = replace(fit.system, A=fit.model.with_parameters(width=width).matrix())
    mu = SLIGHT * float(np.linalg.norm(system.weights[:, None] * system.A, 2)) / get_request(fit.solution).L.norm
    family = get_family(fit.options.pilot(system, mu))
    residual = family.residuals(mu)[:, 0]
    close = (CLOSE_FIT * family.data_norm) ** 2 / len(residual) / 100
    return residual, float(residual @ residual / max(family.path(mu).residual_dof[0], 1) + close)


def find_widest(fit: CurveFit) -> float | None:
    """Return that width if the given one is more. Under x ≥ 0 no line can come out narrower than the blur."""
    given = fit.model.parameters.width
    if not (given and fit.options.choice.nonnegative and fit.solution.x.any()):
        return None
    residual, variance = _residual(fit, given)
    if variance < WORSE * fit.noise.deviation**2 and not fit.noise.is_correlated:
        return None
    wide, narrow, least = given, given, variance
    while narrow > NARROWEST * given:
        if (lower := _residual(fit, NARROWER * narrow)[1]) > least / WORSE:
            break
        wide, narrow, least = narrow, NARROWER * narrow, lower
    kurtosis = np.mean(residual**4) / np.mean(residual**2) ** 2
    if variance <= least * (WORSE if kurtosis > PEAKED else FAR_WORSE):
        return None
    allowed = least * (1 + 3 * np.sqrt(2 / len(residual)))
    for _ in range(BISECTIONS):
        middle = (narrow + wide) / 2
        narrow, wide = (middle, wide) if _residual(fit, middle)[1] <= allowed else (narrow, middle)
    if given**2 - narrow**2 < fit.model.grid.step**2 / 2:
        # The cells of the grid widen a line by about as much.
        return None
    digits = 1 - floor(log10(narrow))
    return floor(narrow * 10.0**digits) / 10.0**digits
