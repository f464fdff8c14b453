"""`invert` and `invert_curve` are the public functions for measured data."""

import warnings
from collections.abc import Callable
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
from regcore.core.solving.request import check_data
from regcore.measurements.fitting.curve import CurveOptions, fit_curve
from regcore.measurements.fitting.fit import find_calibration, solve_system
from regcore.measurements.fitting.systems import PilotSolver, System, with_fitted_counts
from regcore.measurements.forward.grids import Grid
from regcore.measurements.inversion import Inversion, make_inversion
from regcore.measurements.weights import make_weights, split_noise


def _channels(b: Any, count: int) -> Array:
    """Check b, and return it as one real or complex vector."""
    if np.asarray(b).dtype.kind != "c":
        return checks.vector(b, "b", count, f"s has {count}")
    real, imaginary = (checks.vector(part(b), "b", count, f"s has {count}") for part in (np.real, np.imag))
    return real + 1j * imaginary


def make_options(s: Any, b: Any, kernel: Any, **fields: Any) -> CurveOptions:
    """Check s and b, and collect them with the other keywords in a `CurveOptions`."""
    s = checks.vector(s, "s")
    return CurveOptions(s, _channels(b, len(s)), kernel, **fields)


def invert_curve(
    s: ArrayLike,
    b: ArrayLike,
    kernel: str | Callable[[Array, Array], ArrayLike],
    *,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    covariance: ArrayLike | None = None,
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
    local_sigma: bool = False,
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
    s : array_like, shape (m,)
        The points at which b was measured. At least 4 must differ.
    b : array_like, shape (m,)
        The data, complex for two channels. "impedance" and "maxwell" fit both channels, and a decay or a recovery
        is rotated onto the real axis.
    kernel : str or callable
        "exponential", "inversion-recovery", "saturation-recovery", "correlation", "debye", "impedance" or
        "maxwell", for which x is a density in ln t; "gaussian", a blur whose standard deviation is `width`;
        "convolution", with the blur `response`; or "integral", for which x is the derivative of b. Or a formula
        in s and t, such as "exp(-t s^2)", or a Python function, as in `problems.formula`.
    sigma : float, array_like of shape (m,) or "poisson", optional
        The standard deviation of each entry of b, or "poisson" for counts. Rows are divided by it, and the
        discrepancy principle then needs no `noise_norm`. Bands are scaled to the scatter of the data, where there are
        enough data to show it.
    absolute_sigma : bool, optional
        Whether bands and intervals take `sigma` as it is, whatever the scatter, as in `scipy.optimize.curve_fit`.
    covariance : array_like, shape (m, m), optional
        The covariance matrix of b, symmetric and positive definite, in place of `sigma`. It is taken as it is.
    baseline : bool, optional
        Whether to fit a constant in b, which is neither penalized nor constrained.
    drift : bool, optional
        Whether to fit a sloping baseline.
    magnitude : bool, optional
        Whether b is a modulus. Its noise floor is then fitted, and an inversion recovery gets its sign back.
    origin : float, optional
        The s at which a decay or a recovery starts. Earlier points are left out.
    shift : float, optional
        The shift of the response of "exponential" toward larger s. It is fitted unless it is given.
    width : float, optional
        The standard deviation of the blur, in the units of s. The kernel "gaussian" needs it.
    order : int, optional
        The order of the differences that L takes. The default is 0 on a logarithmic grid and for a blur with a
        baseline, and otherwise 2.
    points : int, optional
        The number n of grid points, from 8 to 2,000. The default is 200, or up to 1,000 under a narrow blur.
    t_min, t_max : float, optional
        The ends of the grid. They are taken from the data, but a formula needs them unless it compares t with s.
    spacing : {"linear", "logarithmic"}, optional
        The spacing of a formula's grid. On a logarithmic one, x is a density in ln t. By default it is
        logarithmic, with a warning, where t spans two decades and the formula neither compares t with s nor
        subtracts them.
    response : array_like, shape (r, 2) or (r,), optional
        The columns s and r of a measured response, or r alone. With "exponential", it is the instrument's.
    s_range : tuple of two floats, optional
        The lowest and the highest s of the points to use.
    robust : bool, optional
        Whether to leave out the points that lie far outside the noise.
    local_sigma : bool, optional
        Whether to estimate how the noise varies along s, and to use that in place of `sigma`.
    method : {"auto", "csvd", "cgsvd", "rsvd", "rgsvd", "krylov"}, optional
        The factorization: the exact SVD or GSVD, their randomized versions, or a Krylov method.
    samples : int, optional
        The size l of a randomized method's sketch, 50 by default. "auto" starts from it, or from 25.
    augment : "null" or array_like, shape (n, q), optional
        Vectors to add to the subspace of "rgsvd": the null space of L, or prior vectors.
    power_iterations : int, optional
        The number of power iterations of the sketch. Each costs two more block products.
    seed : int or None, optional
        The seed of the sketch. None draws a fresh one.
    mu : float, optional
        The regularization parameter μ. Without `mu` or `k`, `rule` chooses the parameter.
    k : int, optional
        The number of components kept beside the null space of L, or of CGLS steps.
    filter : {"tikhonov", "truncated", "damped", "cgls"}, optional
        The filter. The default is "tikhonov", or "truncated" with `k`.
    rule : str, optional
        The rule that chooses the parameter: "robust-gcv", "gcv", "gml", "lcurve", "discrepancy",
        "quasi-optimality" or "ncp"; "contin" under x ≥ 0; "bic" for the 1-norm; or "guarded-gcv" for images.
        The default depends on the problem.
    noise_norm : float, optional
        The norm of the noise in the weighted b, which "discrepancy" needs unless `sigma` is given.
    nonnegative : bool, optional
        Whether to require x ≥ 0.
    norm : {2, 1}, optional
        The norm of the penalty. With 1 it is μ²‖Lx‖₁, which is total variation for first differences.
    x0 : array_like, shape (n,), optional
        A guess of x. The penalty is then on L (x − x0).

    Returns
    -------
    Inversion
        The solution with its fit, noise, band, peaks and warnings.

    See Also
    --------
    invert : Invert a measurement whose matrix is given.

    References
    ----------
    The rule "contin" is after CONTIN (Provencher 1982). docs/methods.md describes the model of the noise and the
    tests of peaks.

    Examples
    --------
    >>> import numpy as np
    >>> import regcore as rc
    >>> s = np.geomspace(1e-3, 3, 300)
    >>> noise = 1e-3 * np.random.default_rng(0).standard_normal(300)
    >>> b = 0.6 * np.exp(-s / 0.03) + 0.4 * np.exp(-s / 0.5) + noise
    >>> result = rc.invert_curve(s, b, "exponential", nonnegative=True)
    >>> [round(peak.area, 1) for peak in result.peaks if peak.required]
    [0.6, 0.4]
    """
    options = make_options(
        s,
        b,
        kernel,
        sigma=sigma,
        absolute_sigma=absolute_sigma,
        covariance=covariance,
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
        local_sigma=local_sigma,
        plan=FactorOptions(method, samples, augment, power_iterations, seed),
        choice=SolveOptions(mu, k, filter, rule, noise_norm, nonnegative, norm, x0),
    )
    if (function := options.kernel.function) and function.notice:
        warnings.warn(function.notice, stacklevel=2)
    return make_inversion(fit_curve(options))


def invert(
    A: MatrixOrOperator,
    b: ArrayLike,
    L: MatrixOrOperator | None = None,
    *,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    covariance: ArrayLike | None = None,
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
    A : array_like, sparse matrix or operator, shape (m, n)
        The forward model, for which b ≈ A x.
    b : array_like, shape (m,)
        The data. Where the operator gives an image, b may have that shape.
    L : array_like, sparse matrix or operator, shape (p, n), optional
        The matrix of the penalty. The default is the identity.
    sigma : float, array_like of shape (m,) or "poisson", optional
        The standard deviation of each entry of b, or "poisson" for counts. Rows are divided by it, and the
        discrepancy principle then needs no `noise_norm`. Bands are scaled to the scatter of the data, where there are
        enough data to show it.
    absolute_sigma : bool, optional
        Whether bands and intervals take `sigma` as it is, whatever the scatter, as in `scipy.optimize.curve_fit`.
    covariance : array_like, shape (m, m), optional
        The covariance matrix of b, symmetric and positive definite, in place of `sigma`. It is taken as it is.
    baseline : bool, optional
        Whether to fit a constant in b, which is neither penalized nor constrained.
    method : {"auto", "csvd", "cgsvd", "rsvd", "rgsvd", "krylov"}, optional
        The factorization: the exact SVD or GSVD, their randomized versions, or a Krylov method.
    samples : int, optional
        The size l of a randomized method's sketch, 50 by default. "auto" starts from it, or from 25.
    augment : "null" or array_like, shape (n, q), optional
        Vectors to add to the subspace of "rgsvd": the null space of L, or prior vectors.
    power_iterations : int, optional
        The number of power iterations of the sketch. Each costs two more block products.
    seed : int or None, optional
        The seed of the sketch. None draws a fresh one.
    mu : float, optional
        The regularization parameter μ. Without `mu` or `k`, `rule` chooses the parameter.
    k : int, optional
        The number of components kept beside the null space of L, or of CGLS steps.
    filter : {"tikhonov", "truncated", "damped", "cgls"}, optional
        The filter. The default is "tikhonov", or "truncated" with `k`.
    rule : str, optional
        The rule that chooses the parameter: "robust-gcv", "gcv", "gml", "lcurve", "discrepancy",
        "quasi-optimality" or "ncp"; "contin" under x ≥ 0; "bic" for the 1-norm; or "guarded-gcv" for images.
        The default depends on the problem.
    noise_norm : float, optional
        The norm of the noise in the weighted b, which "discrepancy" needs unless `sigma` is given.
    nonnegative : bool, optional
        Whether to require x ≥ 0.
    norm : {2, 1}, optional
        The norm of the penalty. With 1 it is μ²‖Lx‖₁, which is total variation for first differences.
    x0 : array_like, shape (n,), optional
        A guess of x. The penalty is then on L (x − x0).

    Returns
    -------
    Inversion
        The solution with its fit, noise, band, peaks and warnings.

    See Also
    --------
    invert_curve : Build A from a kernel, and invert a curve.
    solve : Solve without weights, a baseline or a report.

    Examples
    --------
    >>> import numpy as np
    >>> import regcore as rc
    >>> s = np.linspace(0, 1, 20)
    >>> result = rc.invert(np.column_stack([s, s**2]), 5 + 2 * s + 3 * s**2, baseline=True, mu=1e-6)
    >>> result.x.round(3).tolist(), round(result.baseline, 3)
    ([2.0, 3.0], 5.0)
    """
    matrix = as_model(A) if is_operator(A) else checks.matrix(A, "A")
    (m, n), shape = matrix.shape, get_data_shape(A)
    b = check_data(b, m, shape)
    plan = FactorOptions(method, samples, augment, power_iterations, seed)
    choice = SolveOptions(mu, k, filter, rule, noise_norm, nonnegative, norm, x0)
    penalty = as_penalty(L, n)
    calibration = find_calibration(sigma, covariance, absolute_sigma)
    sigma, correlation = split_noise(sigma, covariance, absolute_sigma, m)
    terms = {"baseline": np.ones(m)} if baseline else {}
    system = System(matrix, b, make_weights(sigma, b, shape), np.arange(m), terms, correlation=correlation)
    if isinstance(sigma, str):
        system = with_fitted_counts(system, b, PilotSolver(penalty, plan, nonnegative))
    grid = Grid(np.arange(1.0, n + 1))
    return make_inversion(solve_system(system, penalty, grid, plan, choice, calibration, ordered=not shape))
