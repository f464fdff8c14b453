"""Each function here looks for the signs of one fault in a curve, and proposes its remedy for remedies.py to try.

A sign only has to be cheap, since the trial decides. The limits are rules of thumb.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from regcore._util import formats
from regcore._util.messages import Message, hint
from regcore.measurements.diagnostics.residual import measure_trends, places
from regcore.measurements.diagnostics.shape import (
    NOTICEABLE,
    find_visible,
    measure_growth,
    measure_required_peaks,
    measure_ringing,
    measure_unseen,
)
from regcore.measurements.diagnostics.width import find_widest
from regcore.measurements.fitting.baseline import find_empty_baseline
from regcore.measurements.fitting.curve import CurveFit
from regcore.measurements.fitting.outliers import are_counts
from regcore.measurements.forward.grids import MOST_POINTS
from regcore.measurements.noise import GROSS
from regcore.measurements.options import OPTIONS
from regcore.measurements.weights import FEWEST_FOR_LOCAL, estimate_local_scatter

LATE = 0.1
"""A peak beyond this fraction of the last s may be a level."""
UNEVEN = 5.0
"""The ratio of the largest local scatter to the least from which the noise counts as uneven."""
WILD, AHEAD = 12.0, 9
"""A first point is wild this many deviations from the course of the AHEAD points after it."""
NEGATIVE_SHARE = 0.05
"""The negative share of x above which it rings."""


@dataclass(frozen=True)
class Remedy:
    fault: str
    """The name of what it cures, which alternatives share."""
    changes: dict[str, Any]
    """The options to set. The warning names those with a value."""
    action: str
    """The label of its button."""
    sentence: str
    """The text of the warning, perhaps with a place for how the result changes."""
    in_any_case: bool = False
    """Whether a better fit is reason enough, although the peaks stay as they are."""

    @property
    def keywords(self) -> dict[str, Any]:
        """The changes as fields of `CurveOptions`."""
        return {"sigma": "poisson"} if "poisson" in self.changes else self.changes

    def word(self, change: str) -> Message:
        hints = (hint(name, value) for name, value in self.changes.items() if value is not None and value is not False)
        return Message(self.sentence.format(change), *hints, ".", action=self.action, changes=self.changes)


def _round_between(low: float, high: float) -> float:
    """Return a number with few digits that lies strictly between these two."""
    rounded = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 17))
    return next((value for value in rounded if low < value < high), (low + high) / 2)


def _range_from(fit: CurveFit, first: int) -> tuple[float, float]:
    """Return the range of s that starts at this one of the points in use."""
    s = np.unique(fit.model.s[fit.model.rows[first - 1 :]])
    given = fit.options.s_range
    high = _round_between(s[-1], 2 * s[-1] - s[-2]) if given is None else float(given[1])
    return _round_between(s[0], s[1]), high


def _has_own_origin(fit: CurveFit) -> bool:
    return fit.options.kernel.decays and fit.options.origin is None and fit.options.response is None


def suspect_rise(fit: CurveFit) -> Remedy | None:
    """Propose to fit only the tail of a decay that still holds its rise."""
    s, b, kernel = fit.model.s[fit.model.rows], fit.model.b[fit.model.rows], fit.options.kernel
    if not _has_own_origin(fit) or kernel.rises or kernel.squared:
        return None
    top = int(np.argmax(b))
    half = (b[top] + b.min()) / 2
    rise = int(np.argmax(b > half))
    # The response is over about as long after the top as it took to rise to it.
    first = top + 2 * (top - rise) + 2
    if rise < 2 or first > len(b) - AHEAD or b[-AHEAD:].mean() > half or s[first] == s[-1]:
        return None
    origin = _round_between(s[rise - 1], s[rise])
    text = f"The curve rises at s = {origin:.12g}, which no sum of decays can do. Its tail can be fitted alone"
    return Remedy("start", {"s_range": _range_from(fit, first), "origin": origin}, "Fit the tail alone", text, True)


def suspect_wild_start(fit: CurveFit) -> Remedy | None:
    """Propose to leave out first points that the rest of the curve does not lead to, as a correlator's often are."""
    b = fit.model.b[fit.model.rows]
    if not fit.options.kernel.decays or len(b) < 4 * AHEAD:
        return None
    ahead = sliding_window_view(b[1 : len(b) // 10 + AHEAD + 1], AHEAD)
    powers = np.vander(np.arange(1.0, AHEAD + 1), 3)
    course = np.linalg.lstsq(powers, ahead.T)[0]
    scatter = np.sqrt(np.sum((powers @ course - ahead.T) ** 2, axis=0) / (AHEAD - 3))
    gaps = np.abs(b[: len(ahead)] - course[-1])
    if not len(wild := np.flatnonzero((gaps > WILD * scatter) & (gaps > 0.01 * np.ptp(b[len(ahead) :])))):
        return None
    s = fit.model.s[fit.model.rows]
    first = int(np.searchsorted(s, s[wild[-1]], "right"))
    text = f"The curve starts far off its course. Without {formats.counted(first, 'point')} there, {{}}"
    return Remedy("noise", {"s_range": _range_from(fit, first)}, "Leave the start out", text)


def suspect_outliers(fit: CurveFit) -> Remedy | None:
    if fit.options.robust or not fit.outliers.any():
        return None
    text = (
        f"Far outside the noise: {places(fit.model.s[fit.outliers])}. Such points can distort x. They can be left out"
    )
    return Remedy("outliers", {"robust": True}, OPTIONS["robust"].label, text, True)


def suspect_uneven_noise(fit: CurveFit) -> Remedy | None:
    """Propose weights, where the noise is that of counts or changes along s."""
    model = fit.model
    if fit.calibrated or fit.options.kernel.channels == "two":
        return None
    if are_counts(model, values := fit.system.given_fit(fit.solution.x)):
        return Remedy("noise", {"poisson": True}, "Weight as counts", "b looks like counts. Weighted as such, {}")
    if len(model.rows) < FEWEST_FOR_LOCAL:
        return None
    scatter = estimate_local_scatter(model.b[model.rows], values[model.rows])
    if (ratio := scatter.max() / scatter.min()) < UNEVEN:
        return None
    text = f"The noise is {formats.number(ratio, 2)} times as large in places as in others. Weighted by it, {{}}"
    return Remedy("noise", {"local_sigma": True}, OPTIONS["local_sigma"].label, text)


def suspect_late_start(fit: CurveFit) -> Remedy | None:
    """Propose an origin where the data start so long after s = 0 that the areas are mostly extrapolated."""
    if not _has_own_origin(fit) or (growth := measure_growth(fit)) == 1:
        return None
    first = float(fit.model.s.min())
    text = (
        f"The data start at s = {first:.12g}, but the decay was taken to start at 0, so the areas are "
        f"{formats.number(growth, 2)} times what the data show, and x may be far off. "
        "If it starts with the data, say so"
    )
    return Remedy("start", {"origin": first}, f"Start at s = {first:g}", text, True)


def suspect_modulus(fit: CurveFit) -> Remedy | None:
    """Propose a noise floor where b ≥ 0 ends near twice its scatter, or is a recovery that dips first."""
    b, kernel = fit.model.b[fit.model.rows], fit.options.kernel
    if fit.options.magnitude or kernel.channels != "phased" or b.min() < 0:
        return None
    if kernel.rises:
        looks_so = "depth" in kernel.extras and bool(np.argmin(b) > 0)
    else:
        tail = b[-max(10, len(b) // 8) :]
        scatter = np.std(np.diff(tail)) / np.sqrt(2)
        looks_so = scatter < tail.mean() < 3.5 * scatter and not are_counts(
            fit.model, fit.system.given_fit(fit.solution.x)
        )
    instead = ", without the baseline" if fit.options.has_baseline else ""
    text = f"b looks like a modulus, which noise keeps above zero. Fitted as one{instead}, {{}}"
    changes = {"magnitude": True, "baseline": False, "drift": False}
    return Remedy("level", changes, "Fit as a magnitude", text) if looks_so else None


def _may_lack_a_level(fit: CurveFit) -> bool:
    """Tell whether the residual has trends, or a peak may stand in for a level: at the grid's end, or very slow."""
    if fit.noise.is_correlated or any(lobe.required and lobe.sits_at_edge(fit.solution.x) for lobe in fit.lobes):
        return True
    if not fit.options.kernel.decays:
        return False
    return bool(
        (measure_required_peaks(fit)[:, 0] > np.log(LATE * fit.model.parameters.clock(fit.model.s).max())).any()
    )


def _with_own_order(fit: CurveFit, **changes: bool) -> dict[str, Any]:
    """Add to the changes that a named blur with a baseline needs its own default of L."""
    kernel = fit.options.kernel
    return changes | ({"order": None} if kernel.keeps_constants and not kernel.typed else {})


def suspect_offset(fit: CurveFit) -> Remedy | None:
    options, kernel = fit.options, fit.options.kernel
    if options.has_baseline or options.magnitude or not kernel.takes_baseline or "depth" in kernel.extras:
        return None
    if kernel.keeps_constants:
        ground = find_empty_baseline(fit.model, fit.system.weights, {"level": np.ones(len(fit.model.s))})
        looks_so = bool(options.choice.nonnegative and ground and abs(ground.sizes["level"]) > ground.scatter)
    else:
        looks_so = _may_lack_a_level(fit)
    text = "A constant offset in b would explain the data. With one, {}"
    return Remedy("level", _with_own_order(fit, baseline=True), "Fit a baseline", text) if looks_so else None


def suspect_drift(fit: CurveFit) -> Remedy | None:
    options, kernel = fit.options, fit.options.kernel
    if options.drift or kernel.reciprocal or not kernel.takes_baseline:
        return None
    if kernel.keeps_constants:
        along = (fit.model.s - fit.model.s.min()) / np.ptp(fit.model.s)
        ground = find_empty_baseline(fit.model, fit.system.weights, {"level": np.ones(len(along)), "rise": along})
        looks_so = options.choice.nonnegative and (not ground or abs(ground.sizes["rise"]) > ground.scatter)
    else:
        looks_so = _may_lack_a_level(fit)
    text = "A sloping baseline would explain the data. With one, {}"
    return Remedy("level", _with_own_order(fit, drift=True), "Fit a sloping baseline", text) if looks_so else None


def suspect_ringing(fit: CurveFit) -> Remedy | None:
    if not fit.options.kernel.logarithmic or measure_ringing(fit) < NEGATIVE_SHARE:
        return None
    text = (
        "x swings below zero, though the data fit as well without that, so its side lobes are ringing. If x cannot be "
        "negative, require that"
    )
    return Remedy("sign", {"nonnegative": True}, "Require x ≥ 0", text, True)


def suspect_width(fit: CurveFit) -> Remedy | None:
    if not (widest := find_widest(fit)):
        return None
    text = (
        f"The width {fit.model.parameters.width:g} is more than the data allow: they have a line that is narrower than "
        f"this blur alone would make it. The largest width that fits is about {formats.number(widest, 2)}"
    )
    return Remedy("width", {"width": widest}, f"Use the width {widest:g}", text, True)


def suspect_unseen(fit: CurveFit) -> Remedy | None:
    """Propose a shorter linear grid, where much of x lies at times that the data hardly see."""
    if (share := measure_unseen(fit)) < NOTICEABLE:
        return None
    t, step = fit.grid.t[find_visible(fit)], fit.grid.step
    ends = {"t_min": _round_between(t[0] - step, t[0]), "t_max": _round_between(t[-1], t[-1] + step)}
    text = f"{share:.0%} of x lies where the data can hardly see it. On a grid without those times, {{}}"
    return Remedy("grid", ends, "Shorten the grid", text)


def suspect_short_grid(fit: CurveFit) -> Remedy | None:
    """Propose the ends that the data suggest, where a logarithmic grid was cut short and x runs into its end."""
    model, ends = fit.model, {}
    if not fit.grid.logarithmic or not any(lobe.sits_at_edge(fit.solution.x) for lobe in fit.lobes):
        return None
    low, high = model.kernel.span(np.unique(model.parameters.clock(model.s)), model.parameters)
    if model.kernel.typed:
        # Its t may be a rate or a radius, of which the range of s says nothing. So the fuller end moves by a decade.
        first, last = np.abs(fit.solution.x[[0, -1]])
        low, high = np.multiply(fit.grid.ends, (0.1, 1) if first > last else (1, 10))
    if fit.grid.ends[0] > 2 * low > 0:
        ends["t_min"] = float(f"{low:.2g}")
    if fit.grid.ends[1] < high / 2:
        ends["t_max"] = float(f"{high:.2g}")
    text = "x runs into the end of the grid, which is shorter than the data allow. On a longer one, {}"
    return Remedy("grid", ends, "Lengthen the grid", text) if ends else None


def suspect_coarse_grid(fit: CurveFit) -> Remedy | None:
    """Propose more unknowns, where a linear grid is far coarser than the data, and leaves trends or outliers."""
    points = min(len(fit.model.rows), MOST_POINTS // 2)
    if fit.grid.logarithmic or points < 2 * len(fit.grid.t) or not (measure_trends(fit) > GROSS or fit.outliers.any()):
        return None
    text = "The grid is too coarse to follow the data. On a finer one, {}"
    return Remedy("grid", {"points": points}, f"Use {points} points", text)


SUSPECTS: list[Callable[[CurveFit], Remedy | None]] = [
    suspect_rise,
    suspect_wild_start,
    suspect_outliers,
    suspect_uneven_noise,
    suspect_late_start,
    suspect_modulus,
    suspect_offset,
    suspect_drift,
    suspect_ringing,
    suspect_width,
    suspect_unseen,
    suspect_short_grid,
    suspect_coarse_grid,
]
