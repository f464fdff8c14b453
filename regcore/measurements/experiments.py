"""From a measured curve to its system: phasing, two channels, an imperfect inversion, a square, and counts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from regcore.checks import Array
from regcore.measurements.grids import Grid
from regcore.measurements.kernels import KERNELS, Setting
from regcore.measurements.systems import System, weights_of
from regcore.solving.solution import Solution

Trial = Callable[[System], Solution]
"""Solves a system by the default rule. What a trial settles therefore does not depend on the user's rule or μ."""

LINEARIZATIONS = 4


@dataclass(frozen=True)
class Measured:
    kernel: str
    s: Array
    b: Array
    sigma: Any
    baseline: bool
    setting: Setting
    grid: Grid


def phased(s: Array, b: Array, *, rises: bool) -> tuple[Array, float]:
    """b turned onto the real axis, and the phase in degrees. A decay starts positive, and a recovery ends so."""
    phase = np.angle(np.sum(b * b)) / 2
    turned = (b * np.exp(-1j * phase)).real
    ordered, count = turned[np.argsort(s)], max(1, len(s) // 8)
    if np.sum(ordered[-count:] if rises else ordered[:count]) < 0:
        turned, phase = -turned, phase - np.copysign(np.pi, phase)
    return turned, float(np.degrees(phase))


def _stacked(values: Array) -> Array:
    return np.concatenate([values.real, values.imag])


def _two_channels(measured: Measured, system: System, trial: Trial) -> tuple[System, dict[str, float]]:
    b, count, modulus = measured.b, len(measured.b), np.abs(measured.b)
    if measured.sigma is None and not modulus[system.rows].all():
        raise ValueError(
            f"Points are weighted by the modulus of b, which is 0 at s = {measured.s[np.argmin(modulus)]:g}. "
            "Leave such points out (--range)."
        )
    weights = 1 / np.maximum(modulus, 1e-300) if measured.sigma is None else system.weights
    terms = {name: _stacked(column) for name, column in system.terms.items()}

    def with_sign(sign: int) -> System:
        return System(
            _stacked(system.A),
            _stacked(b.real + 1j * sign * b.imag),
            np.tile(weights, 2),
            np.concatenate([system.rows, count + system.rows]),
            terms,
            lambda x, fit, terms: fit[:count] + 1j * sign * fit[count:],
        )

    if measured.kernel != "impedance":
        return with_sign(1), {}
    # The two parts of a causal response determine each other, so only one sign of the second can be fitted.
    sign = min((1, -1), key=lambda sign: trial(with_sign(sign)).residual_norm)
    return with_sign(sign), {"sign": sign}


def _inversion_depth(measured: Measured, system: System, trial: Trial) -> float:
    """b = c − ∫ α x exp(−s/t) is linear in c and α x, and c is the total of x."""
    decay = measured.grid.matrix(KERNELS["exponential"], measured.s, measured.setting)
    free = replace(system, A=-decay, terms={"plateau": np.ones(len(decay))})
    x = trial(free).x
    plateau = free.fit(x)[1]["plateau"]
    return float(np.clip(measured.grid.step * x.sum() / plateau, 1, 2)) if plateau > 0 else 2.0


def _linearized(system: System, trial: Trial) -> System:
    """Gauss and Newton's method for b = (A x)². Fitting √b instead would bias the tail, where noise outweighs b."""
    A, b = system.A, system.b
    noise = np.median(np.abs(np.diff(b[system.rows], 2))) / 1.65
    floor = np.sqrt(max(noise, 1e-6 * np.abs(b).max())) / 2
    offset = np.median(b[system.rows[-max(3, len(b) // 10) :]]) if system.terms else 0.0
    field = np.sign(b - offset) * np.sqrt(np.abs(b - offset))
    for done in range(LINEARIZATIONS):
        slope = 2 * np.maximum(field, floor)
        signal = np.sign(field) * field**2
        system = replace(system, A=slope[:, None] * A, b=b - signal + slope * field)
        if done + 1 < LINEARIZATIONS:
            field = A @ trial(system).x
    return replace(system, as_given=lambda x, fit, terms: (A @ x) * np.abs(A @ x) + terms.get("baseline", 0.0))


def with_fitted_counts(system: System, trial: Trial) -> System:
    """Weights from the counts themselves favour the points that came out low, so they are taken from a first fit."""
    x = trial(system).x
    return replace(system, weights=np.maximum(system.as_given(x, *system.fit(x)), 1) ** -0.5)


def system_of(measured: Measured, used: Array, trial: Trial) -> tuple[System, dict[str, float]]:
    """For the points that `used` marks, with what was found out on the way."""
    kernel, s, order = KERNELS[measured.kernel], measured.s, np.argsort(measured.s, kind="stable")
    terms = {name: column(s) for name, column in kernel.terms.items()}
    if (measured.baseline or kernel.needs_baseline) and "resistance" not in terms:
        terms["baseline"] = np.ones(len(s))
    A, weights = measured.grid.matrix(kernel, s, measured.setting), weights_of(measured.sigma, measured.b)
    system, found = System(A, measured.b, weights, order[used[order]], terms), {}
    if kernel.channels == "two":
        return _two_channels(measured, system, trial)
    # A baseline cannot be told from an imperfect inversion, and stands in for it.
    if measured.kernel == "inversion-recovery" and not measured.baseline:
        found["depth"] = _inversion_depth(measured, system, trial)
        system = replace(system, A=measured.grid.matrix(kernel, s, replace(measured.setting, depth=found["depth"])))
    if kernel.squared:
        system = _linearized(system, trial)
    return with_fitted_counts(system, trial) if isinstance(measured.sigma, str) else system, found
