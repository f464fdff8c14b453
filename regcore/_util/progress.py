"""Slow computations announce their stages to whoever listens. A listener may raise to stop them."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from time import perf_counter
from typing import Any

from regcore._util.checks import Array

listener: ContextVar[Callable[[str, float, bool], None] | None] = ContextVar("listener", default=None)
"""Gets the arguments of `stage`."""
viewer: ContextVar[Callable[[Array], None] | None] = ContextVar("viewer", default=None)
_listened = ContextVar("listened", default=0.0)


class Interrupted(Exception):
    """What a listener raises."""


def stage(label: str, done: float, *, waits: bool = False) -> None:
    """Announce the next stage, and roughly what fraction of the work is behind it. One that `waits` is idle."""
    if notify := listener.get():
        start = perf_counter()
        notify(label, done, waits)
        _listened.set(_listened.get() + perf_counter() - start)


def wait_until(ready: Callable[[], bool], what: str) -> None:
    """Listeners hear of the wait, so that it can be shown and given up. `ready` does its own brief blocking."""
    while not ready():
        stage(f"waiting for {what}", 0.0, waits=True)


def clock() -> float:
    """Seconds, less those spent in listeners, which may pause the work."""
    return perf_counter() - _listened.get()


def preview(make: Callable[[], Array]) -> None:
    """Offer the solution so far."""
    if show := viewer.get():
        show(make())


@contextmanager
def _unset(variable: ContextVar[Any]) -> Iterator[None]:
    token = variable.set(None)
    try:
        yield
    finally:
        variable.reset(token)


def without_progress() -> AbstractContextManager[None]:
    """For a small step inside a loop that announces itself."""
    return _unset(listener)


def without_previews() -> AbstractContextManager[None]:
    """For work on a side problem, whose solution is no preview."""
    return _unset(viewer)
