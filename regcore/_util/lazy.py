"""These classes compute values on demand. They are safe for threads, and never make a thread wait."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class lazy(Generic[T]):
    """Cache a property without a lock.

    On Python 3.11, `functools.cached_property` holds one lock for all instances while it computes.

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


def state_without(instance: object, *names: str) -> dict[str, Any]:
    """Return an object's state for a pickle, less some lazy values that cannot be pickled. They are computed again."""
    return {name: value for name, value in vars(instance).copy().items() if name not in names}


class Once(Generic[T]):
    """Call a function when its value is first asked for. Unlike `functools.cache`, this can be pickled."""

    def __init__(self, compute: Callable[..., T], *arguments: Any) -> None:
        self._compute, self._arguments = compute, arguments

    @lazy
    def _value(self) -> T:
        return self._compute(*self._arguments)

    def __call__(self) -> T:
        return self._value


def _identity(value: T) -> T:
    return value


def make_constant(value: T) -> Callable[[], T]:
    """Return a function that gives this value. Unlike a lambda, it can be pickled."""
    return partial(_identity, value)


class Reusable(Generic[T]):
    """Hand out a value that its user will modify.

    The first caller of `take` gets the existing value, and each later caller gets a new one from `make`. So does
    the caller on a pickled copy.
    """

    def __init__(self, at_hand: T, make: Callable[[], T]) -> None:
        self._at_hand, self._make = [at_hand], make

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_at_hand": []}

    def take(self) -> T:
        try:
            return self._at_hand.pop()
        except IndexError:
            return self._make()
