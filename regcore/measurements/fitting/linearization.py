"""A curve becomes a linear system here: two channels are stacked, and a square or a modulus is linearized."""

from dataclasses import replace

import numpy as np

from regcore._util.checks import Array
from regcore._util.messages import Message, hint
from regcore.measurements.fitting.systems import PilotSolver, System, make_weights
from regcore.measurements.forward.model import CurveModel, estimate_scatter

LINEARIZATIONS = 4
LEAST_SLOPE = 0.4
"""Under a floor the true slope goes to zero, and a step along it would overshoot."""


def _stacked(values: Array) -> Array:
    return np.concatenate([values.real, values.imag])


def _two_channels(measured: CurveModel, system: System) -> System:
    b, count, modulus, sign = measured.b, len(measured.b), np.abs(measured.b), measured.sign
    if measured.sigma is None and not modulus[system.rows].all():
        raise ValueError(
            Message(
                f"Points are weighted by the modulus of b, which is 0 at s = {measured.s[np.argmin(modulus)]:g}. "
                "Leave such points out",
                hint("s_range"),
                ".",
            )
        )
    weights = 1 / np.maximum(modulus, 1e-300) if measured.sigma is None else system.weights
    return System(
        _stacked(system.A),
        _stacked(b.real + 1j * sign * b.imag),
        np.tile(weights, 2),
        np.concatenate([system.rows, count + system.rows]),
        {name: _stacked(column) for name, column in system.terms.items()},
        lambda x, fit: fit[:count] + 1j * sign * fit[count:],
    )


def _first_integral(measured: CurveModel) -> Array:
    """A guess of A x from b alone."""
    b, rows = measured.b, measured.rows
    if not measured.kernel.squared:
        return np.sign(b) * np.sqrt(np.maximum(b**2 - measured.floor**2, 0))
    offset = np.median(b[rows[-max(3, len(b) // 10) :]]) if measured.terms else 0.0
    return np.sign(b - offset) * np.sqrt(np.abs(b - offset))


def _slope(measured: CurveModel, integral: Array) -> Array:
    b = measured.b
    if not measured.kernel.squared:
        return np.maximum(np.abs(integral) / np.hypot(integral, measured.floor), LEAST_SLOPE)
    noise = max(estimate_scatter(b[measured.rows]), 1e-6 * np.abs(b).max())
    return np.maximum(2 * integral, np.sqrt(noise))


def _linearized(measured: CurveModel, system: System, trial: PilotSolver, mu: float | None) -> System:
    """Gauss and Newton's method. Straightening b itself instead would bias the tail, where noise outweighs it."""
    A, integral = system.A, _first_integral(measured)
    for done in range(LINEARIZATIONS):
        slope = _slope(measured, integral)
        system = replace(system, A=slope[:, None] * A, b=measured.b - measured.bent(integral) + slope * integral)
        if done + 1 < LINEARIZATIONS:
            integral = A @ trial(system, mu).x
    return replace(system, as_given=lambda x, fit: measured.bent(A @ x) + fit - slope * (A @ x))


def linearize(measured: CurveModel, trial: PilotSolver, mu: float | None = None) -> System:
    """At the present value of each extra number. With `mu`, the trials on the way choose no μ of their own."""
    weights = make_weights(measured.sigma, measured.b)
    system = System(measured.matrix(), measured.b, weights, measured.rows, measured.terms)
    if measured.kernel.channels == "two":
        return _two_channels(measured, system)
    return _linearized(measured, system, trial, mu) if measured.kernel.squared or measured.floor else system
