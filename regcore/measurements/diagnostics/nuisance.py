"""These checks look for a nuisance parameter that is missing. Each is fitted, and named only if the peaks change."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from regcore._util import formats
from regcore._util.checks import Array
from regcore._util.messages import Message, hint
from regcore.core.solving.solution import get_family, get_parameter
from regcore.measurements.diagnostics.residual import GROSS, measure_trends
from regcore.measurements.diagnostics.shape import check_comb
from regcore.measurements.fitting.baseline import find_empty_baseline
from regcore.measurements.fitting.curve import CurveFit, refit_curve
from regcore.measurements.fitting.fit import Fit
from regcore.measurements.fitting.outliers import are_counts
from regcore.measurements.peaks.intervals import measure_lobe

CLEAR = 10.0
"""A gain in Schwarz's criterion that chance does not give. Like the limits below, it is a rule of thumb."""
MOVED = 0.03
"""The least change worth a warning, as a fraction of an area, of a time, or of a tenth of a linear grid."""
LATE = 0.1
"""A peak beyond this fraction of the last s may be a level."""


def _measure_required_peaks(fit: Fit) -> Array:
    """Return the position and the area of each required peak, one peak in each row."""
    grid, x = fit.grid, fit.solution.x
    return np.reshape([measure_lobe(grid, x, lobe)[:2] for lobe in fit.lobes if lobe.required], (-1, 2))


def _has_slow_peak(fit: CurveFit) -> bool:
    if not fit.options.kernel.decays:
        return False
    late = np.log(LATE * fit.model.parameters.clock(fit.model.s).max())
    return bool((_measure_required_peaks(fit)[:, 0] > late).any())


