"""Compare methods and sweep over one setting. A study is a list of `Step`s, so that a page can show its progress."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from regcore._util.checks import Array
from regcore.core.factorizations.methods import METHODS, SHOWN_METHODS
from regcore.core.factorizations.row_space import row_space_floor
from regcore.core.factorizations.wide import is_wide
from regcore.core.operators.catalogue import ORDERS
from regcore.core.solving.background import solution_size
from regcore.core.solving.solution import Solution, get_family, get_parameter, get_request
from regcore.studies.lab import Lab, Run
from regcore.studies.priors import make_priors
from regcore.studies.setup import Setup

T = TypeVar("T", covariant=True)

REFERENCE = "cgsvd"
RANDOMIZED = tuple(name for name, method in METHODS.items() if method.randomized)
NO_REFERENCE = "No exact method takes this size with this filter, so the sketches cannot be judged."
BASELINE = "baseline"
LABELS = {name: method.label for name, method in SHOWN_METHODS.items()} | {BASELINE: "CSVD, L = I"}
SKETCH_SIZES = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 70, 100, 150, 200, 300, 400, 600)
MATCH = 0.01
"""The relative distance that counts as a match, a rule of thumb.

A sketch matches the exact method when their solutions, each with its own parameter, are this close.
"""


@dataclass(frozen=True)
class Step(Generic[T]):
    """A step is one labelled computation of a study, not yet run."""

    label: str
    compute: Callable[[], T]


@dataclass(frozen=True)
class Outcome:
    """An outcome records one solve, without its factorization."""

    setup: Setup
    method: str
    seconds: float
    parameter: float
    error: float | None
    residual_norm: float
    t: Array
    x: Array
    exact: Array | None
    warnings: tuple[str, ...] = ()
    gap: float | None = None
    """The relative distance from the exact regularized solution."""
    rule: str | None = None
    passes: int | None = None
    """The number of passes over A, for the methods that only multiply by it."""
    size: float = 0.0
    """The norm of x without its background, against which other solutions are measured."""

    floor: float = 0.0
    """For the reference of a sweep over l: the least distance from it that RGSVD can have, or 0 where none is known."""

    def distance_to(self, x: Array) -> float | None:
        return float(np.linalg.norm(x - self.x)) / self.size if self.size else None

    @property
    def label(self) -> str:
        return LABELS[BASELINE] if self.method == BASELINE else self.setup.label(self.method)

    def record(self) -> dict[str, object]:
        """Return a row for CSV."""
        setup = self.setup
        samples = setup.samples if self.method in RANDOMIZED else None
        settings = {"method": self.label, "n": setup.n, "L": setup.penalty, "noise": setup.noise, "l": samples}
        return settings | {
            "seconds": self.seconds,
            setup.keyword: self.parameter,
            "error": self.error,
        }


def _passes(setup: Setup, method: str, solution: Solution) -> int | None:
    family = get_family(solution)
    if method not in RANDOMIZED:
        return family.passes
    return 2 + 2 * setup.power + (1 if method == "rsvd" and family.nullity else 0)


def run_method(lab: Lab, setup: Setup, method: str, *, check: bool = False) -> Outcome:
    """Solve the experiment by one method. With `check`, also collect the warnings, the rule and the passes."""
    if method == BASELINE:
        # A parameter that was set by hand belongs to the other L.
        setup = setup if setup.penalty == "identity" else replace(setup, penalty="identity", parameter=None)
    return summarize_run(lab.run(setup, "csvd" if method == BASELINE else method), setup, method, check=check)


def summarize_run(run: Run, setup: Any, method: str, *, check: bool) -> Outcome:
    """Reduce a run to an `Outcome`. With `check`, include the warnings, the rule and the passes."""
    solution, problem = run.solution, run.problem
    result = Outcome(
        setup,
        method,
        run.seconds,
        get_parameter(solution),
        run.error,
        solution.residual_norm,
        problem.t,
        solution.x,
        problem.x,
        size=solution_size(get_family(solution), get_parameter(solution), solution.x),
    )
    if not check:
        return result
    return replace(
        result, rule=solution.rule, passes=_passes(setup, method, solution), warnings=tuple(solution.warnings)
    )


def is_allowed(lab: Lab, setup: Setup, method: str) -> bool:
    return not lab.refusal(setup, "csvd" if method == BASELINE else method)


def _steps(lab: Lab, cases: Iterable[tuple[str, Setup, str]], *, check: bool = False) -> list[Step[Outcome]]:
    """Return a step for each allowed case, given as (label suffix, setup, method)."""
    return [
        Step(f"{LABELS[method]}{detail}", partial(run_method, lab, setup, method, check=check))
        for detail, setup, method in cases
        if is_allowed(lab, setup, method)
    ]


def _with_gap(lab: Lab, setup: Setup, method: str) -> Outcome:
    """Run a method, and measure its distance from CGSVD's solution with the same amount of filtering."""
    result = run_method(lab, setup, method, check=True)
    parameter = result.parameter
    if setup.filter == "truncated":
        # RGSVD counts near-null vectors of L among its k, so the total number of components is what must agree.
        own, exact = (get_family(lab.run(setup, m).solution).nullity for m in (method, REFERENCE))
        parameter = max(parameter + own - exact, 0)
    return replace(result, gap=run_method(lab, replace(setup, parameter=parameter), REFERENCE).distance_to(result.x))


