"""Threads share this cache, which is bounded in bytes, makes its arrays read-only and builds each value once."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import partial
from threading import Event, Lock
from types import FunctionType, MethodType
from typing import Any, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU

from regcore._util import machine
from regcore._util.progress import wait_until

T = TypeVar("T")

MOST_BYTES = 2 * 10**9
"""The upper bound on the cache's default size, a rule of thumb."""
SHARE_OF_MEMORY = 0.2
"""The share of usable memory that the cache takes by default, a rule of thumb."""
ENTRY_BYTES = 10_000
"""The assumed cost of an entry beside its arrays, a rule of thumb."""


def _parts(value: Any) -> list[Any]:
    """Return the objects that `value` holds directly."""
    if isinstance(value, dict):
        return list(value.values())
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, FunctionType):
        return [cell.cell_contents for cell in value.__closure__ or ()]
    if isinstance(value, partial):
        return [value.func, *value.args, *value.keywords.values()]
    if isinstance(value, MethodType):
        return [value.__self__]
    return list(vars(value).values()) if type(value).__module__.startswith("regcore") else []


def freeze(root: Any) -> dict[int, int]:
    """Make the dense arrays within `root` read-only, and return the size of each block of memory by its id."""
    sizes, seen, todo = {-id(root): ENTRY_BYTES}, set(), [root]
    while todo:
        if id(value := todo.pop()) in seen:
            continue
        seen.add(id(value))
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
            owner = value.base if isinstance(value.base, np.ndarray) else value
            sizes[id(owner)] = owner.nbytes
        elif isinstance(value, bytes):
            sizes[id(value)] = len(value)
        elif sparse.issparse(value) or isinstance(value, SuperLU):
            sizes[id(value)] = 16 * value.nnz
        else:
            todo += _parts(value)
    return sizes


class Cache:
    """The least recently used entries go first. An array that several entries hold is counted once.

    The lock guards the entries alone. A thread may wait for a value that another is building, but only for one that it
    would otherwise build itself, so such waits cannot form a circle.
    """

    def __init__(self, limit: int | None = None) -> None:
        self.limit = min(MOST_BYTES, int(SHARE_OF_MEMORY * machine.usable_memory())) if limit is None else limit
        self._entries: OrderedDict[Hashable, tuple[Any, dict[int, int]]] = OrderedDict()
        self._building: dict[Hashable, Event] = {}
        self._lock = Lock()

    def _bytes(self) -> int:
        return sum({block: size for _, sizes in self._entries.values() for block, size in sizes.items()}.values())

    @property
    def bytes(self) -> int:
        with self._lock:
            return self._bytes()

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()

    def peek(self, key: Hashable) -> Any:
        """Return the cached value, or None if there is none."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def get(self, key: Hashable, build: Callable[[], T]) -> T:
        """Return the cached value. If there is none, build it, or wait for the thread that is building it."""
        ours = Event()
        while (theirs := self._claim(key, ours)) is not ours:
            wait_until(partial(theirs.wait, 0.05), "the same work by another visitor")
        try:
            if (value := self.peek(key)) is None:
                self._put(key, value := build())
            return value
        finally:
            with self._lock:
                del self._building[key]
            ours.set()

    def _claim(self, key: Hashable, done: Event) -> Event:
        """Register `done` for this key unless another thread came first, and return the registered event."""
        with self._lock:
            return self._building.setdefault(key, done)

    def _put(self, key: Hashable, value: Any) -> None:
        if not self.limit:
            return
        sizes = freeze(value)
        if sum(sizes.values()) <= self.limit:
            with self._lock:
                self._entries[key] = value, sizes
                while self._bytes() > self.limit:
                    self._entries.popitem(last=False)
