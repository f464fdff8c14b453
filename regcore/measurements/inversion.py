"""Inverting a measurement: the result, and the door for a matrix."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from regcore._util import checks
from regcore._util.arguments import MatrixOrOperator
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.operators.catalogue import as_penalty
from regcore.core.operators.external import is_operator
from regcore.core.operators.model import as_model, get_data_shape
from regcore.core.solving.factorization import solve_again
from regcore.core.solving.options import FactorOptions, SolveOptions
from regcore.core.solving.rules import rules_for
from regcore.core.solving.solution import Solution
from regcore.measurements.diagnostics.doubt import Doubt
from regcore.measurements.diagnostics.plain import plain_doubts
from regcore.measurements.fitting.fit import Fit, solve_system
from regcore.measurements.fitting.systems import PilotSolver, System, make_weights, with_fitted_counts
from regcore.measurements.forward.grids import Grid
from regcore.measurements.peaks.intervals import Peak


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
        What else was fitted or found: "drift", "shift", "dark", "floor", "null", "depth", "phase", "sign",
        "resistance" or "inductance".
    noise
        The estimated standard deviation of b. With weights, it is the factor on their reciprocals.
    solution
        The `Solution` of the weighted problem, with μ or k.
    warnings
        Those of the solution and of the measurement, the likeliest cause first. They are worked out when first read.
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
    _workings: Fit = field(repr=False)
    _examine: Callable[[], list[Doubt]] = field(repr=False)
    _at: Callable[[float | None], "Inversion"] = field(repr=False)

    @lazy
    def _doubts(self) -> list[Doubt]:
        return self._examine()

    @lazy
    def warnings(self) -> list[str]:
        return [doubt.text for doubt in self._doubts]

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
        """What each rule that applies chooses. The discrepancy principle needs the norm of the noise."""
        choice, found = self._workings.choice, {}
        for name, rule in rules_for(choice.norm, choice.nonnegative).items():
            if rule.needs_noise and choice.noise_norm is None:
                continue
            if name == self.solution.rule:
                found[name] = self.solution
                continue
            # A rule that cannot be had for this solver, or on this machine, must not cost the result.
            with suppress(ValueError, MemoryError):
                found[name] = solve_again(self._workings.factors, self.solution, parameter=None, rule=name)
        return found


def get_fit(result: Inversion) -> Fit:
    return result._workings


def doubts_of(result: Inversion) -> list[Doubt]:
    return result._doubts


def inversion_of(
    workings: Fit, s: Array, b: Array, found: dict[str, float], at: Callable[[float | None], Inversion]
) -> Inversion:
    """`found` holds the extras that are no terms of the system. `at` gives it at another parameter."""
    system, x = workings.system, workings.solution.x
    own_fit, sizes = system.fit(x)
    fit, extras = system.as_given(x, own_fit), found | sizes | dict(system.held)
    return Inversion(
        t=workings.grid.t,
        x=x,
        s=s,
        b=b,
        fit=fit,
        residual=b - fit,
        baseline=extras.pop("baseline", None),
        noise=workings.noise.deviation,
        solution=workings.solution,
        extras=extras,
        outliers=np.empty(0, int),
        _workings=workings,
        _examine=partial(plain_doubts, workings),
        _at=at,
    )


def move_inversion(result: Inversion, parameter: float | None) -> Inversion:
    """At another μ or k, or by its rule. Nothing that has been solved is solved again."""
    return result._at(parameter)


def _of_matrix(b: Array, workings: Fit) -> Inversion:
    return inversion_of(workings, np.arange(1.0, len(b) + 1), b, {}, lambda p: _of_matrix(b, workings.at(p)))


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
    workings = solve_system(system, penalty, grid, plan, choice, calibrated=sigma is not None, ordered=not shape)
    return _of_matrix(b, workings)
