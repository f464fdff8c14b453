"""The kinds of value that a URL parameter can hold. `parse` raises ValueError for anything else."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

Values = dict[str, Any]


@dataclass(frozen=True)
class Field:
    default: Any
    parse: Callable[[str], Any]
    clears: tuple[str, ...] = ()
    """The settings that go back to their defaults when this one changes."""


def as_text(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(value)
    return str(int(value)) if isinstance(value, bool) else str(value)


def _require(condition: bool, value: Any) -> Any:
    if not condition:
        raise ValueError(value)
    return value


def one_of(choices: Collection[Any], default: Any, clears: tuple[str, ...] = ()) -> Field:
    by_text = {as_text(choice): choice for choice in choices}
    return Field(default, lambda text: by_text[_require(text in by_text, text)], clears)


def some_of(choices: Collection[str], default: tuple[str, ...]) -> Field:
    def parse(text: str) -> tuple[str, ...]:
        names = set(filter(None, text.split(",")))
        return _require(names <= set(choices), tuple(name for name in choices if name in names))

    return Field(default, parse)


def flag(default: bool = False, clears: tuple[str, ...] = ()) -> Field:
    return one_of((False, True), default, clears)


def whole(low: int, high: int, default: int | None, clears: tuple[str, ...] = ()) -> Field:
    return Field(default, lambda text: _require(low <= int(text) <= high, int(text)), clears)


def real(low: float, high: float, default: float | None, clears: tuple[str, ...] = ()) -> Field:
    return Field(default, lambda text: _require(low <= float(text) <= high, float(text)), clears)
