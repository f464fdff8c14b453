"""The door for a measured curve."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regcore._util import checks
from regcore._util.checks import Array
from regcore.core.solving.options import FactorOptions, SolveOptions
from regcore.measurements.diagnostics.examination import Examination
from regcore.measurements.fitting.curve import CurveOptions
from regcore.measurements.fitting.fit import Fit
from regcore.measurements.fitting.outliers import find_outliers
from regcore.measurements.inversion import Inversion, inversion_of


def _channels(b: Any, count: int) -> Array:
    """One real or one complex vector."""
    if np.asarray(b).dtype.kind != "c":
        return checks.vector(b, "b", count, f"s has {count}")
    real, imaginary = (checks.vector(part(b), "b", count, f"s has {count}") for part in (np.real, np.imag))
    return real + 1j * imaginary


def recipe_of(s: Any, b: Any, kernel: str, **fields: Any) -> CurveOptions:
    s = checks.vector(s, "s")
    return CurveOptions(s, _channels(b, len(s)), kernel, **fields)


def _inversion(examination: Examination, workings: Fit) -> Inversion:
    fitted = examination.fitted
    measured = fitted.measured
    far = ~measured.used if examination.recipe.robust else find_outliers(measured, workings.system, workings.solution)
    result = inversion_of(
        workings, measured.s, measured.b, fitted.found, lambda p: _inversion(examination, fitted.at(p))
    )
    return replace(result, outliers=np.flatnonzero(far), _examine=partial(examination.doubts, workings, far))


def inverted(recipe: CurveOptions) -> Inversion:
    fitted = recipe.fitted()
    return _inversion(Examination(recipe, fitted), fitted.workings)


def invert_curve(
    s: ArrayLike,
    b: ArrayLike,
    kernel: str,
    *,
    sigma: ArrayLike | None = None,
    baseline: bool = False,
    drift: bool = False,
    magnitude: bool = False,
    origin: float | None = None,
    shift: float | None = None,
    width: float | None = None,
    order: int | None = None,
    points: int | None = None,
    t_min: float | None = None,
    t_max: float | None = None,
    spacing: str | None = None,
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
        "convolution", with the blur `response`; or "integral", for which x is the derivative of b. Or a formula
        in s and t, such as "exp(-t s^2)", as in `problems.formula`.
    drift
        Fit a sloping baseline.
    magnitude
        b is a modulus, so fit the floor that noise leaves under it. An inversion recovery also gets its sign back.
    origin
        The s at which a decay or a recovery starts. Earlier points are left out.
    shift
        Of the response of "exponential", toward larger s. It is fitted unless it is given.
    order
        Of the differences that L takes.
    points, t_min, t_max
        The grid of x. Each has a default from the data, but a formula needs the range of t unless it compares t with s.
    spacing
        Of the grid of a formula: "linear", or "logarithmic", on which x is a density in ln t. By default it is
        logarithmic where t spans two decades.
    response
        The columns s and r of a measured response, or r alone. With "exponential", it is the instrument's.
    s_range
        Use only the points between these two values of s.
    robust
        Leave out the points that lie far outside the noise.
    sigma, baseline, method, …, x0
        As in `invert`.
    """
    recipe = recipe_of(
        s,
        b,
        kernel,
        sigma=sigma,
        baseline=baseline,
        drift=drift,
        magnitude=magnitude,
        origin=origin,
        shift=shift,
        width=width,
        response=response,
        order=order,
        points=points,
        t_min=t_min,
        t_max=t_max,
        spacing=spacing,
        s_range=s_range,
        robust=robust,
        plan=FactorOptions(method, samples, augment, power_iterations, seed),
        choice=SolveOptions(mu, k, filter, rule, noise_norm, nonnegative, norm, x0),
    )
    return inverted(recipe)
