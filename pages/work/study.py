"""A study that fills its page bit by bit: the page draws what is there, then calls `advance`, which runs it again."""

from collections.abc import Hashable, Sequence
from time import monotonic
from typing import Generic, TypeVar

import streamlit as st

from pages.work.watching import remembered, show_progress, watched
from regcore.studies.comparison import Step

T = TypeVar("T")

REDRAW_AFTER = 0.7


class Study(Generic[T]):
    """The results so far of a list of steps. They are dropped when `identity` changes."""

    def __init__(self, name: str, identity: Hashable, steps: Sequence[Step[T]]) -> None:
        self.key, self.steps = (name, identity), steps
        self._done: dict[str, T] = remembered(f"study {name}", identity, dict)
        self.results = [self._done[step.label] for step in steps if step.label in self._done]

    @property
    def finished(self) -> bool:
        return len(self.results) == len(self.steps)

    def advance(self) -> None:
        if self.finished:
            return
        deadline = monotonic() + (REDRAW_AFTER if self.results else 0)
        for part, step in enumerate(self.steps):
            if step.label not in self._done:
                show_progress(step.label, part / len(self.steps))
                key = (self.key, step.label)
                self._done[step.label] = watched(key, step.label, step.compute, part=part, parts=len(self.steps))
                if monotonic() > deadline:
                    break
        st.rerun()
