"""Values that are worked out when first read, in a way that is safe for threads and never makes one wait."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class lazy(Generic[T]):
    """Like `functools.cached_property`, which on Python 3.11 holds one lock for all instances while it computes.

    Two threads may both compute the value, so computing it must change nothing else. Both get the first that is stored.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        return vars(instance).setdefault(self._name, self._compute(instance))


class Reusable(Generic[T]):
    """A value that its user will change. The first to ask gets the one at hand, and all others one of their own."""

    def __init__(self, at_hand: T, make: Callable[[], T]) -> None:
        self._at_hand, self._make = [at_hand], make

    def take(self) -> T:
        try:
            return self._at_hand.pop()
        except IndexError:
            return self._make()
