"""A formula may declare its own letters before its body, and named constants after it.

K(x, y) = exp(-(x - y)^2 / w^2), w = 0.1
"""

import re
from typing import NamedTuple

from regcore.io.formulas.functions import CONSTANTS, FUNCTIONS, GREEK
from regcore.io.formulas.tokens import IDENTIFIER, Mistake, spell_name

NAME = IDENTIFIER.pattern
LETTERS = rf"\(\s*(?P<letters>{NAME}(?:\s*,\s*{NAME})*)?[\s,]*\)"
HEADS = re.compile(rf"\s*(?:{NAME} *= *)?@ *{LETTERS}"), re.compile(rf"\s*(?![st] *[(=]){NAME} *(?:{LETTERS})? *=(?!=)")
"""MATLAB's "@(q, r)", and a textbook's "K(x, y) =" or "K ="."""
PLAIN_HEAD = re.compile(r"\s*(?:[A-Za-ru-z] *\([st, ]*\) *=(?!=)|@\([st, ]*\))(?P<letters>)")
"""A head with s and t alone, which needs no commas."""
CONSTANT = re.compile(rf"[,;]\s*(?:(?:where|with) +)?(?P<name>{NAME})\s*=(?!=)")


class Declarations(NamedTuple):
    letters: tuple[str, ...]
    """The arguments that the head lists."""
    body: slice
    constants: dict[str, slice]
    """The part of the text that gives each constant its value."""


def _check_name(text: str, place: int, name: str, taken: tuple[str, ...]) -> str:
    if name in CONSTANTS or (name in FUNCTIONS and name not in GREEK and not re.fullmatch("[a-z][01]", name)):
        raise Mistake(text, place, f"{name} has a meaning already, so choose another name")
    if (name := spell_name(name)) in taken:
        raise Mistake(text, place, f"{name} is declared twice")
    return name


def find_declarations(text: str) -> Declarations:
    """Split a text into the letters of its head, its body and its constants."""
    head, plain = HEADS[0].match(text) or HEADS[1].match(text), PLAIN_HEAD.match(text)
    if plain and not (head and re.fullmatch(r"t\s*,\s*s", head["letters"] or "")):
        head = plain
    letters: tuple[str, ...] = ()
    for found in re.finditer(NAME, head["letters"] or "") if head else ():
        assert head
        letters += (_check_name(text, head.start("letters") + found.start(), found[0], letters),)
    start, end = head.end() if head else 0, len(text.rstrip().removesuffix(";"))
    found_constants, constants = list(CONSTANT.finditer(text, start, end)), dict[str, slice]()
    stops = [found.start() for found in found_constants] + [end]
    for found, stop in zip(found_constants, stops[1:], strict=True):
        constants[_check_name(text, found.start("name"), found["name"], (*letters, *constants))] = slice(
            found.end(), stop
        )
    return Declarations(letters, slice(start, stops[0]), constants)
