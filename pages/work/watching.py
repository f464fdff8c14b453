"""Let a page wait for slow work. When a setting changes, Streamlit stops the page at its next progress report."""

from collections.abc import Callable, Hashable
from time import monotonic
from typing import Any, TypeVar

import streamlit as st

from pages.work.background import QUICK_BYTES, SLOW, SMALL_UPLOADS, UPLOADS, Job, WorkerPool
from pages.work.lab import lab

T = TypeVar("T")

SHOW_AFTER = 0.35
"""The seconds before the progress bar appears, a rule of thumb. For a shorter wait it would only flicker."""
SHOW_EVERY = 0.5
"""The seconds between updates of the bar. Ten a second would take a fifth of a core in the browser."""


def place_progress() -> None:
    """Reserve the place for the page's one progress bar."""
    st.session_state["progress bar"] = st.container(key="progress").empty()


def show_progress(label: str, done: float) -> None:
    st.session_state["progress bar"].progress(min(done, 1.0), label)


def run_watched(
    key: Hashable,
    label: str,
    compute: Callable[[], T],
    pool: WorkerPool = SLOW,
    *,
    part: int = 0,
    parts: int = 1,
    look: Callable[[Job], None] | None = None,
) -> T:
    """Compute in a worker thread, and show how far it has got. Visitors with the same `key` share the work."""

    due = SHOW_AFTER

    def report(job: Job) -> None:
        nonlocal due
        # Reading the session's state is what lets Streamlit stop this page.
        st.session_state.get("page")
        if (waited := monotonic() - job.started) > due:
            show_progress(f"{label}: {job.stage} ({waited:.0f} s)", (part + job.done) / parts)
            due = waited + SHOW_EVERY
        if look:
            look(job)

    bar = st.session_state["progress bar"]
    try:
        result = pool.watch(key, compute, report)
    except (ValueError, MemoryError):
        bar.empty()
        raise
    if parts == 1:
        bar.empty()
    return result


def remember(name: str, identity: Hashable, compute: Callable[[], T]) -> T:
    """Return this visitor's value under `name`, computing it anew if `identity` has changed."""
    if st.session_state.get(f"remembered.{name}", (None,))[0] != identity:
        st.session_state[f"remembered.{name}"] = identity, compute()
    return st.session_state[f"remembered.{name}"][1]


def recall(name: str) -> Any:
    """Return the value that is remembered under `name`, whatever its identity, or None."""
    return st.session_state.get(f"remembered.{name}", (None, None))[1]


def run_on_upload(label: str, identity: Hashable, compute: Callable[[], T], *, needed: int) -> T:
    """Work on a visitor's own file, which takes about `needed` bytes. It is watched once, and then remembered."""
    room, pool = lab().memory_budget, SMALL_UPLOADS if needed <= QUICK_BYTES else UPLOADS

    def in_turn() -> T:
        with room.taken(label, needed):
            return compute()

    return remember(label, identity, lambda: run_watched((label, identity), label, in_turn, pool))
