"""Budget the working memory that the cache does not count. Computations wait until enough of it is free."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from time import sleep

from regcore._util import formats, machine
from regcore._util.progress import wait_until
from regcore.studies.cache import Cache

SHARE_OF_MEMORY = 0.45
"""The share of memory for computations, a rule of thumb. The rest is for the cache, interpreter and visitors."""
FULLEST = 0.8
"""The share that the whole process may hold, a rule of thumb. The rest is for drawing, which no estimate covers."""


def _shortage(what: str, needed: int, spare: int) -> str:
    return (
        f"{what} would need about {formats.size(needed)} at this size, and this machine can spare {formats.size(spare)}"
    )


class MemoryBudget:
    """A budget lets threads reserve working memory.

    Work that holds a reservation must not wait for another, nor for the cache, whose builders wait for memory.
    """

    def __init__(self, cache: Cache) -> None:
        self.total = self._free = int(SHARE_OF_MEMORY * machine.usable_memory())
        self._fullest = int(FULLEST * machine.usable_memory())
        self._cache, self._lock = cache, Lock()

    def refusal(self, what: str, needed: int) -> str:
        """Return a message if `needed` bytes exceed the whole budget, and otherwise an empty string."""
        return "" if needed <= self.total else f"{_shortage(what, needed, self.total)}. Choose a smaller size."

    def _spare(self, held: int) -> int:
        """Return the bytes that can be reserved now.

        Visitors hold uploads and results beside the cache, so what the process really holds counts too.
        """
        promised = self.total - self._free
        return max(0, min(self._free, self._fullest - held - promised))

    def _make_room(self, needed: int) -> None:
        """Return freed memory to the system, and clear the cache if that lets `needed` bytes fit."""
        machine.return_free_memory()
        spare = self._spare(machine.held_memory())
        if spare < needed <= min(self._free, spare + self._cache.bytes):
            self._cache.clear()
            machine.return_free_memory()

    def _take(self, what: str, needed: int, *, first_try: bool) -> bool:
        """Try to reserve `needed` bytes, and return whether it worked. Raise ValueError if waiting cannot help."""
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
        """Reserve `needed` bytes for the block, waiting for them if necessary."""
        if refusal := self.refusal(what, needed):
            raise ValueError(refusal)
        if not self._take(what, needed, first_try=True):
            wait_until(lambda: self._take(what, needed, first_try=False), "memory")
        try:
            yield
        finally:
            with self._lock:
                self._free += needed
