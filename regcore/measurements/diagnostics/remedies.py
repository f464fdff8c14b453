"""Every remedy is tried before it is offered, and one measure ranks them. The limits here are rules of thumb."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from regcore._util import formats
from regcore._util.checks import Array
from regcore._util.messages import Message
from regcore._util.progress import stage
from regcore.core.solving.solution import get_family, get_parameter
from regcore.measurements.diagnostics.residual import measure_trends
from regcore.measurements.diagnostics.shape import check_comb, measure_required_peaks, measure_ringing, measure_spurious
from regcore.measurements.diagnostics.suspects import SUSPECTS, Remedy
from regcore.measurements.fitting.curve import CurveFit, refit_curve
from regcore.measurements.noise import FAR_OFF, GROSS
from regcore.measurements.weights import count_local_parameters

CLEAR = 10.0
"""A gain in Schwarz's criterion that chance does not give. A remedy costs this for each thing it fits."""
PEAK, SPURIOUS = 2 * CLEAR, 20 * CLEAR
"""The gains for each required peak that goes, and for all of x being rid of what the data do not support."""
MOVED = 0.03
"""The least change worth a warning, as a fraction of an area, of a time, or of a tenth of a linear grid."""
ROUNDING, GRID_ERROR = 1e-7, 1e-4
"""The relative misfits that arithmetic leaves, and that a sharp peak between two grid points leaves under x ≥ 0."""
MOST_REMEDIES = 2


class Trial(NamedTuple):
    remedy: Remedy
    fit: CurveFit
    merit: float
    change: str
    """How the result changes, in words, or an empty string where only the fit does."""
    cured: CurveFit | None
    """The fit with nothing plainly wrong that it leads to, at once or by one more remedy."""


def _deviance(fit: CurveFit, points: Array, floor: float) -> float:
    """Return −2 ln of the likelihood of these points of the curve, up to a constant.

    Points that the fit leaves out count with the scatter that they have about the nearest of its values. A relative
    misfit below the floor is no better than the floor.
    """
    solution, system, options = fit.white_noise_solution, fit.system, fit.options
    rows = len(system.rows)
    variance = max(solution.residual_norm, floor * float(np.linalg.norm(system.whiten(system.b)))) ** 2 / rows
    deviance = rows * np.log(variance) - 2 * np.log(system.weights[system.rows]).sum()
    if (left_out := points & ~fit.used).any():
        order, values = fit.model.rows, system.given_fit(solution.x)
        gaps = np.abs(options.b[left_out]) - np.interp(options.s[left_out], fit.model.s[order], np.abs(values[order]))
        least = variance / system.weights[system.rows].max() ** 2
        deviance += left_out.sum() * rows / len(order) * np.log(max(np.mean(gaps**2), least))
    return float(deviance)


def _count_parameters(fit: CurveFit) -> float:
    family, mu = get_family(fit.white_noise_solution), get_parameter(fit.white_noise_solution)
    rows = len(fit.system.rows)
    in_weights = count_local_parameters(rows) if fit.options.local_sigma else 0
    return rows - float(family.path(mu).residual_dof[0]) + len(fit.system.held) + in_weights


def measure_merit(before: CurveFit, after: CurveFit) -> float:
    """Return how much better the fit and its result have become, as a fall of Schwarz's criterion."""
    points = before.used | after.used
    constrains = after.options.choice.nonnegative and not before.options.choice.nonnegative
    old, new = (_deviance(fit, points, GRID_ERROR if constrains else ROUNDING) for fit in (before, after))
    gain = (old - new) / min(before.noise.gain, after.noise.gain)
    gain += np.log(len(before.system.rows)) * (_count_parameters(before) - _count_parameters(after))
    fewer = max(len(measure_required_peaks(before)) - max(len(measure_required_peaks(after)), 1), 0)
    cost = CLEAR * max(len(after.options.extras - before.options.extras), 1)
    # Any free term soaks up some ringing, which therefore speaks only for the constraint.
    ringing = measure_ringing(before) if constrains else 0
    return float(gain + PEAK * fewer + SPURIOUS * (ringing + measure_spurious(before) - measure_spurious(after)) - cost)


def _describe_change(before: CurveFit, after: CurveFit) -> str:
    """Describe in words how the result changes, or return "" where it stays as it is."""
    old, new = measure_required_peaks(before), measure_required_peaks(after)
    if len(old) != len(new):
        return f"the data require {formats.counted(len(new), 'peak')} and not {len(old)}"
    areas = np.max(np.abs(new[:, 1] / old[:, 1] - 1), initial=0)
    if areas > MOVED:
        return f"the areas change by up to {formats.percent(areas, 2)}"
    grid, places = before.grid, np.max(np.abs(new[:, 0] - old[:, 0]), initial=0)
    if places > MOVED * (1 if grid.logarithmic else np.ptp(grid.t) / 10):
        return "the peaks move"
    return "less of x is spurious" if measure_spurious(before) - measure_spurious(after) > MOVED else ""


def _is_sound(fit: CurveFit) -> bool:
    """Tell whether a fit has no large trends and no comb, and has not merely had its misfit weighted down."""
    hides_misfit = fit.options.local_sigma and fit.noise.deviation > FAR_OFF
    return measure_trends(fit) <= GROSS and not hides_misfit and not check_comb(fit)


def _try_each(fit: CurveFit, *, look_ahead: bool) -> Iterator[Trial]:
    """Yield the remedies that make the fit or the result better."""
    for suspect in SUSPECTS:
        stage("trying remedies", 0.5)
        if not (remedy := suspect(fit)) or not (other := refit_curve(fit.options, **remedy.keywords)):
            continue
        merit, change = measure_merit(fit, other), _describe_change(fit, other)
        if merit <= 0 or not (change or remedy.in_any_case):
            continue
        # A result that is still plainly wrong is worth having only as a step toward one that is not.
        cured = other if _is_sound(other) else None
        if look_ahead and not cured:
            cured = next((trial.cured for trial in _try_each(other, look_ahead=False) if trial.cured), None)
        if cured or remedy.in_any_case:
            yield Trial(remedy, other, merit, change, cured)


def find_remedies(fit: CurveFit) -> tuple[list[Message], CurveFit | None]:
    """Return a warning for each remedy that helps, the best first, and the sound fit that this leads to, if any.

    The fit must be by the default rule.
    """
    trials = sorted(
        _try_each(fit, look_ahead=True),
        key=lambda trial: (bool(trial.cured), bool(trial.change), trial.merit),
        reverse=True,
    )
    if not trials:
        return [], None
    # What the best remedy cures as well was only a symptom.
    best, *others = trials
    others = [trial for trial in others if trial.remedy.fault != best.remedy.fault]
    left = {trial.remedy.fault for trial in _try_each(best.fit, look_ahead=False)} if others else set()
    chosen = [best, *(trial for trial in others if trial.remedy.fault in left)][:MOST_REMEDIES]
    return [trial.remedy.word(trial.change) for trial in chosen], best.cured
