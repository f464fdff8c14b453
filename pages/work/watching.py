"""The lab that all visitors share, and work that fills a page bit by bit.

A page draws what is there, then calls `advance`, which computes some more and runs the page again. Streamlit stops
that run at the next progress report when a setting changes.
"""

import gc
import os
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from time import monotonic
from typing import Generic, TypeVar

import streamlit as st
from threadpoolctl import threadpool_limits

from pages.work.background import Job, watch
from regcore.factorizations.methods import METHODS
from regcore.studies.cache import DEFAULT_BYTES, Cache
from regcore.studies.comparison import Step
from regcore.studies.lab import Lab, Prepared
from regcore.studies.setup import Experiment

T = TypeVar("T")

REDRAW_AFTER = 0.7
CORES_FOR_BROWSER = 2


@st.cache_resource(show_spinner=False)
def lab() -> Lab:
    megabytes = os.environ.get("REGCORE_CACHE_MB", str(DEFAULT_BYTES // 10**6))
    if not megabytes.isdecimal():
        raise ValueError(f"REGCORE_CACHE_MB must be a whole number of megabytes, not {megabytes!r}.")
    if not {"OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"} & os.environ.keys():
        # BLAS threads wait for each other, so one that shares its core with the browser slows them all many times.
        threadpool_limits(max(1, (os.cpu_count() or 1) - CORES_FOR_BROWSER), "blas")
    # Streamlit collects garbage after every run, and would walk through all the imported modules each time.
    gc.freeze()
    return Lab(Cache(int(megabytes) * 10**6))


class Progress:
    """The page's one progress bar."""

    def __init__(self) -> None:
        self.slot = st.container(key="progress").empty()

    def show(self, label: str, done: float) -> None:
        self.slot.progress(min(done, 1.0), label)

    def during(self, key: Hashable, label: str, compute: Callable[[], T], part: int = 0, parts: int = 1) -> T:
        def report(job: Job) -> None:
            self.show(f"{label}: {job.stage} ({monotonic() - job.started:.0f} s)", (part + job.done) / parts)

        return watch(key, compute, report)


class Factorizations:
    """Those of one experiment: `ready` now, `pending`, or `declined` with the reason."""

    def __init__(self, setup: Experiment, methods: Sequence[str], progress: Progress) -> None:
        self.setup, self.progress = setup, progress
        self.declined = {method: reason for method in methods if (reason := setup.refusal(method))}
        # What the last run finished is handed over directly, because a small cache may not have kept it.
        handed = st.session_state.pop("handed over", {})
        self.wanted = wanted = [method for method in methods if method not in self.declined]
        found = {m: lab().held(setup, m) or handed.get(setup.factorization_key(m)) for m in wanted}
        for method in wanted:
            if not found[method] and METHODS[method].randomized:
                with progress.slot, st.spinner(f"Sketching for {METHODS[method].label}"):
                    found[method] = lab().prepare(setup, method)
        if wanted and not any(found.values()):
            found[wanted[0]] = self._compute(wanted[0])
            progress.slot.empty()
        self.ready: dict[str, Prepared] = {method: ready for method, ready in found.items() if ready}
        self.pending = [method for method in wanted if method not in self.ready]

    def _compute(self, method: str) -> Prepared:
        compute = partial(lab().prepare, self.setup, method)
        return self.progress.during(self.setup.factorization_key(method), METHODS[method].label, compute)

    def advance(self) -> None:
        if self.pending:
            ready = self.ready | {self.pending[0]: self._compute(self.pending[0])}
            st.session_state["handed over"] = {self.setup.factorization_key(m): value for m, value in ready.items()}
            st.rerun()


class Study(Generic[T]):
    """The results so far of a list of steps. They are dropped when `identity` changes."""

    def __init__(self, name: str, identity: Hashable, steps: Sequence[Step[T]]) -> None:
        self.key, self.steps = (name, identity), steps
        self._done: dict[str, T] = remembered(f"study {name}", identity, dict)
        self.results = [self._done[step.label] for step in steps if step.label in self._done]

    @property
    def finished(self) -> bool:
        return len(self.results) == len(self.steps)

    def advance(self, progress: Progress) -> None:
        if self.finished:
            return
        deadline = monotonic() + (REDRAW_AFTER if self.results else 0)
        for part, step in enumerate(self.steps):
            if step.label not in self._done:
                progress.show(step.label, part / len(self.steps))
                key = (self.key, step.label)
                self._done[step.label] = progress.during(key, step.label, step.compute, part, len(self.steps))
                if monotonic() > deadline:
                    break
        st.rerun()


def remembered(name: str, identity: Hashable, compute: Callable[[], T]) -> T:
    """The latest value under `name`, kept for this visitor alone."""
    if st.session_state.get(f"remembered.{name}", (None,))[0] != identity:
        st.session_state[f"remembered.{name}"] = identity, compute()
    return st.session_state[f"remembered.{name}"][1]
