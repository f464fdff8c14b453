"""An `Inversion` is the result that a user gets for a measurement."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.solving.factorization import solve_again
from regcore.core.solving.rules import rules_for
from regcore.core.solving.solution import Solution
from regcore.measurements.diagnostics.collect import diagnose_fit
from regcore.measurements.fitting.curve import CurveFit
from regcore.measurements.fitting.fit import Fit
from regcore.measurements.peaks.intervals import Peak


@dataclass(frozen=True, eq=False)
class Inversion:
    """An inversion is the result of `invert` or `invert_curve`, for m data and n unknowns.

    Attributes
    ----------
    t, x : ndarray, shape (n,)
        The grid (1, 2, … for a matrix) and the solution.
    lower, upper : ndarray, shape (n,)
        A pointwise 95% band of the noise in x. It leaves out the bias of regularization, so the true x may lie
        outside it.
    covariance, resolution : ndarray, shape (n, n)
        The covariance matrix of the noise in x, and the matrix that takes a true x to its solution without noise, both
        at the μ in use. They are computed when first read. Under x ≥ 0, the 1-norm or CGLS they do not exist, and
        reading them raises ValueError.
    peaks : list of Peak
        The peaks, each with its position, its area, and intervals for both that take in noise and bias.
    s, b, fit, residual : ndarray, shape (m,)
        The data, the model's values, and b − fit, in the order given. Phased data are real.
    outliers : ndarray of int
        The indices of the points of a curve that lie far outside the noise. With `robust`, they were left out.
    baseline : float or None
        The fitted constant, or None.
    extras : dict of str to float
        The nuisance parameters that were fitted: "drift", "shift", "dark", "floor", "null", "depth", "phase",
        "sign", "resistance" or "inductance".
    noise : float
        The estimated standard deviation of b. With weights, it is the factor on their reciprocals, and 1 where the
        data cannot tell.
    solution : Solution
        The `Solution` of the weighted problem, with μ or k.
    warnings : list of str
        The warnings about the result, the likeliest cause first. They are worked out when first read.
    alternatives : dict of str to Solution
        The solution that each applicable rule chooses, by the rule's name.

    Examples
    --------
    >>> import numpy as np
    >>> import regcore as rc
    >>> result = rc.invert(np.eye(3), [2.0, 4.0, 6.0], mu=1.0)
    >>> result.x.round(6).tolist(), result.residual.round(6).tolist()
    ([1.0, 2.0, 3.0], [1.0, 2.0, 3.0])
    """

    t: Array = field(repr=False)
    x: Array = field(repr=False)
    s: Array = field(repr=False)
    b: Array = field(repr=False)
    fit: Array = field(repr=False)
    residual: Array = field(repr=False)
    baseline: float | None
    noise: float
    solution: Solution
    extras: dict[str, float]
    outliers: Array = field(repr=False)
    _fit: Fit = field(repr=False)

    @lazy
    def warnings(self) -> list[str]:
        """The warnings of the solution and of the measurement, the likeliest cause first."""
        return diagnose_fit(self._fit)

    @property
    def lower(self) -> Array:
        """The lower end of the pointwise 95% band of the noise in x, of shape (n,)."""
        return self._fit.noise_band[0]

    @property
    def upper(self) -> Array:
        """The upper end of the pointwise 95% band of the noise in x, of shape (n,)."""
        return self._fit.noise_band[1]

    @lazy
    def covariance(self) -> Array:
        """The covariance matrix that the noise gives x, of shape (n, n). Like the band, it leaves out the bias."""
        return self._fit.compute_covariance()

    @lazy
    def resolution(self) -> Array:
        """The resolution matrix R, of shape (n, n). Data without noise from a true x have the solution R x."""
        return self._fit.compute_resolution()

    @property
    def peaks(self) -> list[Peak]:
        """The peaks of x, in the order of t."""
        return self._fit.peaks

    @lazy
    def alternatives(self) -> dict[str, Solution]:
        """The solution of each applicable rule, by name. The discrepancy principle needs the norm of the noise."""
        choice, found = self._fit.choice, {}
        for name, rule in rules_for(choice.norm, choice.nonnegative).items():
            if rule.needs_noise and choice.noise_norm is None:
                continue
            if name == self.solution.rule:
                found[name] = self.solution
                continue
            # A rule that cannot be had for this solver, or on this machine, must not cost the result.
            with suppress(ValueError, MemoryError):
                found[name] = solve_again(self._fit.factors, self.solution, parameter=None, rule=name)
        return found


def get_fit(result: Inversion) -> Fit:
    return result._fit


def make_inversion(fit: Fit) -> Inversion:
    """Return the public result of a fit, in terms of the user's own b."""
    system, x = fit.system, fit.solution.x
    values, sizes = system.fit(x)
    values, extras = system.given_fit(x, values), sizes | dict(system.held)
    s, b, outliers = np.arange(1.0, len(system.b) + 1), system.b, np.empty(0, int)
    if isinstance(fit, CurveFit):
        s, b, outliers, extras = fit.model.s, fit.model.b, np.flatnonzero(fit.outliers), fit.searched | extras
    baseline = extras.pop("baseline", None)
    return Inversion(
        fit.grid.t, x, s, b, values, b - values, baseline, fit.noise.deviation, fit.solution, extras, outliers, fit
    )
