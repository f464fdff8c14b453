"""A curve becomes a linear system here: two channels are stacked, and a square or a modulus is linearized."""

from dataclasses import replace
from functools import partial

import numpy as np

from regcore._util.checks import Array
from regcore._util.messages import Message, hint
from regcore.measurements.fitting.systems import PilotSolver, System
from regcore.measurements.forward.model import CurveModel, estimate_scatter
from regcore.measurements.weights import make_weights

LINEARIZATIONS = 4
"""The number of Gauss-Newton linearizations. It is a rule of thumb."""
LEAST_SLOPE = 0.4
"""A lower bound on the slope, by rule of thumb. Under a noise floor the slope vanishes, and a step overshoots."""


def _stacked(values: Array) -> Array:
    return np.concatenate([values.real, values.imag])


def _unstack(sign: int, x: Array, fit: Array) -> Array:
    real, imaginary = np.split(fit, 2)
    return real + 1j * sign * imaginary


def _two_channels(model: CurveModel, system: System) -> System:
    """Stack the real and imaginary parts, weighted by 1 / |b| unless standard deviations were given."""
    b, count, modulus, sign = model.b, len(model.b), np.abs(model.b), model.sign
    if model.sigma is None and not modulus[system.rows].all():
        raise ValueError(
            Message(
                f"Points are weighted by the modulus of b, which is 0 at s = {model.s[np.argmin(modulus)]:g}. "
                "Leave such points out",
                hint("s_range"),
                ".",
            )
        )
    weights = 1 / np.maximum(modulus, 1e-300) if model.sigma is None else system.weights
    return System(
        _stacked(system.A),
        _stacked(b.real + 1j * sign * b.imag),
        np.tile(weights, 2),
        np.concatenate([system.rows, count + system.rows]),
        {name: _stacked(column) for name, column in system.terms.items()},
        partial(_unstack, sign),
    )


def _first_integral(model: CurveModel) -> Array:
    """Guess A x from b alone."""
    b, rows = model.b, model.rows
    if not model.kernel.squared:
        return np.sign(b) * np.sqrt(np.maximum(b**2 - model.floor**2, 0))
    offset = np.median(b[rows[-max(3, len(b) // 10) :]]) if model.terms else 0.0
    return np.sign(b - offset) * np.sqrt(np.abs(b - offset))


def _slope(model: CurveModel, integral: Array) -> Array:
    """Return the derivative of b with respect to A x, kept away from zero."""
    b = model.b
    if not model.kernel.squared:
        return np.maximum(np.abs(integral) / np.hypot(integral, model.floor), LEAST_SLOPE)
    noise = max(estimate_scatter(b[model.rows]), 1e-6 * np.abs(b).max())
    return np.maximum(2 * integral, np.sqrt(noise))


def _undo_linearization(model: CurveModel, A: Array, slope: Array, x: Array, fit: Array) -> Array:
    return model.apply_nonlinearity(A @ x) + fit - slope * (A @ x)


def _linearized(model: CurveModel, system: System, pilot: PilotSolver, mu: float | None) -> System:
    """Linearize by Gauss-Newton steps. Transforming b itself would bias the tail, where noise outweighs it."""
    A, integral = system.A, _first_integral(model)
    for done in range(LINEARIZATIONS):
        slope = _slope(model, integral)
        system = replace(
            system, A=slope[:, None] * A, b=model.b - model.apply_nonlinearity(integral) + slope * integral
        )
        if done + 1 < LINEARIZATIONS:
            integral = A @ pilot(system, mu).x
    return replace(system, as_given=partial(_undo_linearization, model, A, slope))


def linearize(model: CurveModel, pilot: PilotSolver, mu: float | None = None) -> System:
    """Return the linear system at the present nuisance parameters. With `mu`, pilot solves choose no μ themselves."""
    weights = make_weights(model.sigma, model.b)
    system = System(model.matrix(), model.b, weights, model.rows, model.terms, correlation=model.correlation)
    if model.kernel.channels == "two":
        return _two_channels(model, system)
    return _linearized(model, system, pilot, mu) if model.kernel.squared or model.floor else system
