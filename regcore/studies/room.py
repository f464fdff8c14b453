"""Working memory, which the cache does not see. Computations wait their turn for it."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition

from regcore import formats, machine
from regcore.progress import wait_until
from regcore.studies.cache import Cache

SHARE_OF_MEMORY = 0.45
"""The rest is for the cache, the interpreter and the visitors."""
FULLEST = 0.8
"""The share that the process may come to hold. Drawing a page is in no estimate, and takes the rest."""


def _shortage(what: str, needed: int, spare: int) -> str:
    return (
        f"{what} would need about {formats.size(needed)} at this size, and this machine can spare {formats.size(spare)}"
    )


class Room:
    def __init__(self, cache: Cache) -> None:
        self.total = self._free = int(SHARE_OF_MEMORY * machine.usable_memory())
        self._cache, self._changed = cache, Condition()

    def refusal(self, what: str, needed: int) -> str:
        return "" if needed <= self.total else f"{_shortage(what, needed, self.total)}. Choose a smaller size."

    def _spare(self) -> int:
        """Visitors hold uploads and results beside the cache, so what is really in use counts too."""
        promised = self.total - self._free
        unused = int(FULLEST * machine.usable_memory()) - machine.held_memory() - promised
        return max(0, min(self._free, unused))

    def _make_room(self, needed: int) -> None:
        machine.return_free_memory()
        if (spare := self._spare()) < needed <= min(self._free, spare + self._cache.bytes):
            self._cache.clear()
            machine.return_free_memory()

    def _take(self, what: str, needed: int, *, first_try: bool) -> bool:
        with self._changed:
            alone = self._free == self.total
            if needed > self._spare() and (first_try or alone):
                self._make_room(needed)
            if needed <= (spare := self._spare()):
                self._free -= needed
                return True
            if alone:
                advice = "Choose a smaller size, or try again later."
                raise ValueError(f"{_shortage(what, needed, spare)} just now. {advice}")
            self._changed.wait(0.2)
            return False

    @contextmanager
    def taken(self, what: str, needed: int) -> Iterator[None]:
        if refusal := self.refusal(what, needed):
            raise ValueError(refusal)
        if not self._take(what, needed, first_try=True):
            wait_until(lambda: self._take(what, needed, first_try=False), "memory")
        try:
            yield
        finally:
            with self._changed:
                self._free += needed
                self._changed.notify_all()