def _could_be_a_modulus(fit: CurveFit) -> bool:
    """Return whether b ≥ 0 looks like a modulus: a decay ends near twice its scatter, and a recovery dips first."""
    b = fit.model.b[fit.model.rows]
    if fit.options.magnitude or fit.options.kernel.channels != "phased" or b.min() < 0:
        return False
    if fit.options.kernel.rises:
        return "depth" in fit.options.kernel.extras and bool(np.argmin(b) > 0)
    tail = b[-max(10, len(b) // 8) :]
    scatter = np.std(np.diff(tail)) / np.sqrt(2)
    values = fit.system.given_fit(fit.solution.x)
    return bool(scatter < tail.mean() < 3.5 * scatter) and not are_counts(fit.model, values)


def _could_have_an_offset(fit: CurveFit) -> bool:
    kernel = fit.options.kernel
    if fit.options.has_baseline or fit.options.magnitude or not kernel.takes_baseline or kernel.rises:
        return False
    if kernel.keeps_constants:
        model = fit.model
        ground = find_empty_baseline(model, fit.system.weights, {"level": np.ones(len(model.s))})
        return bool(fit.options.choice.nonnegative and ground and abs(ground.sizes["level"]) > ground.scatter)
    return fit.noise.is_correlated or _has_slow_peak(fit)


def _could_drift(fit: CurveFit) -> bool:
    if fit.options.drift or fit.options.kernel.reciprocal:
        return False
    if fit.options.kernel.keeps_constants:
        return bool(fit.options.choice.nonnegative)
    return fit.noise.is_correlated or _has_slow_peak(fit)


@dataclass(frozen=True)
class Suspect:
    """A suspect is a nuisance parameter that may be missing, with the options that would fit it."""

    suspected: Callable[[CurveFit], bool]
    changes: dict[str, Any]
    action: str
    sentence: str
    """The text of the warning, with a place for what would change."""
    option: str
    """The option that the warning names."""
    least_gain: float = -CLEAR
    """The least gain in Schwarz's criterion with which it may take the place of a required peak."""


SUSPECTS = [
    Suspect(
        _could_be_a_modulus,
        {"magnitude": True, "baseline": False, "drift": False},
        "Fit as a magnitude",
        "b looks like a modulus, which noise keeps above zero. Fitted as one, {}",
        "magnitude",
    ),
    Suspect(
        _could_have_an_offset,
        {"baseline": True},
        "Fit a baseline",
        "A constant offset in b would explain the data. With one, {}",
        "baseline",
    ),
    Suspect(
        _could_drift,
        {"baseline": True, "drift": True},
        "Fit a sloping baseline",
        "A sloping baseline would explain the data. With one, {}",
        "drift",
        least_gain=0.0,
    ),
]
"""The suspects, the simplest first."""


def _measure_misfit(fit: Fit) -> tuple[float, float]:
    """Return ρ², bounded below for data without noise, and the degrees of freedom that are left."""
    family, system = get_family(fit.white_noise_solution), fit.system
    path = family.path(get_parameter(fit.white_noise_solution))
    floor = (1e-7 * family.data_norm) ** 2
    return float(path.rho[0] ** 2 + floor), float(path.residual_dof[0]) - len(system.held)


def _gain(before: Fit, after: Fit) -> float:
    """Return the amount by which Schwarz's criterion falls."""
    (old, left_before), (new, left_after), rows = (
        _measure_misfit(before),
        _measure_misfit(after),
        len(before.system.rows),
    )
    return float(rows / after.noise.gain * np.log(old / new) + np.log(rows) * (left_after - left_before))


def _describe_change(before: Fit, after: Fit) -> str:
    """Describe in words how the peaks change, or return "" where they stay as they are."""
    old, new = _measure_required_peaks(before), _measure_required_peaks(after)
    if len(old) != len(new):
        return f"the data require {formats.counted(len(new), 'peak')} and not {len(old)}"
    areas = np.max(np.abs(new[:, 1] / old[:, 1] - 1), initial=0)
    if areas > MOVED:
        return f"the areas change by up to {formats.percent(areas, 2)}"
    grid, places = before.grid, np.max(np.abs(new[:, 0] - old[:, 0]), initial=0)
    return "the peaks move" if places > MOVED * (1 if grid.logarithmic else np.ptp(grid.t) / 10) else ""


def _check_unweighted_counts(fit: CurveFit) -> Message | None:
    """Warn of counts without Poisson weights. Their noise grows with them, and an unweighted fit takes it for peaks."""
    before = fit
    if fit.calibrated or not are_counts(fit.model, before.system.given_fit(before.solution.x)):
        return None
    if not (other := refit_curve(fit.options, sigma="poisson")) or not (change := _describe_change(before, other)):
        return None
    return Message(
        f"b looks like counts. Weighted as such, {change}",
        hint("poisson"),
        ".",
        action="Weight as counts",
        changes={"poisson": True},
    )


def find_missing_nuisance(fit: CurveFit) -> Message | None:
    """Warn of the nuisance parameter that would best explain the data. The fit must be by the default rule."""
    before, best, to_beat = fit, None, -np.inf
    if not before.noise.misfit:
        return None
    if counts := _check_unweighted_counts(fit):
        return counts
    for suspect in SUSPECTS:
        # A blur with a baseline needs its own default of L.
        changes = suspect.changes | ({"order": None} if fit.options.kernel.keeps_constants else {})
        if not suspect.suspected(fit) or not (other := refit_curve(fit.options, **changes)):
            continue
        after, gain = other, _gain(before, other)
        if gain < suspect.least_gain or measure_trends(after) > GROSS or check_comb(after):
            continue
        # Under a blur, x can stand in for a level at no cost.
        free_of_charge = fit.options.kernel.keeps_constants and "drift" not in changes
        fewer = len(_measure_required_peaks(before)) - len(_measure_required_peaks(after))
        if (gain > CLEAR or fewer > 0 or free_of_charge) and (score := gain + CLEAR * fewer) > to_beat:
            change, to_beat = _describe_change(before, after), score + CLEAR / 2
            parts = suspect.sentence.format(change), hint(suspect.option, True), "."
            best = Message(*parts, action=suspect.action, changes=changes) if change else None
    return best
