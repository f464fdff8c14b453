"""Inverting a measurement: weights, a baseline, the noise, and what to doubt."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from regcore import checks
from regcore.arguments import Matrix
from regcore.checks import Array
from regcore.factorizations.orthogonal import Complement
from regcore.factorizations.standard_form import visible_null_space
from regcore.measurements.band import noise_band
from regcore.measurements.kernels import KERNELS, MOST_ENTRIES, discretize
from regcore.operators.catalogue import as_penalty
from regcore.operators.differences import derivative
from regcore.operators.model import as_model
from regcore.operators.penalty import Penalty
from regcore.solving.doubts.baseline import BASELINE_DOUBT
from regcore.solving.doubts.deviations import deviations_doubt
from regcore.solving.doubts.noise import noise_deviation
from regcore.solving.doubts.trends import trend_doubt
from regcore.solving.factorization import Factorization, factorize
from regcore.solving.options import Choice, Plan
from regcore.solving.rules import rules_for
from regcore.solving.solution import Solution, family_of, parameter_of


@dataclass(frozen=True, eq=False)
class Inversion:
    """The result of `invert` or `invert_curve`.

    Attributes
    ----------
    t, x
        The grid (1, 2, … for a matrix) and the solution.
    lower, upper
        A pointwise 95% band of the noise in x. It leaves out the bias of regularization, so the true x may lie
        outside it.
    s, b, fit, residual
        The data, A x plus the baseline, and b − fit, all in the order given.
    baseline
        The fitted constant, or None.
    noise
        The estimated standard deviation of b. With `sigma`, it is the factor on those, and should be near 1.
    solution
        The `Solution` of the weighted problem, with μ or k.
    warnings
        Those of the solution, and doubts about the residual, the standard deviations and the baseline.
    """

    t: Array = field(repr=False)
    x: Array = field(repr=False)
    lower: Array = field(repr=False)
    upper: Array = field(repr=False)
    s: Array = field(repr=False)
    b: Array = field(repr=False)
    fit: Array = field(repr=False)
    residual: Array = field(repr=False)
    baseline: float | None
    noise: float
    solution: Solution
    warnings: list[str]
    _factors: Factorization = field(repr=False)
    _choice: Choice = field(repr=False)

    @cached_property
    def alternatives(self) -> dict[str, Solution]:
        """What each rule chooses. The discrepancy principle is among them where the noise norm is known."""
        data, found = family_of(self.solution).b, {}
        for name, rule in rules_for(self._choice.norm, self._choice.nonnegative).items():
            if name == self.solution.rule:
                found[name] = self.solution
            elif name == "contin" and not family_of(self.solution).least_residual():
                continue
            elif not rule.needs_noise or noise_norm_of(self) is not None:
                choice = self._choice._replace(mu=None, k=None, filter=self.solution.filter, rule=name)
                found[name] = self._factors.solve(data, **choice._asdict())
        return found


def noise_norm_of(result: Inversion) -> float | None:
    """As the discrepancy principle takes it: given, or implied by the standard deviations."""
    return result._choice.noise_norm


def _weights(sigma: Any, m: int) -> Array:
    if sigma is None:
        return np.ones(m)
    sigma = checks.vector(np.full(m, sigma) if np.isscalar(sigma) else sigma, "sigma", m, f"b has {m}")
    if (sigma <= 0).any():
        point = int(np.argmax(sigma <= 0))
        raise ValueError(
            f"sigma holds standard deviations, which are above 0, but is {sigma[point]:g} at point {point + 1}."
        )
    return 1 / sigma


def _without_constant(A: Any, b: Array, constant: Array, L: Penalty) -> tuple[Array, Array]:
    """Projecting out the constant column fits it exactly, free of both the penalty and the constraint."""
    m, n = A.shape
    if m * n > MOST_ENTRIES or m < 2:
        raise ValueError(
            f"A baseline needs at least 2 rows and at most {MOST_ENTRIES:,} entries in A, which is {m:,} × {n:,}."
        )
    free = visible_null_space(as_model(A), L)[0]
    if np.linalg.norm(constant - free @ (free.T @ constant)) < 1e-3 * np.linalg.norm(constant):
        raise ValueError(
            "A baseline cannot be told from a part of x that L leaves unpenalized, such as a constant. "
            "Drop the baseline, or use order 0 with x nonnegative."
        )
    rest = Complement(constant[:, None])
    return rest.restrict(A.toarray() if sparse.issparse(A) else A), rest.restrict(b)


def _invert(
    A: Any, b: Array, L: Any, s: Array, t: Array, sigma: Any, baseline: bool, plan: Plan, choice: Choice
) -> Inversion:
    n, weights = A.shape[1], _weights(sigma, len(b))
    # Whiteness, and with it the NCP rule, means something only with the points in order.
    order = np.argsort(s, kind="stable")
    model, data = sparse.diags_array(weights[order]) @ A[order], (weights * b)[order]
    L = as_penalty(L, n)
    if baseline:
        model, data = _without_constant(model, data, weights[order], L)
    if sigma is not None and choice.noise_norm is None:
        choice = choice._replace(noise_norm=float(np.sqrt(len(data))))
    factors = factorize(model, L, **plan._asdict())
    solution = factors.solve(data, **choice._asdict())
    x, family, parameter = solution.x, family_of(solution), parameter_of(solution)
    fit, constant = A @ x, None
    if baseline:
        constant = float(np.average(b - fit, weights=weights**2))
        fit = fit + constant
    noise = noise_deviation(family)
    lower, upper = noise_band(family, parameter, x, noise, nonnegative=choice.nonnegative)
    scaled = (weights * (b - fit))[order]
    doubts = [trend_doubt(scaled, data), "" if sigma is None else deviations_doubt(noise)]
    warnings = solution.warnings + [doubt for doubt in doubts if doubt]
    return Inversion(t, x, lower, upper, s, b, fit, b - fit, constant, noise, solution, warnings, factors, choice)


def invert(
    A: Matrix,
    b: ArrayLike,
    L: Matrix | None = None,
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
) -> Inversion:
    """Solve a measured problem, and report the fit, the noise and a band for x.

    Parameters
    ----------
    A
        A dense or sparse matrix.
    sigma
        The standard deviation of each entry of b. Rows are divided by it, and the discrepancy principle then
        needs no `noise_norm`.
    baseline
        Also fit a constant in b, which is neither penalized nor constrained.
    method, …, norm
        As in `solve`.
    """
    matrix = checks.matrix(A, "A")
    m, n = matrix.shape
    b = checks.vector(b, "b", m, f"A has {m} rows")
    plan = Plan(method, samples, augment, power_iterations, seed)
    choice = Choice(mu, k, filter, rule, noise_norm, nonnegative, norm)
    return _invert(matrix, b, L, np.arange(1.0, m + 1), np.arange(1.0, n + 1), sigma, baseline, plan, choice)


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
) -> Inversion:
    """Find x in b(s) = ∫ K(s, t) x(t) dt from samples of b at any s, in any order.

    Parameters
    ----------
    kernel
        "exponential" (exp(−s/t)) or "debye" (1 / (1 + (2π s t)²)), for which x is a density in ln t;
        "gaussian", a blur whose standard deviation is `width`; or "integral", for which x is the derivative
        of b and the constant of integration is always fitted as a baseline.
    order
        Of the differences that L takes.
    points, t_min, t_max
        The grid of x. Each has a default from the data.
    sigma, baseline, method, …, norm
        As in `invert`.
    """
    s = checks.vector(s, "s")
    b = checks.vector(b, "b", len(s), f"s has {len(s)}")
    A, t = discretize(kernel, s, width, points, t_min, t_max)
    entry = KERNELS[kernel]
    L = derivative(len(t), entry.default_order(baseline) if order is None else order)
    plan = Plan(method, samples, augment, power_iterations, seed)
    choice = Choice(mu, k, filter, rule, noise_norm, nonnegative, norm)
    result = _invert(A, b, L, s, t, sigma, baseline or entry.needs_baseline, plan, choice)
    if baseline and entry.keeps_constants and not nonnegative:
        result.warnings.append(BASELINE_DOUBT)
    return result
