"""Working memory, which the cache does not see. Computations wait their turn for it."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition

from regcore import formats, machine
from regcore.progress import stage

SHARE_OF_MEMORY = 0.45
"""The rest is for the cache, the interpreter and the visitors."""


class Room:
    def __init__(self) -> None:
        self.total = self._free = int(SHARE_OF_MEMORY * machine.usable_memory())
        self._changed = Condition()

    def refusal(self, what: str, needed: int) -> str:
        if needed <= self.total:
            return ""
        return (
            f"{what} would need about {formats.size(needed)} at this size, and this machine can spare "
            f"{formats.size(self.total)}. Choose a smaller size."
        )

    @contextmanager
    def taken(self, what: str, needed: int) -> Iterator[None]:
        if refusal := self.refusal(what, needed):
            raise ValueError(refusal)
        with self._changed:
            while needed > self._free:
                stage("waiting for memory", 0.0)
                self._changed.wait(0.2)
            self._free -= needed
        try:
            yield
        finally:
            with self._changed:
                self._free += needed
                self._changed.notify_all()
