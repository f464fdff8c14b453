"""Each search finds a nuisance parameter that enters b nonlinearly, and returns the updated model and the value."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from regcore._util.checks import Array
from regcore.measurements.fitting.linearization import linearize
from regcore.measurements.fitting.systems import PilotSolver, System
from regcore.measurements.forward.kernels import KERNELS
from regcore.measurements.forward.model import CurveModel, estimate_scatter
from regcore.measurements.peaks.significance import CHANCE
from regcore.measurements.weights import make_weights

SearchResult = tuple[CurveModel, float]

HIGHEST_FLOOR = 10.0
"""The highest noise floor tried, in deviations. One coil leaves 1.25, and a sum of squares over 32 coils about 8."""


def remove_phase(model: CurveModel, pilot: PilotSolver) -> SearchResult:
    """Rotate b onto the real axis, and give the angle in degrees. A decay starts positive, and a recovery ends so."""
    b = model.b
    angle = np.angle(np.sum(b * b)) / 2
    turned = (b * np.exp(-1j * angle)).real
    ordered, count = turned[np.argsort(model.s)], max(1, len(b) // 8)
    if np.sum(ordered[-count:] if model.kernel.rises else ordered[:count]) < 0:
        turned, angle = -turned, angle - np.copysign(np.pi, angle)
    return replace(model, b=turned), float(np.degrees(angle))


def choose_sign(model: CurveModel, pilot: PilotSolver) -> SearchResult:
    """Choose the sign of the second channel. The parts of a causal response determine each other, so only one fits."""
    both = (replace(model, sign=sign) for sign in (1, -1))
    best = min(both, key=lambda candidate: pilot(linearize(candidate, pilot)).residual_norm)
    return best, best.sign


def _with_any_depth(model: CurveModel) -> System:
    """Return the system b = c − ∫ α x exp(−s/t), which is linear in α x and in c, the total of x."""
    decay = model.grid.matrix(KERNELS["exponential"], model.s, model.parameters)
    weights = make_weights(model.sigma, model.b)
    return System(-decay, model.b, weights, model.rows, {"plateau": np.ones(len(decay))}, correlation=model.correlation)


def fit_depth(model: CurveModel, pilot: PilotSolver) -> SearchResult:
    """Fit the depth α of an inversion, between 1 and 2."""
    system = _with_any_depth(model)
    x = pilot(system).x
    plateau = system.fit(x)[1]["plateau"]
    found = float(np.clip(model.grid.step * x.sum() / plateau, 1, 2)) if plateau > 0 else 2.0
    return model.with_parameters(depth=found), found


def restore_sign(model: CurveModel, pilot: PilotSolver) -> SearchResult:
    """Give the modulus of a recovery its sign back, and find the s before which it is negative."""
    s, rows = model.s, model.rows
    lowest = int(np.argmin(model.b[rows]))

    def restored(first_positive: float) -> CurveModel:
        return replace(model, b=np.where(s < first_positive, -model.b, model.b))

    # Without x ≥ 0, a ringing x could follow the step that a wrong sign leaves.
    monotonic = replace(pilot, nonnegative=True)
    places = s[rows[max(lowest - 3, 0) : lowest + 5]]
    best = min(places, key=lambda place: monotonic(_with_any_depth(restored(place))).residual_norm)
    return restored(best), float(best)


def _minimize_functional(
    at: Callable[[float], CurveModel], values: Array, pilot: PilotSolver, margin: float = CHANCE
) -> float:
    """Return the value near `values` that minimizes Tikhonov's functional, or 0 if χ² gains under `margin`."""

    def rule_at(value: float) -> float | None:
        return pilot(linearize(at(value), pilot)).mu

    def objective(value: float, mu: float | None) -> float:
        found = pilot(linearize(at(value), pilot, mu), mu)
        return found.residual_norm**2 + ((found.mu or 0) * found.seminorm) ** 2

    first_mu = rule_at(0.0)
    index = int(np.argmin([objective(value, first_mu) for value in values]))
    mu, bounds = rule_at(values[index]), values[np.clip([index - 1, index + 1], 0, len(values) - 1)]
    best = minimize_scalar(objective, bounds=bounds, args=(mu,), options={"xatol": 2e-3 * np.ptp(bounds)})
    variance = best.fun / len(at(0.0).rows)
    return float(best.x) if objective(0.0, mu) - best.fun > margin * variance else 0.0


def _half_height(s: Array, values: Array) -> tuple[float, float]:
    """Return the first and the last s at which the values are above half of their range."""
    above = s[values >= (values.min() + values.max()) / 2]
    return float(above[0]), float(above[-1])


def shows_its_rise(model: CurveModel) -> bool:
    """Return whether the data hold their rise, which alone locates the response. In the tail a shift only scales."""
    s, b = model.s[model.rows], model.b[model.rows]
    return _half_height(s, b)[0] > s[0]


def response_width(model: CurveModel) -> float:
    """Return the full width of the response at half height, plus two of its steps."""
    response = model.parameters.response
    assert response
    first, last = _half_height(response.s, response.values)
    return last - first + 2 * float(np.median(np.diff(response.s)))


def subtract_dark_level(model: CurveModel, pilot: PilotSolver) -> SearchResult:
    """Subtract the dark counts from the response, where they would pass for light that never stops."""
    response = model.parameters.response
    assert response
    level = response.dark_level
    return model.with_parameters(response=response.lowered(level)), level / float(response.values.max())


def fit_shift(model: CurveModel, pilot: PilotSolver) -> SearchResult:
    """Fit the shift of the response along s."""
    response, width = model.parameters.response, response_width(model)
    assert response
    # The data reach half their height with the response, or up to about its width later.
    s, b = model.s[model.rows], model.b[model.rows]
    lag = _half_height(s, b)[0] - _half_height(response.s, response.values)[0]
    values = np.unique(np.r_[lag + width * np.linspace(-1.2, 0.3, 6), width * np.linspace(-0.25, 0.25, 3)])
    # A lifetime far below the width of the response does what a shift does, so the shift has the first try.
    without_short = replace(model, shortest=min(width / 2, float(np.median(model.grid.t))))
    found = _minimize_functional(lambda value: without_short.with_parameters(shift=value), values, pilot)
    without, full = (pilot(linearize(one.with_parameters(shift=found), pilot)) for one in (without_short, model))
    if without.residual_norm**2 > full.residual_norm**2 * (1 + 2 * CHANCE / len(s)):
        found = _minimize_functional(lambda value: model.with_parameters(shift=value), values, pilot)
    return model.with_parameters(shift=found), found


def fit_noise_floor(model: CurveModel, pilot: PilotSolver) -> SearchResult:
    """Fit the noise floor under a modulus."""
    b = model.b[model.rows]
    # Only the lower half of the curve shows the floor, and there the noise is least hidden by the signal's own bend.
    noise = estimate_scatter(b[np.abs(b) <= np.median(np.abs(b))]) if len(b) > 5 else 0.0
    if not noise:
        return model, 0.0
    # A recovery passes its floor at a point or two, which may say nothing about it.
    margin = CHANCE if model.kernel.rises else 0.0
    values = noise * np.linspace(0, HIGHEST_FLOOR**0.5, 6) ** 2
    found = _minimize_functional(lambda value: replace(model, floor=value), values, pilot, margin)
    return replace(model, floor=found), found
