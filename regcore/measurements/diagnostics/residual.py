"""These checks look at the residual of a measurement: its trends, its size and its outliers."""

import numpy as np

from regcore._util import formats
from regcore._util.checks import Array
from regcore.core.solving.solution import get_family
from regcore.core.solving.whiteness import has_trends
from regcore.measurements.fitting.curve import CurveFit
from regcore.measurements.fitting.fit import Fit
from regcore.measurements.noise import FAR_OFF, GROSS, Noise

TOO_SMOOTH = 1.25
"""The multiple of the closest fit's ρ² above which a solution may be too smooth. It is a rule of thumb."""


def measure_trends(fit: Fit) -> float:
    return fit.noise.measure_trends(fit.system.whiten(fit.system.b))


def _oversmoothed(fit: Fit) -> bool:
    solution, system, noise = fit.solution, fit.system, fit.noise
    if solution.rule == get_family(solution).default_rule:
        return False
    residual = system.whiten(system.b - system.fit(solution.x)[0])
    allowed = (
        TOO_SMOOTH * (noise.misfit + 2 * max(noise.extra_misfit, 0)) + (1e-10 * get_family(solution).data_norm) ** 2
    )
    return bool(residual @ residual > allowed) and has_trends(residual)


def check_trend(fit: Fit, *, of_peaks: bool) -> str:
    """Warn of trends in the residual, or of correlated noise that has changed the number of peaks."""
    noise, solution = fit.noise, fit.solution
    if (size := measure_trends(fit)) > GROSS:
        return (
            f"The residual is far from white, with trends of {formats.percent(size, 2)} of the height of b that no x "
            "can follow. Unless the noise drifts that much, the kernel does not suit the data or the grid is too "
            "narrow, and the result is wrong."
        )
    if _oversmoothed(fit):
        weaker = "a larger k" if solution.mu is None else "a smaller μ"
        return f"The residual has trends that {weaker} would follow, so this solution is too smooth."
    if not (noise.is_correlated and of_peaks):
        return ""
    white_noise_solution, white = fit.white_noise_solution, Noise(noise.deviation)
    ours, theirs = (
        sum(lobe.required for lobe in lobes)
        for lobes in (fit.lobes, fit.classify(white_noise_solution, white_noise_solution.x, white))
    )
    if theirs <= ours:
        return ""
    return f"The noise drifts, and that was allowed for. Taken as white, it would make {theirs} peaks and not {ours}."


def check_deviations(fit: Fit) -> str:
    """Warn where the scatter of the data is not within a factor of 3 of the given standard deviations."""
    if not fit.calibrated or 1 / FAR_OFF < (scatter := fit.noise.deviation) < FAR_OFF:
        return ""
    if isinstance(fit, CurveFit) and fit.options.local_sigma:
        return f"The residual is {scatter:.2g} times the local scatter, so x misses the data." if scatter > 1 else ""
    return (
        f"The data scatter {scatter:.2g} times as much as the given standard deviations say. "
        "Check that those are standard deviations, in the units of b."
    )


def places(s: Array) -> str:
    """Describe points in words, by their number and their first few s."""
    shown = ", ".join(formats.number(float(value), 4) for value in s[:6])
    return f"{formats.counted(len(s), 'point')}, at s = {shown}{', …' if len(s) > 6 else ''}"


def check_rising(b: Array) -> str:
    """Warn where a supposed decay rises. b must be in the order of s."""
    count = max(2, len(b) // 5)
    if b[-count:].mean() - b[:count].mean() <= 0.5 * np.ptp(b):
        return ""
    return (
        "This curve rises, and a sum of positive decays can only fall. If it is a recovery, use the kernel "
        "inversion-recovery or saturation-recovery."
    )
