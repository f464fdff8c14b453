"""These checks look for a setting that is wrong: the kernel, the origin, the constraint or the width of a blur.

Their limits are rules of thumb.
"""

from dataclasses import replace
from math import floor, log10

import numpy as np

from regcore._util import formats
from regcore._util.checks import Array
from regcore._util.messages import Message, hint
from regcore.core.solving.diagnostics.residual import CLOSE_FIT
from regcore.core.solving.options import SolveOptions
from regcore.core.solving.solution import get_family, get_request
from regcore.measurements.fitting.curve import CurveFit, refit_curve
from regcore.measurements.forward.kernels import KernelParameters
from regcore.measurements.peaks.significance import CHANCE


def check_rising(b: Array) -> str:
    """Warn where a supposed decay rises. b must be in the order of s."""
    count = max(2, len(b) // 5)
    if b[-count:].mean() - b[:count].mean() <= 0.5 * np.ptp(b):
        return ""
    return (
        "This curve rises, and a sum of positive decays can only fall. If it is a recovery, use the kernel "
        "inversion-recovery or saturation-recovery."
    )


LATE_STEPS, LATE_SHARE = 5, 0.01
"""A start is late beyond both of these: steps of s, and a fraction of its range."""
GROWTH, OF_A_RECOVERY = 1.5, 10.0
"""The factors by which areas may exceed what the data show. A recovery's delays usually do count from its start."""


def check_origin(fit: CurveFit) -> Message | None:
    """Warn where the data start so long after s = 0 that the areas are mostly extrapolated."""
    if not fit.options.kernel.decays or fit.options.origin is not None or fit.options.response is not None:
        return None
    s, x = np.unique(fit.options.model.s), np.abs(fit.solution.x)
    first = float(s[0])
    if first <= max(LATE_STEPS * (s[1] - s[0]), LATE_SHARE * np.ptp(s)) or not x.any():
        return None
    # The share of each cell's change that is still to come at the first s.
    start, now, end = fit.options.kernel.cells(np.array([[0], [first], [np.inf]]), fit.grid.t, 1.0, KernelParameters())
    growth = x.sum() / max(x @ ((now - end) / (start - end)), 1e-300)
    if growth < (OF_A_RECOVERY if fit.options.kernel.rises else GROWTH):
        return None
    return Message(
        f"The data start at s = {first:g}, but the decay was taken to start at 0, so the areas are "
        f"{formats.number(growth, 2)} times what the data show, and x may be far off. If it starts with the "
        f"data, say so",
        hint("origin", first),
        ".",
        action=f"Start at s = {first:g}",
        changes={"origin": first},
    )


NEGATIVE_SHARE = 0.05
"""The size of the negative part of x, as a fraction of the positive, above which x rings."""


def rings(x: Array) -> bool:
    return bool(np.maximum(-x, 0).sum() > NEGATIVE_SHARE * np.maximum(x, 0).sum())


def check_ringing(fit: CurveFit) -> Message | None:
    """Warn where x ≥ 0 fits as well, so that the negative lobes are artefacts of the method."""
    noise = fit.noise
    if not (other := refit_curve(fit.options, choice=SolveOptions(nonnegative=True))):
        return None
    bounded = other.noise
    close = (CLOSE_FIT * get_family(fit.solution).data_norm) ** 2
    if (
        not bounded.misfit
        or bounded.misfit > noise.misfit + noise.effective_std**2 * (2 * noise.fitted + CHANCE) + close
    ):
        return None
    return Message(
        "x swings below zero, though the data fit as well without that, so its side lobes are ringing. If x cannot "
        "be negative, require that",
        hint("nonnegative", True),
        ".",
        action="Require x ≥ 0",
        changes={"nonnegative": True},
    )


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


def check_width(fit: CurveFit) -> Message | None:
    """Warn where the given blur is too wide: under x ≥ 0 no line can come out narrower than the blur."""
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
    largest = floor(narrow * 10.0**digits) / 10.0**digits
    return Message(
        f"The width {given:g} is more than the data allow: they have a line that is narrower than this blur alone "
        f"would make it. The largest width that fits is about {formats.number(largest, 2)}",
        hint("width", largest),
        ".",
        action=f"Use the width {largest:g}",
        changes={"width": largest},
    )
