"""The door for a measured curve."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regcore._util import checks
from regcore._util.arguments import MatrixOrOperator
from regcore._util.checks import Array
from regcore.core.operators.catalogue import as_penalty
from regcore.core.operators.external import is_operator
from regcore.core.operators.model import as_model, get_data_shape
from regcore.core.solving.options import FactorOptions, SolveOptions
from regcore.measurements.fitting.curve import CurveOptions, fit_curve
from regcore.measurements.fitting.fit import solve_system
from regcore.measurements.fitting.systems import PilotSolver, System, make_weights, with_fitted_counts
from regcore.measurements.forward.grids import Grid
from regcore.measurements.inversion import Inversion, make_inversion


def _channels(b: Any, count: int) -> Array:
    """One real or one complex vector."""
    if np.asarray(b).dtype.kind != "c":
        return checks.vector(b, "b", count, f"s has {count}")
    real, imaginary = (checks.vector(part(b), "b", count, f"s has {count}") for part in (np.real, np.imag))
    return real + 1j * imaginary


def make_options(s: Any, b: Any, kernel: str, **fields: Any) -> CurveOptions:
    s = checks.vector(s, "s")
    return CurveOptions(s, _channels(b, len(s)), kernel, **fields)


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
    options = make_options(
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
    return make_inversion(fit_curve(options))


def invert(
    A: MatrixOrOperator,
    b: ArrayLike,
    L: MatrixOrOperator | None = None,
    *,
    sigma: ArrayLike | None = None,
    baseline: bool = False,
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
    """Solve a measured problem, and report the fit, the noise and a band for x.

    Parameters
    ----------
    A
        A dense or sparse matrix, or an operator.
    sigma
        The standard deviation of each entry of b, or "poisson" for counts. Rows are divided by it, and the
        discrepancy principle then needs no `noise_norm`.
    baseline
        Also fit a constant in b, which is neither penalized nor constrained.
    method, …, x0
        As in `solve`.
    """
    matrix = as_model(A) if is_operator(A) else checks.matrix(A, "A")
    (m, n), shape = matrix.shape, get_data_shape(A)
    b = checks.flattened(b, "b", m, f"A has {m} rows", shape)
    plan = FactorOptions(method, samples, augment, power_iterations, seed)
    choice = SolveOptions(mu, k, filter, rule, noise_norm, nonnegative, norm, x0)
    penalty = as_penalty(L, n)
    system = System(
        matrix, b, make_weights(sigma, b, shape), np.arange(m), {"baseline": np.ones(m)} if baseline else {}
    )
    if isinstance(sigma, str):
        system = with_fitted_counts(system, PilotSolver(penalty, plan, nonnegative))
    grid = Grid(np.arange(1.0, n + 1))
    fit = solve_system(system, penalty, grid, plan, choice, calibrated=sigma is not None, ordered=not shape)
    return make_inversion(fit)
