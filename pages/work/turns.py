"""Give threads priorities. A job pauses between its stages while a more urgent thread has work, but not for good.

Threads have no priorities, and spare cores would not do instead: a page needs the interpreter lock thousands of times,
and waits for it each time.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from math import inf
from threading import get_ident
from time import monotonic, sleep

MOST_PAUSED = 0.75
"""The share of its time that a job may spend in pauses, a rule of thumb. See tests/pages/test_turns.py."""


class Urgency(IntEnum):
    LONG_WORK = 0
    FRAMES = 1
    """The priority of precomputed frames, and of a further method on a page that already shows one."""
    PICTURE = 2
    """The priority of a result that somebody is waiting to see."""


_turns: dict[int, "Turn"] = {}


class Turn:
    """A turn holds the priority of one thread's page or job. After `short_for` seconds it counts as long work."""

    def __init__(self, urgency: Urgency = Urgency.PICTURE, short_for: float = inf) -> None:
        self._urgency, self._short_for = urgency, short_for
        self._since, self._paused = monotonic(), 0.0
        self.waits = False
        """Whether it has nothing to do until others are done. They must then not pause for it."""

    @property
    def urgency(self) -> Urgency:
        return self._urgency if monotonic() - self._since < self._short_for else Urgency.LONG_WORK

    @contextmanager
    def taken(self) -> Iterator[None]:
        """Register this turn for the current thread during the block."""
        _turns[get_ident()] = self
        try:
            yield
        finally:
            del _turns[get_ident()]

    def pause(self) -> bool:
        """Sleep for a moment if more urgent work can go on, and return whether it slept."""
        start, own = monotonic(), self.urgency
        outranked = any(other.urgency > own and not other.waits for other in _turns.copy().values())
        if not outranked or self._paused >= MOST_PAUSED * (start - self._since):
            return False
        sleep(0.01)
        self._paused += monotonic() - start
        return True


@contextmanager
def waiting() -> Iterator[None]:
    """Mark the current page as waiting for its job, so that no job pauses for it."""
    turn = _turns.get(get_ident()) or Turn()
    turn.waits = True
    try:
        yield
    finally:
        turn.waits = False
