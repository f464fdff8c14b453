"""Inverting a measurement: the result, and the door for a matrix."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from regcore import checks
from regcore.arguments import MatrixOrOperator
from regcore.checks import Array
from regcore.lazy import lazy
from regcore.measurements.band import honest_band, noise_band
from regcore.measurements.doubts.deviations import deviations_doubt
from regcore.measurements.doubts.trends import trend_doubt
from regcore.measurements.experiments import Trial, with_fitted_counts
from regcore.measurements.grids import Grid
from regcore.measurements.necessity import Necessity
from regcore.measurements.peaks import Peak, peaks_of
from regcore.measurements.systems import System, weights_of
from regcore.operators.catalogue import as_penalty
from regcore.operators.external import is_operator
from regcore.operators.model import as_model, data_shape_of
from regcore.operators.penalty import Penalty
from regcore.solving.doubts.noise import noise_deviation
from regcore.solving.factorization import Factorization, solution_by
from regcore.solving.options import Choice, Plan
from regcore.solving.rules import rules_for
from regcore.solving.solution import Solution, family_of, parameter_of, request_of


@dataclass(frozen=True, eq=False)
class Workings:
    """What lies behind an `Inversion`, for the pages and the reports. Its draws are made when first needed."""

    system: System
    grid: Grid
    factors: Factorization
    choice: Choice
    solution: Solution
    noise: float

    @lazy
    def noise_band(self) -> tuple[Array, Array]:
        solution = self.solution
        return noise_band(
            family_of(solution), parameter_of(solution), solution.x, self.noise, nonnegative=self.choice.nonnegative
        )

    @lazy
    def band(self) -> tuple[Array, Array]:
        """The one that is drawn."""
        solution, request = self.solution, request_of(self.solution)
        plausible = family_of(solution).plausible(parameter_of(solution), self.noise, request.A, request.L)
        return honest_band(request.with_guess(plausible), solution.x, nonnegative=self.choice.nonnegative)

    @lazy
    def repeated(self) -> Array:
        draws = family_of(self.solution).repeated(parameter_of(self.solution), self.noise)
        return request_of(self.solution).with_guess(draws)

    @lazy
    def peaks(self) -> list[Peak]:
        return peaks_of(self.grid, self.solution.x, self.repeated, Necessity(self.solution, self.noise))

    def fit_of(self, x: Array) -> Array:
        return self.system.as_given(x, *self.system.fit(x))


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
    peaks
        Each with its position, its area, and intervals for both that take in noise and bias.
    s, b, fit, residual
        The data, the model's values, and b − fit, in the order given. Phased data are real.
    outliers
        The indices of the points of a curve that lie far outside the noise. With `robust`, they were left out.
    baseline
        The fitted constant, or None.
    extras
        What else was fitted or found: "resistance", "inductance", "sign", "phase" or "depth".
    noise
        The estimated standard deviation of b. With weights, it is the factor on their reciprocals.
    solution
        The `Solution` of the weighted problem, with μ or k.
    warnings
        Those of the solution, and doubts about the residual, the standard deviations and the baseline.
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
    warnings: list[str]
    extras: dict[str, float]
    outliers: Array = field(repr=False)
    _workings: Workings = field(repr=False)

    @property
    def lower(self) -> Array:
        return self._workings.noise_band[0]

    @property
    def upper(self) -> Array:
        return self._workings.noise_band[1]

    @property
    def peaks(self) -> list[Peak]:
        return self._workings.peaks

    @lazy
    def alternatives(self) -> dict[str, Solution]:
        """What each rule chooses. The discrepancy principle is among them where the noise norm is known."""
        family, choice, found = family_of(self.solution), self._workings.choice, {}
        for name, rule in rules_for(choice.norm, choice.nonnegative).items():
            if rule.needs_noise and choice.noise_norm is None:
                continue
            if name == "contin" and not family.least_residual():
                continue
            if name == self.solution.rule:
                found[name] = self.solution
            else:
                found[name] = solution_by(self._workings.factors, self.solution, name)
        return found


def workings_of(result: Inversion) -> Workings:
    return result._workings


def trial_of(L: Penalty, plan: Plan, choice: Choice) -> Trial:
    return lambda system: system.solve(L, plan, Choice(nonnegative=choice.nonnegative))[1]


def inverted(
    system: System, L: Penalty, grid: Grid, s: Array, b: Array, plan: Plan, choice: Choice, *, calibrated: bool
) -> Inversion:
    """`calibrated` says that the weights are the reciprocals of true standard deviations."""
    if calibrated and choice.noise_norm is None:
        choice = choice._replace(noise_norm=float(np.sqrt(len(system.rows) - len(system.terms))))
    factors, solution = system.solve(L, plan, choice)
    x, family = solution.x, family_of(solution)
    (own_fit, terms), noise = system.fit(x), noise_deviation(family)
    doubts = [trend_doubt((system.weights * (system.b - own_fit))[system.rows], family.b)]
    if calibrated:
        doubts.append(deviations_doubt(noise))
    warnings = solution.warnings + [doubt for doubt in doubts if doubt]
    fit, workings = system.as_given(x, own_fit, terms), Workings(system, grid, factors, choice, solution, noise)
    baseline = terms.pop("baseline", None)
    return Inversion(
        grid.t, x, s, b, fit, b - fit, baseline, noise, solution, warnings, terms, np.empty(0, int), workings
    )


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
    (m, n), shape = matrix.shape, data_shape_of(A)
    b = checks.flattened(b, "b", m, f"A has {m} rows", shape)
    plan = Plan(method, samples, augment, power_iterations, seed)
    choice = Choice(mu, k, filter, rule, noise_norm, nonnegative, norm, x0)
    penalty = as_penalty(L, n)
    system = System(matrix, b, weights_of(sigma, b, shape), np.arange(m), {"baseline": np.ones(m)} if baseline else {})
    if isinstance(sigma, str):
        system = with_fitted_counts(system, trial_of(penalty, plan, choice))
    grid = Grid(np.arange(1.0, n + 1))
    return inverted(system, penalty, grid, np.arange(1.0, m + 1), b, plan, choice, calibrated=sigma is not None)
