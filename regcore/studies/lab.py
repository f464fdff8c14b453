"""Running experiments, with each problem and factorization computed once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from regcore.checks import Array
from regcore.distance import distance
from regcore.factorizations.methods import BUILDERS
from regcore.problems.noise import add_noise
from regcore.problems.problem import Problem
from regcore.progress import clock
from regcore.solving.factorization import Factorization, factorize
from regcore.solving.rules import ALL_RULES
from regcore.solving.solution import Solution, solution_at
from regcore.studies.cache import Cache
from regcore.studies.priors import augment_for
from regcore.studies.room import Room
from regcore.studies.setup import Experiment

TIME_TWICE_BELOW = 0.08
"""Seconds. One hiccup would multiply so short a time, so the better of two runs counts."""


@dataclass(frozen=True)
class Prepared:
    """A factorization, with the time that computing it took."""

    problem: Problem
    method: str
    factors: Factorization
    seconds: float

    def run(self, setup: Experiment) -> "Run":
        problem = setup.posed(self.problem)
        b = add_noise(problem.b, setup.noise, seed=setup.draw, kind=setup.noise_kind)
        keywords = self.solve_keywords(setup)
        start = clock()
        solution = self.factors.solve(b, **keywords)
        seconds = self.seconds + clock() - start
        return Run(self, problem, b, solution, seconds, distance(solution.x, problem.x))

    def solve_keywords(self, setup: Experiment) -> dict[str, Any]:
        setup = setup.seen_by(self.method)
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
            keywords["noise_norm"] = setup.noise_norm(setup.posed(self.problem))
        return keywords | {"rule": setup.rule}


@dataclass(frozen=True)
class Run:
    prepared: Prepared
    problem: Problem
    b: Array
    solution: Solution
    seconds: float
    """To factorize, choose the parameter and solve."""
    error: float | None

    def at(self, parameter: float) -> "Run":
        """Another member of the same family."""
        solution = solution_at(self.solution, parameter)
        return replace(self, solution=solution, error=distance(solution.x, self.problem.x))


class Lab:
    def __init__(self, cache: Cache | None = None) -> None:
        self.cache = cache or Cache()
        self.room = Room(self.cache)

    def _shared(self, key: Any, what: str, needed: int, build: Callable[[], Any]) -> Any:
        def in_turn() -> Any:
            with self.room.taken(what, needed):
                return build()

        return self.cache.get(key, in_turn)

    def problem(self, setup: Experiment) -> Problem:
        return self._shared(setup.problem_key, "This problem", setup.problem_bytes, setup.build_problem)

    def refusal(self, setup: Experiment, method: str) -> str:
        """Why the method declines this size, or an empty string."""
        needed = max(setup.problem_bytes, setup.working_bytes(method))
        return setup.refusal(method) or self.room.refusal(setup.label(method), needed)

    def held(self, setup: Experiment, method: str) -> Prepared | None:
        """The factorization, if it is there without computing."""
        return self.cache.peek(setup.factorization_key(method))

    def prepare(self, setup: Experiment, method: str, *, retimed: bool = True) -> Prepared:
        if refusal := self.refusal(setup, method):
            raise ValueError(refusal)
        if held := self.held(setup, method):
            return held
        problem = self.problem(setup)

        def timed() -> Prepared:
            L = setup.build_penalty()
            augment = augment_for(setup.priors_of(method), setup.posed(problem))
            start = clock()
            factors = factorize(problem.A, L, augment=augment, **setup.factorize_keywords(method))
            return Prepared(problem, method, factors, clock() - start)

        def build() -> Prepared:
            first = timed()
            if first.seconds > TIME_TWICE_BELOW or not retimed:
                return first
            return min(first, timed(), key=lambda run: run.seconds)

        return self._shared(setup.factorization_key(method), setup.label(method), setup.working_bytes(method), build)

    def run(self, setup: Experiment, method: str) -> Run:
        prepared = self.prepare(setup, method)
        if method in BUILDERS:
            return prepared.run(setup)
        # These do their work for each b.
        with self.room.taken(setup.label(method), setup.working_bytes(method)):
            return prepared.run(setup)
