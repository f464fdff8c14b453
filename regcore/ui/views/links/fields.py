"""This module parses and writes URL parameters, singly and for a whole page."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote_plus

Values = dict[str, Any]
BETWEEN_FACTORS = re.compile(r"(?<=[\w.)|\]}]) +(?=[\w.(|\[{])")
TYPED_BY_HAND = re.compile(r"[()^/<>|=]|^[^%]*$")
"""A program that writes a link escapes these signs."""


@dataclass(frozen=True)
class Field:
    """A field describes one URL parameter."""

    default: Any
    parse: Callable[[str], Any]
    """The function that converts a text to a value. It raises ValueError for an invalid text."""
    clears: tuple[str, ...] = ()
    """The settings that go back to their defaults when this one changes."""
    check: Callable[[str], object] | None = None
    """For a typed text, the function that reads it."""

    def find_mistake(self, given: str) -> str | None:
        """Return None for a valid text, and otherwise what is wrong, which only a typed text's reader can say."""
        try:
            self.parse(given)
        except ValueError as error:
            return str(error) if self.check and str(error) != given else ""
        return None

    def describe_reading(self, given: str) -> str:
        """Return the notice of a valid formula that people read in two ways, or an empty string."""
        return getattr(self.check(given), "notice", "") if self.check else ""


def as_text(value: Any) -> str:
    """Format a value as it appears in a URL."""
    if isinstance(value, tuple):
        return ",".join(value)
    return str(int(value)) if isinstance(value, bool) else str(value)


@dataclass(frozen=True)
class Parameters:
    """This class holds all the URL parameters of one page."""

    fields: Mapping[str, Field]
    suit: Callable[[Values, Values], Values] = lambda values, chosen: {}
    """A function that returns the defaults that depend on other settings, given all values and the chosen ones."""
    unsuited: Callable[[Values], list[str]] = lambda chosen: []
    """A function that names the chosen values that are valid alone, but do not suit the others."""

    def read(self, query: Mapping[str, str]) -> tuple[Values, list[str]]:
        """Return the values that a link chooses, and the names of those that cannot be used."""
        chosen, ignored = {}, []
        for name, field in self.fields.items():
            try:
                if name in query:
                    chosen[name] = field.parse(query[name])
            except ValueError:
                ignored.append(name)
        ignored += self.unsuited(chosen)
        return {name: value for name, value in chosen.items() if name not in ignored}, ignored

    def find_lost_pluses(self, raw_query: str) -> list[str]:
        """Return a notice for each value of a hand-typed link in which a + became a space, but may have been a sum."""
        notices = []
        for name, _, raw in (pair.partition("=") for pair in raw_query.split("&")):
            if name not in self.fields or "+" not in raw or "%2b" in raw.lower() or not TYPED_BY_HAND.search(raw):
                continue
            given = unquote_plus(raw)
            sums = [f"{given[: gap.start()]}+{given[gap.end() :]}" for gap in BETWEEN_FACTORS.finditer(given[:1000])]
            trials = [*sums[:20], BETWEEN_FACTORS.sub("+", given)]
            if sums and any(self.fields[name].find_mistake(other) is None for other in trials):
                notices.append(f"In a link, + is a space, so {name} was read as {given[:60]}. For a plus, write %2B.")
        return notices

    def _defaults(self, chosen: Values) -> Values:
        fixed = {name: field.default for name, field in self.fields.items()}
        return fixed | self.suit(fixed | chosen, chosen)

    def values(self, chosen: Values) -> Values:
        """Return the value of every parameter: the chosen one, or else its default."""
        return self._defaults(chosen) | chosen

    def query(self, chosen: Values) -> dict[str, str]:
        """Return the URL query for the chosen values, without those that equal their defaults."""
        defaults = self._defaults(chosen)
        return {name: as_text(chosen[name]) for name in self.fields if chosen.get(name) not in (defaults[name], None)}


def _require(condition: bool, value: Any) -> Any:
    """Return `value` if the condition holds, and raise ValueError otherwise."""
    if not condition:
        raise ValueError(value)
    return value


def one_of(choices: Collection[Any], default: Any, clears: tuple[str, ...] = ()) -> Field:
    """Return a field that holds one of the choices."""
    by_text = {as_text(choice): choice for choice in choices}
    return Field(default, lambda text: by_text[_require(text in by_text, text)], clears)


def some_of(choices: Collection[str], default: tuple[str, ...]) -> Field:
    """Return a field that holds a subset of the choices, separated by commas."""

    def parse(text: str) -> tuple[str, ...]:
        names = set(filter(None, text.split(",")))
        return _require(names <= set(choices), tuple(name for name in choices if name in names))

    return Field(default, parse)


def flag(default: bool = False, clears: tuple[str, ...] = ()) -> Field:
    """Return a field that holds a boolean, written as 0 or 1."""
    return one_of((False, True), default, clears)


def whole(low: int, high: int, default: int | None, clears: tuple[str, ...] = ()) -> Field:
    """Return a field that holds an integer from `low` to `high`, inclusive."""
    return Field(default, lambda text: _require(low <= int(text) <= high, int(text)), clears)


def real(low: float, high: float, default: float | None, clears: tuple[str, ...] = ()) -> Field:
    """Return a field that holds a real number from `low` to `high`, inclusive."""
    return Field(default, lambda text: _require(low <= float(text) <= high, float(text)), clears)


def text(default: str, check: Callable[[str], object], clears: tuple[str, ...] = ()) -> Field:
    """Return a field that holds a text. `check` raises ValueError for one that cannot be used."""

    def parse(given: str) -> str:
        check(given)
        return given

    return Field(default, parse, clears, check)