def all_methods(lab: Lab, setup: Setup) -> list[Step[Outcome]]:
    """Return the steps that compare all methods.

    The fast methods come first, and come again with their gap once the exact solution is there.
    """
    methods = filter(None, (*RANDOMIZED, "krylov", REFERENCE, BASELINE, setup.variant))
    steps = _steps(lab, (("", setup, method) for method in methods), check=True)
    others = [
        m for m in (*RANDOMIZED, "krylov", "csvd") if is_allowed(lab, setup, REFERENCE) and is_allowed(lab, setup, m)
    ]
    return steps + [
        Step(f"{LABELS[method]} against CGSVD", partial(_with_gap, lab, setup, method)) for method in others
    ]


def sketch_sizes(setup: Setup) -> list[int]:
    """Return the l to try. They go up to half the rank of a square A, and to all rows of a wide one, within 400."""
    rank = min(setup.shape)
    most = max(min(setup.samples, rank), min(400, rank if is_wide(setup.shape) else rank // 2))
    return [l for l in SKETCH_SIZES if l < most] + [most] * (most in SKETCH_SIZES or most == rank)


def _with_floor(lab: Lab, setup: Setup, method: str) -> Outcome:
    """Solve the full problem, and measure how far its solution lies outside all that RGSVD can reach."""
    run = lab.run(setup, method)
    result, request = summarize_run(run, setup, method, check=True), get_request(run.solution)
    if request.A.shape[0] >= request.A.shape[1] or not result.size:
        return result
    priors = make_priors(setup.priors, run.problem)
    vectors = None if priors is None or isinstance(priors, str) else priors.reshape(len(result.x), -1)
    floor = row_space_floor(request.A, request.L, vectors, result.x)
    if floor is None:
        return result
    return replace(result, floor=(floor.with_null_space if isinstance(priors, str) else floor.plain) / result.size)


def list_references(lab: Lab, setup: Setup) -> list[str]:
    """Return the methods that can solve the full problem, with the one to judge the sketches by first."""
    return [method for method in (REFERENCE, "krylov") if is_allowed(lab, setup, method)]


def sweep_samples(lab: Lab, setup: Setup) -> list[Step[Outcome]]:
    """Return the steps of a sweep over the sketch size l.

    The exact method comes first. Krylov stands in where that is too large, and is otherwise an alternative.
    """
    cases = [(f", l = {l}", replace(setup, samples=l), method) for l in sketch_sizes(setup) for method in RANDOMIZED]
    references = list_references(lab, setup)
    first = [Step(LABELS[method], partial(_with_floor, lab, setup, method)) for method in references[:1]]
    return first + _steps(lab, [*(("", setup, method) for method in references[1:]), *cases])


def with_gaps(results: Sequence[Outcome]) -> list[Outcome]:
    """Give each result of a sweep over l its distance from the first, if the first solves the full problem."""
    exact, *others = results
    if exact.method in RANDOMIZED:
        return list(results)
    return [exact, *(replace(result, gap=exact.distance_to(result.x)) for result in others)]


def smallest_match(results: Sequence[Outcome], method: str) -> Outcome | None:
    """Return the smallest sketch from which on all match the exact method. The results must have their gaps."""
    smallest = None
    for result in reversed([r for r in results if r.method == method]):
        if result.gap is None or result.gap > MATCH:
            break
        smallest = result
    return smallest


def sweep_size(lab: Lab, setup: Setup) -> list[Step[Outcome]]:
    sizes = [n for n in (125, 250, 500, 1000, 2000, 4000, 10_000, 30_000, 100_000) if n <= max(2000, setup.n)]
    if setup.grid:
        sizes = [n for n in (12, 16, 24, 32, 48, 64, 96, 128) if n <= max(32, setup.n)]
    cases = (replace(setup, n=n, parameter=None) for n in sizes)
    return _steps(
        lab, ((f", n = {case.n}", case, m) for case in cases for m in (*RANDOMIZED, "krylov", REFERENCE, "csvd"))
    )


def sweep_noise(lab: Lab, setup: Setup) -> list[Step[Outcome]]:
    cases = (replace(setup, noise=10 ** (half / 2), parameter=None) for half in range(-14, -1))
    methods = list(filter(None, (*RANDOMIZED, REFERENCE, setup.variant)))
    return _steps(lab, ((f", δ = {case.noise:.0e}", case, method) for case in cases for method in methods))


def sweep_orders(lab: Lab, setup: Setup) -> list[Step[Outcome]]:
    """Return the steps of a sweep over the order of the differences in L."""
    cases = [replace(setup, penalty=penalty, parameter=None) for penalty in (setup.penalties if setup.grid else ORDERS)]
    return _steps(lab, ((f", order {i}", case, m) for m in (*RANDOMIZED, REFERENCE) for i, case in enumerate(cases)))
