"""Finding the extra numbers that do not enter b linearly. Each search gives the measurement at its value, and that."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from regcore._util.checks import Array
from regcore.measurements.fitting.linearization import linearize
from regcore.measurements.fitting.systems import PilotSolver, System, make_weights
from regcore.measurements.forward.kernels import KERNELS
from regcore.measurements.forward.model import CurveModel, estimate_scatter
from regcore.measurements.peaks.significance import CHANCE

Settled = tuple[CurveModel, float]

HIGHEST_FLOOR = 10.0
"""In deviations of the noise. One coil leaves 1.25, and a sum of squares over 32 coils about 8."""


def phase(measured: CurveModel, trial: PilotSolver) -> Settled:
    """b turned onto the real axis, and the angle in degrees. A decay starts positive, and a recovery ends so."""
    b = measured.b
    angle = np.angle(np.sum(b * b)) / 2
    turned = (b * np.exp(-1j * angle)).real
    ordered, count = turned[np.argsort(measured.s)], max(1, len(b) // 8)
    if np.sum(ordered[-count:] if measured.kernel.rises else ordered[:count]) < 0:
        turned, angle = -turned, angle - np.copysign(np.pi, angle)
    return replace(measured, b=turned), float(np.degrees(angle))


def sign(measured: CurveModel, trial: PilotSolver) -> Settled:
    """The two parts of a causal response determine each other, so only one sign of the second can be fitted."""
    both = (replace(measured, sign=sign) for sign in (1, -1))
    best = min(both, key=lambda candidate: trial(linearize(candidate, trial)).residual_norm)
    return best, best.sign


def _with_any_depth(measured: CurveModel) -> System:
    """b = c − ∫ α x exp(−s/t) is linear in c and α x, and c is the total of x."""
    decay = measured.grid.matrix(KERNELS["exponential"], measured.s, measured.setting)
    weights = make_weights(measured.sigma, measured.b)
    return System(-decay, measured.b, weights, measured.rows, {"plateau": np.ones(len(decay))})


def depth(measured: CurveModel, trial: PilotSolver) -> Settled:
    system = _with_any_depth(measured)
    x = trial(system).x
    plateau = system.fit(x)[1]["plateau"]
    found = float(np.clip(measured.grid.step * x.sum() / plateau, 1, 2)) if plateau > 0 else 2.0
    return measured.with_setting(depth=found), found


def null(measured: CurveModel, trial: PilotSolver) -> Settled:
    """The modulus of a recovery with its sign back, and the s before which it is negative."""
    s, rows = measured.s, measured.rows
    lowest = int(np.argmin(measured.b[rows]))

    def restored(first_positive: float) -> CurveModel:
        return replace(measured, b=np.where(s < first_positive, -measured.b, measured.b))

    # Without x ≥ 0, a ringing x could follow the step that a wrong sign leaves.
    monotonic = replace(trial, nonnegative=True)
    places = s[rows[max(lowest - 3, 0) : lowest + 5]]
    best = min(places, key=lambda place: monotonic(_with_any_depth(restored(place))).residual_norm)
    return restored(best), float(best)


def _least(at: Callable[[float], CurveModel], values: Array, trial: PilotSolver, margin: float = CHANCE) -> float:
    """The value near one of `values` at which Tikhonov's functional is least, or 0 where χ² gains under `margin`."""

    def rule_at(value: float) -> float | None:
        return trial(linearize(at(value), trial)).mu

    def objective(value: float, mu: float | None) -> float:
        found = trial(linearize(at(value), trial, mu), mu)
        return found.residual_norm**2 + ((found.mu or 0) * found.seminorm) ** 2

    first_mu = rule_at(0.0)
    index = int(np.argmin([objective(value, first_mu) for value in values]))
    mu, bounds = rule_at(values[index]), values[np.clip([index - 1, index + 1], 0, len(values) - 1)]
    best = minimize_scalar(objective, bounds=bounds, args=(mu,), options={"xatol": 2e-3 * np.ptp(bounds)})
    variance = best.fun / len(at(0.0).rows)
    return float(best.x) if objective(0.0, mu) - best.fun > margin * variance else 0.0


def _half_height(s: Array, values: Array) -> tuple[float, float]:
    """The first and the last s at which they are above half of their range."""
    above = s[values >= (values.min() + values.max()) / 2]
    return float(above[0]), float(above[-1])


def shows_its_rise(measured: CurveModel) -> bool:
    """Only the rise of the data tells where the response lies. To their tail, a shift is a change of scale."""
    s, b = measured.s[measured.rows], measured.b[measured.rows]
    return _half_height(s, b)[0] > s[0]


def response_width(measured: CurveModel) -> float:
    response = measured.setting.response
    assert response
    first, last = _half_height(response.s, response.values)
    return last - first + 2 * float(np.median(np.diff(response.s)))


def dark(measured: CurveModel, trial: PilotSolver) -> Settled:
    """The response without its dark counts, which would pass for light that never stops."""
    response = measured.setting.response
    assert response
    level = response.dark_level
    return measured.with_setting(response=response.lowered(level)), level / float(response.values.max())


def shift(measured: CurveModel, trial: PilotSolver) -> Settled:
    response, width = measured.setting.response, response_width(measured)
    assert response
    # The data reach half their height with the response, or up to about its width later.
    s, b = measured.s[measured.rows], measured.b[measured.rows]
    lag = _half_height(s, b)[0] - _half_height(response.s, response.values)[0]
    values = np.unique(np.r_[lag + width * np.linspace(-1.2, 0.3, 6), width * np.linspace(-0.25, 0.25, 3)])
    # A lifetime far below the width of the response does what a shift does, so the shift has the first try.
    without_short = replace(measured, shortest=min(width / 2, float(np.median(measured.grid.t))))
    found = _least(lambda value: without_short.with_setting(shift=value), values, trial)
    without, full = (trial(linearize(one.with_setting(shift=found), trial)) for one in (without_short, measured))
    if without.residual_norm**2 > full.residual_norm**2 * (1 + 2 * CHANCE / len(s)):
        found = _least(lambda value: measured.with_setting(shift=value), values, trial)
    return measured.with_setting(shift=found), found


def floor(measured: CurveModel, trial: PilotSolver) -> Settled:
    b = measured.b[measured.rows]
    # Only the lower half of the curve shows the floor, and there the noise is least hidden by the signal's own bend.
    noise = estimate_scatter(b[np.abs(b) <= np.median(np.abs(b))]) if len(b) > 5 else 0.0
    if not noise:
        return measured, 0.0
    # A recovery passes its floor at a point or two, which may say nothing about it.
    margin = CHANCE if measured.kernel.rises else 0.0
    values = noise * np.linspace(0, HIGHEST_FLOOR**0.5, 6) ** 2
    found = _least(lambda value: replace(measured, floor=value), values, trial, margin)
    return replace(measured, floor=found), found
