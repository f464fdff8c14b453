"""Who goes first. Threads have no priorities, so less urgent work pauses between its stages.

Spare cores would not do instead: a page needs the interpreter lock thousands of times, and waits for it each time.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from math import inf
from threading import get_ident
from time import monotonic, sleep

SHORT = 1.5
"""Seconds. Work that has taken longer gives way to work that has not."""
LONGEST_PAUSE = 8.0
PAUSE_PER_SECOND = 3.0
"""Of work done. Even on a server that is never quiet, long work then has a quarter of the time."""
FIRST_PICTURE = 10.0
"""Seconds. A page that has waited longer no longer holds back the stops of other pages."""
NAP = 0.01


@dataclass
class Turn:
    since: float
    is_page: bool
    short_for: float = inf
    waits: bool = False

    @property
    def is_short(self) -> bool:
        return monotonic() - self.since < self.short_for


_turns: dict[int, Turn] = {}


@contextmanager
def _taking(turn: Turn) -> Iterator[Turn]:
    _turns[get_ident()] = turn
    try:
        yield turn
    finally:
        del _turns[get_ident()]


def running_a_page() -> AbstractContextManager[Turn]:
    return _taking(Turn(monotonic(), is_page=True))


def running_a_job(short_for: float) -> AbstractContextManager[Turn]:
    return _taking(Turn(monotonic(), is_page=False, short_for=short_for))


@contextmanager
def waiting() -> Iterator[None]:
    """Marks this thread as having nothing to do until others are done."""
    turn = _turns.get(get_ident(), Turn(0, is_page=True))
    turn.waits = True
    try:
        yield
    finally:
        turn.waits = False


def _others() -> list[Turn]:
    return [turn for thread, turn in _turns.copy().items() if thread != get_ident()]


def _pause(held_back: Callable[[], object], seconds: float) -> None:
    end = monotonic() + seconds
    while held_back() and monotonic() < end:
        sleep(NAP)


def _short_work() -> bool:
    return any(turn.is_short and not turn.waits for turn in _others())


def _first_pictures() -> int:
    return sum(turn.is_page and monotonic() - turn.since < FIRST_PICTURE for turn in _others())


def give_way_to_pages() -> None:
    """Pause while visitors wait for a first picture, the longer the more they are, but never for good."""
    with waiting():
        _pause(_first_pictures, min(0.1 * _first_pictures() ** 2, 1.0))


class Courtesy:
    """The pauses of one job. It earns them by working."""

    def __init__(self, turn: Turn) -> None:
        self._turn, self._resumed, self._allowance = turn, turn.since, 0.0

    def give_way_to_short_work(self) -> None:
        now = monotonic()
        self._allowance = min(self._allowance + PAUSE_PER_SECOND * (now - self._resumed), LONGEST_PAUSE)
        if not self._turn.is_short:
            _pause(_short_work, self._allowance)
        self._resumed = monotonic()
        self._allowance -= self._resumed - now
