"""Slow computations announce their stages to whoever listens. A listener may raise to stop them."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from time import perf_counter
from typing import Any

from regcore._util.checks import Array

listener: ContextVar[Callable[[str, float, bool], None] | None] = ContextVar("listener", default=None)
"""The callback that receives the arguments of `stage`."""
viewer: ContextVar[Callable[[Array], None] | None] = ContextVar("viewer", default=None)
"""The callback that receives the intermediate solutions from `preview`."""
_listened = ContextVar("listened", default=0.0)


class Interrupted(Exception):
    """A listener raises this to stop the computation."""


def stage(label: str, done: float, *, waits: bool = False) -> None:
    """Announce the next stage and roughly what fraction of the work is done. `waits` marks an idle stage."""
    if notify := listener.get():
        start = perf_counter()
        notify(label, done, waits)
        _listened.set(_listened.get() + perf_counter() - start)


def wait_until(ready: Callable[[], bool], what: str) -> None:
    """Wait until `ready` returns True, and tell the listener, which can show or interrupt the wait.

    `ready` must itself block briefly, since this loop does not sleep.
    """
    while not ready():
        stage(f"waiting for {what}", 0.0, waits=True)


def clock() -> float:
    """Return a time in seconds that excludes the time spent in listeners, which may pause the work."""
    return perf_counter() - _listened.get()


def preview(make: Callable[[], Array]) -> None:
    """Pass the current solution to the viewer. `make` computes it, and is called only if there is a viewer."""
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
    """Return a context that silences `stage`, for a small step inside a loop that reports its own progress."""
    return _unset(listener)


def without_previews() -> AbstractContextManager[None]:
    """Return a context that silences `preview`, for an auxiliary problem whose solution should not be shown."""
    return _unset(viewer)
