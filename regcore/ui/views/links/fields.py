"""The kinds of value that a URL parameter can hold, and the parameters of a whole page."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

Values = dict[str, Any]


@dataclass(frozen=True)
class Field:
    default: Any
    parse: Callable[[str], Any]
    """It raises ValueError for a text that is no such value."""
    clears: tuple[str, ...] = ()
    """The settings that go back to their defaults when this one changes."""


def as_text(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(value)
    return str(int(value)) if isinstance(value, bool) else str(value)


@dataclass(frozen=True)
class Parameters:
    """Those of one page's address."""

    fields: Mapping[str, Field]
    suit: Callable[[Values, Values], Values] = lambda values, chosen: {}
    """Gives the defaults that depend on other settings, from all the values and from those that were chosen."""

    def read(self, query: Mapping[str, str]) -> tuple[Values, list[str]]:
        """The values that a link chooses, and the names of those that cannot be used."""
        chosen, ignored = {}, []
        for name, field in self.fields.items():
            try:
                if name in query:
                    chosen[name] = field.parse(query[name])
            except ValueError:
                ignored.append(name)
        return chosen, ignored

    def _defaults(self, chosen: Values) -> Values:
        fixed = {name: field.default for name, field in self.fields.items()}
        return fixed | self.suit(fixed | chosen, chosen)

    def values(self, chosen: Values) -> Values:
        return self._defaults(chosen) | chosen

    def query(self, chosen: Values) -> dict[str, str]:
        """A link leaves out the defaults."""
        defaults = self._defaults(chosen)
        return {name: as_text(chosen[name]) for name in self.fields if chosen.get(name) not in (defaults[name], None)}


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


def text(default: str, check: Callable[[str], object], clears: tuple[str, ...] = ()) -> Field:
    """`check` raises ValueError for a text that cannot be used."""

    def parse(given: str) -> str:
        check(given)
        return given

    return Field(default, parse, clears)
