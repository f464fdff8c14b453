"""Warnings and errors name options as data, so that Python, the command line and a page can each word them."""

from collections.abc import Callable, Mapping
from itertools import groupby
from typing import Any, NamedTuple


class Option(NamedTuple):
    """A message names an option by its Python keyword, and may include the value to give it."""

    name: str
    value: Any = None
    is_hint: bool = False
    """Whether it stands in brackets after its sentence, which is complete without it."""


def hint(name: str, value: Any = None) -> Option:
    """Return an option that is shown in brackets after its sentence."""
    return Option(name, value, is_hint=True)


def _format_keyword(option: Option) -> str:
    """Return an option as a Python caller would write it."""
    name, value = option.name, option.value
    if name == "variable":
        value = value.rpartition(":")[2]
    elif name == "poisson":
        name, value = "sigma", "poisson"
    elif name == "imaginary":
        return "a complex b"
    return name if value is None else f"{name}={value!r}"


class Message(str):
    """This string is worded for a Python user, and remembers the options that it names, even when concatenated.

    A warning may also carry its remedy: `changes` holds the options to set, and `action` is a label for doing so.
    """

    parts: tuple[str | Option, ...]
    action: str
    changes: Mapping[str, Any]

    def __new__(cls, *parts: str | Option, action: str = "", changes: Mapping[str, Any] | None = None) -> "Message":
        flat = tuple(piece for part in parts for piece in (part.parts if isinstance(part, Message) else (part,)))
        self = super().__new__(cls, _join(flat, _format_keyword))
        self.parts, self.action, self.changes = flat, action, changes or {}
        return self

    def __add__(self, other: str) -> "Message":
        return Message(self, other, action=self.action, changes=self.changes)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self, action=self.action, changes=self.changes)


def _join(parts: tuple[str | Option, ...], word: Callable[[Option], str]) -> str:
    texts = []
    for are_hints, run in groupby(parts, lambda part: isinstance(part, Option) and part.is_hint):
        words = list(filter(None, (part if isinstance(part, str) else word(part) for part in run)))
        if are_hints and words:
            # Flags are listed as they are typed.
            words = [" (", (" " if words[0].startswith("--") else ", ").join(words), ")"]
        texts += words
    return "".join(texts)


def get_message(source: str | Exception) -> Message:
    """Return a text, or that of an error, with whatever options it names."""
    if isinstance(source, Exception):
        source = source.args[0] if source.args and isinstance(source.args[0], Message) else str(source)
    return source if isinstance(source, Message) else Message(source)


def reword(source: str | Exception, word: Callable[[Option], str]) -> str:
    """Return a message with each option as `word` names it. A hint that `word` leaves empty is dropped."""
    return _join(get_message(source).parts, word)
