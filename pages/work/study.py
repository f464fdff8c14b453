"""Fill a page with a study bit by bit. The page draws what is there, then calls `advance`, which reruns it."""

from collections.abc import Hashable, Sequence
from time import monotonic
from typing import Any, Generic, TypeVar

import streamlit as st

from pages.work.background import Job
from pages.work.watching import remember, run_watched, show_progress
from regcore.studies.comparison import Step

T = TypeVar("T")

REDRAW_AFTER, PREVIEW_EVERY = 0.7, 1.0
"""The seconds of work before new results are drawn, and between previews. Both are rules of thumb."""


class Study(Generic[T]):
    """A study keeps the results so far of a list of steps. They are dropped when `identity` changes."""

    def __init__(self, name: str, identity: Hashable, steps: Sequence[Step[T]]) -> None:
        self.key, self.steps = (name, identity), steps
        self._done: dict[str, T] = remember(f"study {name}", identity, dict)
        self.previews: dict[str, Any] = remember(f"previews {name}", identity, dict)
        self.results = [self._done[step.label] for step in steps if step.label in self._done]

    @property
    def finished(self) -> bool:
        return len(self.results) == len(self.steps)

    def advance(self, *, previews: bool = False) -> None:
        """Compute some more steps, and rerun the page.

        With `previews`, the page also runs again while a step is under way, to show its solution so far.
        """
        if self.finished:
            return
        start = monotonic()
        deadline = start + (REDRAW_AFTER if self.results else 0)
        for part, step in enumerate(self.steps):
            if step.label in self._done:
                continue

            def look(job: Job, label: str = step.label) -> None:
                if previews and job.preview is not None and monotonic() > start + PREVIEW_EVERY:
                    self.previews[label] = job.preview
                    st.rerun()

            show_progress(step.label, part / len(self.steps))
            place: dict[str, Any] = {"part": part, "parts": len(self.steps), "look": look}
            self._done[step.label] = run_watched((self.key, step.label), step.label, step.compute, **place)
            if monotonic() > deadline:
                break
        st.rerun()
