"""Slow computations announce their stages to whoever listens. A listener may raise to stop them."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


def stage(label: str, done: float) -> None:
    """Announce the next stage, and roughly what fraction of the work is behind it."""
    if notify := listener.get():
        notify(label, done)
