"""Working memory, which the cache does not see. Computations wait their turn for it."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from time import sleep

from regcore._util import formats, machine
from regcore._util.progress import wait_until
from regcore.studies.cache import Cache

SHARE_OF_MEMORY = 0.45
"""The rest is for the cache, the interpreter and the visitors."""
FULLEST = 0.8
"""The share that the process may come to hold. Drawing a page is in no estimate, and takes the rest."""


def _shortage(what: str, needed: int, spare: int) -> str:
    return (
        f"{what} would need about {formats.size(needed)} at this size, and this machine can spare {formats.size(spare)}"
    )


class MemoryBudget:
    """Work that has taken room must not wait for more of it, nor for the cache, whose builders wait for room."""

    def __init__(self, cache: Cache) -> None:
        self.total = self._free = int(SHARE_OF_MEMORY * machine.usable_memory())
        self._fullest = int(FULLEST * machine.usable_memory())
        self._cache, self._lock = cache, Lock()

    def refusal(self, what: str, needed: int) -> str:
        return "" if needed <= self.total else f"{_shortage(what, needed, self.total)}. Choose a smaller size."

    def _spare(self, held: int) -> int:
        """Visitors hold uploads and results beside the cache, so what the process really holds counts too."""
        promised = self.total - self._free
        return max(0, min(self._free, self._fullest - held - promised))

    def _make_room(self, needed: int) -> None:
        machine.return_free_memory()
        spare = self._spare(machine.held_memory())
        if spare < needed <= min(self._free, spare + self._cache.bytes):
            self._cache.clear()
            machine.return_free_memory()

    def _take(self, what: str, needed: int, *, first_try: bool) -> bool:
        tidy = first_try or self._free == self.total
        if tidy and needed > self._spare(machine.held_memory()):
            self._make_room(needed)
        held = machine.held_memory()
        with self._lock:
            spare, alone = self._spare(held), self._free == self.total
            if needed <= spare:
                self._free -= needed
                return True
        if alone and tidy:
            raise ValueError(f"{_shortage(what, needed, spare)} just now. Choose a smaller size, or try again later.")
        sleep(0.05)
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
            with self._lock:
                self._free += needed
