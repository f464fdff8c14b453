"""Run experiments, computing each problem and factorization only once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from regcore._util.checks import Array
from regcore._util.distance import distance
from regcore._util.progress import clock
from regcore.core.factorizations.methods import BUILDERS
from regcore.core.solving.factorization import Factorization, factorize
from regcore.core.solving.rules import ALL_RULES
from regcore.core.solving.solution import Solution, move_solution
from regcore.problems.noise import add_noise
from regcore.problems.problem import Problem
from regcore.studies.cache import Cache
from regcore.studies.memory_budget import MemoryBudget
from regcore.studies.priors import make_priors
from regcore.studies.setup import Experiment, Setup

T = TypeVar("T")

TIMING_SECONDS, MAX_TIMINGS = 0.25, 7
"""A quick job is repeated within these limits, and its least time counts, since one hiccup would multiply that."""


def time_steadily(job: Callable[[], T], *, repeated: bool) -> tuple[T, float]:
    """Return the result of a job, and the least time that it took."""
    times: list[float] = []
    while True:
        start = clock()
        result = job()
        times.append(clock() - start)
        if not repeated or len(times) == MAX_TIMINGS or sum(times) + min(times) > TIMING_SECONDS:
            return result, min(times)


@dataclass(frozen=True)
class TimedFactorization:
    """This pairs a factorization with the time that computing it took."""

    problem: Problem
    method: str
    factors: Factorization
    seconds: float
    is_steady: bool = True
    """Whether the timing is reliable. It is not after a single quick run for a slider's frames."""

    def run(self, setup: Experiment, *, repeated: bool = False) -> "Run":
        """Add the setup's noise to b, solve with these factors, and time the solve."""
        problem = setup.with_true_solution(self.problem)
        b = add_noise(problem.b, setup.noise, seed=setup.draw, kind=setup.noise_kind)
        keywords = self.solve_keywords(setup)
        solution, seconds = time_steadily(lambda: self.factors.solve(b, **keywords), repeated=repeated)
        return Run(self, problem, b, solution, self.seconds + seconds, distance(solution.x, problem.x))

    def solve_keywords(self, setup: Experiment) -> dict[str, Any]:
        """Translate the setup into the keywords of `Factorization.solve`."""
        setup = setup.normalized_for(self.method)
        keywords: dict[str, Any] = {"filter": setup.filter}
        if setup.variant:
            keywords = {"norm": setup.norm, "nonnegative": setup.nonnegative}
        if setup.parameter is not None:
            if setup.filter == "truncated":
                # One k serves several methods, and a sketch may have fewer components.
                return keywords | {"k": min(int(setup.parameter), len(self.factors.gamma))}
            return keywords | {setup.keyword: setup.parameter}
        if setup.rule is None:
            return keywords
        if ALL_RULES[setup.rule].needs_noise:
            if setup.measured:
                raise ValueError(
                    "The discrepancy principle needs the size of the noise, which is unknown for measured data. "
                    "Choose another rule."
                )
            keywords["noise_norm"] = setup.noise_norm(setup.with_true_solution(self.problem))
        return keywords | {"rule": setup.rule}


@dataclass(frozen=True)
class Run:
    """A run holds a solved experiment: its noisy data, solution, time and relative error."""

    prepared: TimedFactorization
    problem: Problem
    b: Array
    solution: Solution
    seconds: float
    """The time taken to factorize, choose the parameter and solve."""
    error: float | None

    def at(self, parameter: float) -> "Run":
        """Return this run with the solution at another μ or k."""
        solution = move_solution(self.solution, parameter)
        return replace(self, solution=solution, error=distance(solution.x, self.problem.x))


class Lab:
    """A lab runs experiments with a shared cache and within a memory budget."""

    def __init__(self, cache: Cache | None = None) -> None:
        self.cache = cache or Cache()
        self.memory_budget = MemoryBudget(self.cache)

    def _shared(self, key: Any, what: str, needed: int, build: Callable[[], Any]) -> Any:
        """Return a cached value, or build it once `needed` bytes of the memory budget are free."""

        def in_turn() -> Any:
            with self.memory_budget.taken(what, needed):
                return build()

        return self.cache.get(key, in_turn)

    def problem(self, setup: Experiment) -> Problem:
        return self._shared(setup.problem_key, "This problem", setup.problem_bytes, setup.build_problem)

    def refusal(self, setup: Experiment, method: str) -> str:
        """Return the reason why the method declines this size, or an empty string."""
        needed = max(setup.problem_bytes, setup.working_bytes(method))
        return setup.refusal(method) or self.memory_budget.refusal(setup.label(method), needed)

    def require(self, setup: Experiment, method: str) -> None:
        """Raise ValueError if the method declines this setup."""
        if refusal := self.refusal(setup, method):
            raise ValueError(refusal)

    def sort_methods(self, setup: Experiment, methods: Sequence[str]) -> tuple[list[str], dict[str, str]]:
        """Return the methods that take this setup, and the reason for each of the others."""
        refusals = {method: reason for method in methods if (reason := self.refusal(setup, method))}
        accepted = [method for method in methods if method not in refusals]
        # A picture cannot be judged on its own, so Krylov stands in for CGSVD.
        on_a_grid = isinstance(setup, Setup) and setup.grid
        if (
            on_a_grid
            and "cgsvd" in refusals
            and not {"csvd", "krylov"} & set(accepted)
            and not self.refusal(setup, "krylov")
        ):
            accepted.insert(0, "krylov")
            refusals["cgsvd"] += " Krylov solves the same problem, and stands in for it."
        return accepted, refusals

    def require_some(self, setup: Experiment, methods: Sequence[str]) -> tuple[list[str], dict[str, str]]:
        """Return what `sort_methods` does, or raise ValueError with every method's reason if none takes the setup."""
        accepted, refusals = self.sort_methods(setup, methods)
        if not accepted:
            raise ValueError(" ".join(dict.fromkeys(refusals.values())) or "There is no method to show. Choose one.")
        return accepted, refusals

    def held(self, setup: Experiment, method: str) -> TimedFactorization | None:
        """Return the factorization if it is cached, and otherwise None."""
        return self.cache.peek(setup.factorization_key(method))

    def prepare(self, setup: Experiment, method: str, *, retimed: bool = True) -> TimedFactorization:
        """Return the factorization, computing it if need be. With `retimed`, a quick one is timed several times."""
        self.require(setup, method)
        held, key = self.held(setup, method), setup.factorization_key(method)
        if held and (held.is_steady or not retimed):
            return held
        problem = self.problem(setup)

        def build() -> TimedFactorization:
            augment, keywords = (
                make_priors(setup.priors_of(method), setup.with_true_solution(problem)),
                setup.factorize_keywords(method),
            )
            # Each timing takes a new L, since a penalty keeps its factorization.
            factors, seconds = time_steadily(
                lambda: factorize(problem.A, setup.build_penalty(), augment=augment, **keywords), repeated=retimed
            )
            return TimedFactorization(problem, method, factors, seconds, retimed or seconds > TIMING_SECONDS)

        if held:
            key = key, "timed again"
        return self._shared(key, setup.label(method), setup.working_bytes(method), build)

    def run(self, setup: Experiment, method: str, *, repeated: bool = False) -> Run:
        """Solve the experiment. With `repeated`, a quick solve is timed several times, as its factorization is."""
        prepared = self.prepare(setup, method)
        if method in BUILDERS:
            return prepared.run(setup, repeated=repeated)
        # These do their work for each b.
        with self.memory_budget.taken(setup.label(method), setup.working_bytes(method)):
            return prepared.run(setup)
