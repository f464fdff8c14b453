"""Measure the spread of the error over many noise draws, or over many sketches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from regcore._util.checks import Array
from regcore._util.progress import stage
from regcore.core.factorizations.methods import METHODS
from regcore.core.solving.rules import DEFAULT_RULE, RULES
from regcore.core.solving.search import best_parameter
from regcore.core.solving.solution import get_family
from regcore.studies.comparison import RANDOMIZED, REFERENCE, Step, is_allowed
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup


@dataclass(frozen=True)
class Trials:
    """This holds the relative errors of one method and rule over repeated trials."""

    method: str
    rule: str
    errors: Array
    best: Array
    """The least error that any parameter gives on each trial, by the exact method where that is allowed."""

    @property
    def failed(self) -> Array:
        """A trial fails when its error is above 10%, and above 10 times the best possible."""
        return self.errors > np.maximum(0.1, 10 * self.best)

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    @property
    def median(self) -> float:
        return float(np.median(self.errors))

    def agrees_with(self, other: "Trials") -> bool:
        """Return whether the two have about the same median error and number of failures."""
        slack = max(0.02 * len(self.errors), 0.2 * other.failures)
        return abs(self.median - other.median) <= 0.1 * other.median and abs(self.failures - other.failures) <= slack

    def record(self) -> dict[str, object]:
        """Return a row for CSV."""
        names = ("error_min", "error_q1", "error_median", "error_q3", "error_max")
        spread = dict(zip(names, np.percentile(self.errors, (0, 25, 50, 75, 100)).tolist(), strict=True))
        return {
            "method": self.method,
            "rule": self.rule,
            "trials": len(self.errors),
            "failures": self.failures,
        } | spread


def by_rule(results: Sequence[Trials]) -> dict[str, list[Trials]]:
    """Group the trials by rule, keeping the first method's and those of the methods that disagree with it."""
    groups: dict[str, list[Trials]] = {}
    for result in sorted(results, key=lambda result: list(METHODS).index(result.method)):
        group = groups.setdefault(result.rule, [])
        if not group or not result.agrees_with(group[0]):
            group.append(result)
    return {rule: groups[rule] for rule in RULES if rule in groups}


def _best_errors(lab: Lab, setup: Setup, count: int) -> Array:
    """Return the least error that any parameter gives on each of `count` noise draws."""
    method = REFERENCE if is_allowed(lab, setup, REFERENCE) else "rsvd"
    setup = replace(setup, rule="gcv", parameter=0)

    def build() -> Array:
        prepared, errors = lab.prepare(setup, method), np.empty(count)
        for i in range(count):
            stage("finding the best possible error", i / count)
            run = prepared.run(replace(setup, draw=setup.draw + i))
            assert run.problem.x is not None
            errors[i] = best_parameter(get_family(run.solution), run.problem.x)[1]
        return errors

    return lab.cache.get(("best", setup, count), build)


def trials(lab: Lab, setup: Setup, method: str, count: int, vary: str = "draw") -> Trials:
    """Solve `count` times with different seeds, and collect the errors.

    `vary` is "draw", for which one factorization serves all trials, or "sketch".
    """
    x = setup.with_true_solution(lab.problem(setup)).x
    if x is None or not x.any():
        raise ValueError(f"There is no exact solution of {setup.name} other than zero, so no error to measure.")
    setup, errors = replace(setup, parameter=None), np.empty(count)
    prepared = lab.prepare(setup, method)
    for i in range(count):
        stage(f"trial {i + 1} of {count}", i / count)
        if vary == "draw":
            errors[i] = prepared.run(replace(setup, draw=setup.draw + i)).error
        else:
            errors[i] = lab.run(replace(setup, sketch=setup.sketch + i), method).error
    return Trials(method, setup.rule or DEFAULT_RULE, errors, _best_errors(lab, setup, count if vary == "draw" else 1))


def trial_steps(lab: Lab, setup: Setup, count: int, vary: str) -> list[Step[Trials]]:
    methods = (*RANDOMIZED, REFERENCE, "csvd") if vary == "draw" else RANDOMIZED
    return [
        Step(
            f"{METHODS[method].label}, {rule.label}",
            partial(trials, lab, replace(setup, rule=name), method, count, vary),
        )
        for name, rule in RULES.items()
        for method in methods
        if is_allowed(lab, setup, method) and not (rule.needs_noise and setup.measured)
    ]
