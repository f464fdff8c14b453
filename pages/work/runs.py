"""The solutions of one experiment. The quick ones are drawn first, and `advance` then computes the next."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from pages.work.background import QUICK, SLOW
from pages.work.lab import lab
from pages.work.watching import watched
from regcore.studies.lab import Lab, Prepared, Run
from regcore.studies.setup import Experiment

QUICK_BYTES = 30 * 10**6
"""Work that needs no more memory than this takes a fraction of a second."""


def _checked_run(lab: Lab, setup: Experiment, method: str) -> tuple[Prepared, Run]:
    prepared = lab.prepare(setup, method)
    run = prepared.run(setup)
    # They take products with A, so they are worked out here and not where they are shown.
    _ = run.solution.warnings
    return prepared, run


class Runs:
    """Each method is `ready` now, `pending`, or `declined` with the reason."""

    def __init__(self, setup: Experiment, methods: Sequence[str]) -> None:
        self.setup = setup
        self.declined = {method: reason for method in methods if (reason := lab().refusal(setup, method))}
        self.wanted = [method for method in methods if method not in self.declined]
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
        self._found = found
        self.prepared = {method: prepared for method, (prepared, _) in found.items()}
        self.ready = {method: run for method, (_, run) in found.items()}
        self.pending = [method for method in self.wanted if method not in found]

    def _is_quick(self, method: str) -> bool:
        return bool(lab().held(self.setup, method)) or self.setup.working_bytes(method) <= QUICK_BYTES

    def _compute(self, method: str) -> tuple[Prepared, Run]:
        compute = partial(_checked_run, lab(), self.setup, method)
        lane = QUICK if self._is_quick(method) else SLOW
        return watched((self.setup, method), self.setup.label(method), compute, lane)

    def advance(self) -> None:
        if self.pending:
            found = self._found | {self.pending[0]: self._compute(self.pending[0])}
            st.session_state["handed over"] = {(self.setup, method): value for method, value in found.items()}
            st.rerun()
