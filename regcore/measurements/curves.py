"""The door for a measured curve."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regcore import checks
from regcore.checks import Array
from regcore.measurements.doubts.baseline import BASELINE_DOUBT
from regcore.measurements.doubts.grid_end import grid_end_doubt
from regcore.measurements.doubts.outliers import far_out, outlier_doubt
from regcore.measurements.doubts.rising import rising_doubt
from regcore.measurements.experiments import Measured, phased, system_of
from regcore.measurements.grids import grid_of, setting_of
from regcore.measurements.inversion import Inversion, inverted, trial_of
from regcore.measurements.kernels import KERNELS
from regcore.measurements.peaks import sits_at_edge, stretches
from regcore.measurements.systems import System, weights_of
from regcore.operators.differences import derivative
from regcore.solving.options import Choice, Plan

ROBUST_ROUNDS = 4


def _channels(b: Any, kernel: str, count: int) -> Array:
    """b as one real or one complex vector, as the kernel takes it."""
    channels, two = KERNELS[kernel].channels, np.asarray(b).dtype.kind == "c"
    if channels == "two" and not two:
        raise ValueError(f"The kernel {kernel} fits two channels. Give the second as well (--imaginary).")
    if channels == "one" and two:
        raise ValueError(f"The kernel {kernel} takes one channel, but b has an imaginary part. Drop that.")
    if not two:
        return checks.vector(b, "b", count, f"s has {count}")
    real, imaginary = (checks.vector(part(b), "b", count, f"s has {count}") for part in (np.real, np.imag))
    return real + 1j * imaginary


def within(s: Array, s_range: Any) -> Array:
    """A mask."""
    if s_range is None:
        return np.ones(len(s), bool)
    ends = checks.float_array(s_range, "The range of s")
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise ValueError(f"The range of s must be two numbers, the lower first, not {s_range!r}.")
    if (inside := (ends[0] <= s) & (s <= ends[1])).sum() < 4:
        raise ValueError(
            f"The range {ends[0]:g} to {ends[1]:g} holds {inside.sum()} of the points, which run from {s.min():g} to "
            f"{s.max():g}. A curve needs at least 4."
        )
    return inside


def _outlying(system: System, x: Array, s: Array) -> Array:
    """A mask of the points, those left out included. A point is an outlier where either of its channels is."""
    order, far = np.argsort(s, kind="stable"), np.zeros(len(s), bool)
    residual, data = system.weights * (system.b - system.fit(x)[0]), system.weights * system.b
    for channel in residual.reshape(-1, len(s)):
        far[order] |= far_out(channel[order], data)
    return far


def _grid_doubts(result: Inversion) -> list[str]:
    x, total = result.x, np.maximum(result.x, 0).sum()
    piles = [cells for cells in stretches(x) if sits_at_edge(x, cells)]
    first = [cells.start == 0 and x[0] >= x[cells][-1] for cells in piles]
    return [
        grid_end_doubt(x[cells].sum() / total, float(result.t[0 if low else -1]), first=low)
        for cells, low in zip(piles, first, strict=True)
    ]


def _warnings(result: Inversion, measured: Measured, *, robust: bool, nonnegative: bool) -> list[str]:
    kernel = KERNELS[measured.kernel]
    decays = measured.kernel == "exponential" and not measured.setting.response
    if decays and nonnegative and (rising := rising_doubt(measured.b[np.argsort(measured.s)])):
        # It explains every other doubt.
        return [rising]
    doubts = [*result.warnings, "" if robust else outlier_doubt(measured.s[result.outliers])]
    if kernel.logarithmic and nonnegative:
        doubts += _grid_doubts(result)
    if measured.baseline and kernel.keeps_constants and not nonnegative:
        doubts.append(BASELINE_DOUBT)
    return [doubt for doubt in doubts if doubt]


def invert_curve(
    s: ArrayLike,
    b: ArrayLike,
    kernel: str,
    *,
    sigma: ArrayLike | None = None,
    baseline: bool = False,
    width: float | None = None,
    order: int | None = None,
    points: int | None = None,
    t_min: float | None = None,
    t_max: float | None = None,
    response: ArrayLike | None = None,
    s_range: tuple[float, float] | None = None,
    robust: bool = False,
    method: str = "auto",
    samples: int | None = None,
    augment: ArrayLike | None = None,
    power_iterations: int = 0,
    seed: int | None = 0,
    mu: float | None = None,
    k: int | None = None,
    filter: str | None = None,
    rule: str | None = None,
    noise_norm: float | None = None,
    nonnegative: bool = False,
    norm: int = 2,
    x0: ArrayLike | None = None,
) -> Inversion:
    """Find x in b(s) = ∫ K(s, t) x(t) dt from samples of b at any s, in any order.

    Parameters
    ----------
    b
        Complex for two channels. "impedance" and "maxwell" fit both, and a decay or a recovery is phased.
    kernel
        "exponential", "inversion-recovery", "saturation-recovery", "correlation", "debye", "impedance" or
        "maxwell", for which x is a density in ln t; "gaussian", a blur whose standard deviation is `width`;
        "convolution", with the blur `response`; or "integral", for which x is the derivative of b.
    order
        Of the differences that L takes.
    points, t_min, t_max
        The grid of x. Each has a default from the data.
    response
        The columns s and r of a measured response, or r alone. With "exponential", it is the instrument's.
    s_range
        Use only the points between these two values of s.
    robust
        Leave out the points that lie far outside the noise.
    sigma, baseline, method, …, x0
        As in `invert`.
    """
    s = checks.vector(s, "s")
    setting, entry = setting_of(kernel, s, width, response), KERNELS[kernel]
    b, inside, extras = _channels(b, kernel, len(s)), within(s, s_range), {}
    if sigma is not None and not isinstance(sigma, str):
        sigma = 1 / weights_of(sigma, b)[inside]
    s, b = s[inside], b[inside]
    if entry.channels == "phased" and np.iscomplexobj(b):
        b, extras["phase"] = phased(s, b, rises=entry.rises)
    grid = grid_of(kernel, s, setting, points, t_min, t_max)
    L = derivative(len(grid.t), entry.default_order(baseline) if order is None else order)
    plan = Plan(method, samples, augment, power_iterations, seed)
    choice = Choice(mu, k, filter, rule, noise_norm, nonnegative, norm, x0)
    measured, trial = Measured(kernel, s, b, sigma, baseline, setting, grid), trial_of(L, plan, choice)
    left_out = np.zeros(len(s), bool)
    system, found = system_of(measured, ~left_out, trial)
    for _ in range(ROBUST_ROUNDS if robust else 0):
        if np.array_equal(far := _outlying(system, trial(system).x, s), left_out):
            break
        left_out = far
        system, found = system_of(measured, ~left_out, trial)
    result = inverted(system, L, grid, s, b, plan, choice, calibrated=sigma is not None)
    outliers = np.flatnonzero(left_out if robust else _outlying(system, result.x, s))
    result = replace(result, outliers=outliers, extras=extras | found | result.extras)
    return replace(result, warnings=_warnings(result, measured, robust=robust, nonnegative=bool(nonnegative)))
