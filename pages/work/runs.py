"""Solve one experiment by several methods. The quick ones are drawn first, and `advance` then computes the next."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.work.background import QUICK, QUICK_BYTES, SECOND, SLOW
from pages.work.lab import lab
from pages.work.watching import remember, run_watched
from regcore.core.factorizations.methods import BUILDERS, VARIANTS
from regcore.core.solving.solution import get_family
from regcore.studies.lab import Lab, Run
from regcore.studies.setup import Experiment


def _checked(run: Run) -> Run:
    """Compute a run's warnings and curves now, in the worker, since they can take as long as the solution."""
    family = get_family(run.solution).widened()
    _ = run.solution.warnings, family.robust_gcv(family.grid_path)
    return run


def _solve(lab: Lab, setup: Experiment, method: str) -> Run:
    return _checked(lab.run(setup, method, repeated=True))


class Runs:
    """Each method is `ready` now, `pending`, or `declined` with the reason."""

    def __init__(self, setup: Experiment, methods: Sequence[str]) -> None:
        self.setup = setup
        self.ready: dict[str, Run] = {}
        self.wanted, self.declined = lab().sort_methods(setup, methods)
        # What the last run finished is handed over directly, because a small cache may not have kept it.
        handed = st.session_state.pop("handed over", {})
        found = {}
        for method in self.wanted:
            if (setup, method) in handed:
                found[method] = handed[setup, method]
            elif self._is_quick(method):
                found[method] = self._compute(method)
        if self.wanted and not found:
            first = min(self.wanted, key=setup.working_bytes)
            found[first] = self._compute(first)
        self.ready = found
        self.pending = [method for method in self.wanted if method not in found]

    def _is_quick(self, method: str) -> bool:
        if method not in BUILDERS:
            return False
        return bool(lab().held(self.setup, method)) or self.setup.working_bytes(method) <= QUICK_BYTES

    def _watch(self, setup: Experiment, method: str) -> Run:
        """Solve in the worker pool that suits the method's cost, and show the progress."""
        pool = QUICK if self._is_quick(method) else SECOND if self.ready else SLOW
        return run_watched((setup, method), setup.label(method), partial(_solve, lab(), setup, method), pool)

    def _compute(self, method: str) -> Run:
        setup = self.setup.normalized_for(method)
        if method not in VARIANTS:
            return self._watch(setup, method)
        # Its curves cost a solve at each μ, so a μ by hand is taken from the family that the rule has walked.
        by_rule, mu = replace(setup, parameter=None), setup.parameter
        run = remember("variant", (by_rule, method), partial(self._watch, by_rule, method))
        if mu is None:
            return run
        return run_watched((setup, method, "by hand"), setup.label(method), lambda: _checked(run.at(mu)))

    def advance(self) -> None:
        """Compute the next pending method, if there is one, and rerun the page."""
        if self.pending:
            found = self.ready | {self.pending[0]: self._compute(self.pending[0])}
            st.session_state["handed over"] = {(self.setup, method): value for method, value in found.items()}
            st.rerun()
