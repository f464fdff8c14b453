"""The residual is not white, and that matters."""

import numpy as np

from regcore._util import formats
from regcore.core.solving.solution import get_family
from regcore.core.solving.whiteness import has_trends
from regcore.measurements.fitting.fit import Fit
from regcore.measurements.noise import Noise
from regcore.measurements.peaks.significance import classify_lobes

GROSS = 0.01
"""Trends above this fraction of the height of b are not simply put down to noise."""
TOO_SMOOTH = 1.25
"""Times the ρ² of the closest fit."""


def trends_in(workings: Fit) -> float:
    """The root mean square of what drifts in the residual of the closest fit, as a fraction of the height of b."""
    noise, b = workings.noise, get_family(workings.solution).detrended
    return float(np.sqrt(noise.share * noise.misfit / len(b)) / (np.abs(b).max() or 1.0))


def _oversmoothed(workings: Fit) -> bool:
    solution, system, noise = workings.solution, workings.system, workings.noise
    if solution.rule == get_family(solution).default_rule:
        return False
    residual = (system.weights * (system.b - system.fit(solution.x)[0]))[system.rows]
    allowed = TOO_SMOOTH * (noise.misfit + 2 * noise.extra_misfit) + (1e-10 * get_family(solution).data_norm) ** 2
    return bool(residual @ residual > allowed) and has_trends(residual)


def trend_doubt(workings: Fit, *, of_peaks: bool) -> str:
    noise, solution = workings.noise, workings.solution
    if (size := trends_in(workings)) > GROSS:
        return (
            f"The residual is far from white, with trends of {formats.percent(size, 2)} of the height of b that no x "
            "can follow. Unless the noise drifts that much, the kernel does not suit the data or the grid is too "
            "narrow, and the result is wrong."
        )
    if _oversmoothed(workings):
        weaker = "a larger k" if solution.mu is None else "a smaller μ"
        return f"The residual has trends that {weaker} would follow, so this solution is too smooth."
    if not (noise.drifts and of_peaks):
        return ""
    white_noise_solution, white = workings.white_noise_solution, Noise(noise.deviation)
    ours, theirs = (
        sum(lobe.required for lobe in lobes)
        for lobes in (workings.lobes, classify_lobes(white_noise_solution, white_noise_solution.x, white))
    )
    if theirs <= ours:
        return ""
    return f"The noise drifts, and that was allowed for. Taken as white, it would make {theirs} peaks and not {ours}."
