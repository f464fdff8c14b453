"""This module splits the text of a formula into numbers, names, functions and signs."""

import difflib
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal

from regcore._util.formats import PLAIN_DIGITS
from regcore.io.formulas.functions import CONSTANTS, FUNCTIONS, GREEK, SYNONYMS

CONTEXT = 14
"""The number of characters that an error quotes on each side of a mistake."""

NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?")
WORD = re.compile(r"(?:(?:np|numpy|math)\.)?([A-Za-z]+)([0-9]*)")
IDENTIFIER = re.compile(r"[^\W\d_²³¹⁰-⁹][^\W²³¹⁰-⁹]*")
RAISED = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
SIGNS = {sign: sign for sign in ("<=", ">=", "==", "!=", *"+-*/^()|,<>")}
SIGNS |= {"**": "^", ".^": "^", ".*": "*", "./": "/", "~=": "!=", "&&": "and", "&": "and"}
SIGNS |= {"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!="}
SIGNS |= {"[": "(", "]": ")", "{": "(", "}": ")"}
SIGN = re.compile("|".join(map(re.escape, sorted(SIGNS, key=len, reverse=True))))
LETTERS = {letter: letter for letter in GREEK.values()} | {"π": "pi", "µ": "μ"}
LIKE_FUNCTIONS = "HuθδfgJYIK"
"""Before a bracket, these letters are more likely meant as functions than as factors."""

Kind = Literal["number", "name", "function", "sign", "end"]


@dataclass(frozen=True)
class Token:
    kind: Kind
    text: str
    place: int
    """The index of its first character in the formula, counted from 0."""
    tight: bool = False
    """Whether no space stands before it."""


class Mistake(ValueError):
    """This error says what is wrong with a formula, and quotes the text around that place."""

    def __init__(self, text: str, place: int, what: str, advice: str = "") -> None:
        before, after = text[max(place - CONTEXT, 0) : place], text[place : place + CONTEXT]
        where = f"character {place + 1}" if place < len(text) else "the end"
        shown = "".join(char if char.isprintable() else " " for char in f"{before}▸{after}")
        super().__init__(f"{what}, at {where} of the formula: {shown}{advice}")


def spell_name(name: str) -> str:
    """Return the one spelling of a name that may be a Greek letter."""
    return GREEK.get(name) or LETTERS.get(name, name)


def _make_unknown_word_error(text: str, place: int, word: str) -> Mistake:
    if word.lower() in ("inf", "infinity"):
        return Mistake(text, place, "Only finite numbers will do")
    close = difflib.get_close_matches(word.lower(), [*FUNCTIONS, *SYNONYMS, *GREEK], 1, 0.65)
    if word[:-1] in FUNCTIONS and word[-1] in "st":
        close = [f"{word[:-1]}({word[-1]})"]
    return Mistake(text, place, f"{word[:20]} is not known" + (f" (is {close[0]} meant?)" if close else ""))


def _scan_word(text: str, match: re.Match[str], declared: Collection[str]) -> tuple[list[tuple[Kind, str]], int]:
    """Return the tokens that a word stands for, and where it ends. Digits belong to it only in a name such as log10."""
    for word, end in ((match[1] + match[2], match.end()), (match[1], match.end(1))):
        called = text[end:].lstrip().startswith("(")
        name = SYNONYMS.get(word.lower(), word.lower())
        if name in FUNCTIONS and re.fullmatch("[a-z][0-9]", name) and not called:
            raise Mistake(text, match.start(1), f"{word} is a Bessel function, and a constant is a single letter")
        if name in FUNCTIONS and (called or name not in GREEK):
            return [("function", name)], end
    if word in ("and", "or"):
        return [("sign", word)], end
    if word.lower() == "pi" or word in GREEK:
        return [("name", GREEK.get(word, "pi"))], end
    # Letters that stand together are a product, as in st or kt. Anything longer is more likely a slip.
    parts = re.findall("pi|.", word)
    others = [part for part in parts if part not in ("s", "t", *CONSTANTS, *declared)]
    if len(parts) > 1 and (len(parts) > 3 or len(others) > 1 or "e" in parts[:-1] or (others and called)):
        raise _make_unknown_word_error(text, match.start(1), match[1] + match[2])
    return [("name", part) for part in parts], end


def _scan_tokens(text: str, place: int, declared: Collection[str]) -> tuple[list[tuple[Kind, str]], int]:
    """Return the tokens that start at `place`, and where they end."""
    char = text[place]
    if match := NUMBER.match(text, place):
        return [("number", match[0].replace("−", "-"))], match.end()
    if (match := IDENTIFIER.match(text, place)) and spell_name(match[0]) in declared:
        is_call = match[0] in FUNCTIONS and text[match.end() :].startswith("(")
        if not is_call:
            return [("name", spell_name(match[0]))], match.end()
    if match := WORD.match(text, place):
        return _scan_word(text, match, declared)
    if match := RAISED.match(text, place):
        return [("sign", "^"), ("number", match[0].translate(PLAIN_DIGITS))], match.end()
    if match := SIGN.match(text, place):
        return [("sign", SIGNS[match[0]])], match.end()
    if char in SYNONYMS:
        return [("function", SYNONYMS[char])], place + 1
    if char in LETTERS:
        return [("name", LETTERS[char])], place + 1
    if char in "\\_":
        raise Mistake(text, place, "LaTeX is not read, so write as in exp(-s t)/2 or besselj(0, s)")
    raise Mistake(text, place, "This sign has no meaning here")


def _check_token(text: str, token: Token, after: str) -> None:
    """Refuse a token that could be parsed, but hardly as it was meant. `after` is the character that follows."""
    if token.kind == "number" and not math.isfinite(float(token.text)):
        raise Mistake(text, token.place, "This number is too large")
    if token.kind != "name":
        return
    if token.text in LIKE_FUNCTIONS and after == "(":
        advice = f"For a step write heaviside(s - t), and for a product {token.text}*(s - t)"
        raise Mistake(text, token.place, f"{token.text} is no function here. {advice}")
    if token.text == "i":
        raise Mistake(text, token.place, "A formula is real, so it cannot have i")
    if token.text == "j" and re.search(r"(?<![\d.])1(\.0*)?$", text[: token.place]):
        raise Mistake(text, token.place, "This number is complex, and a formula is real. For a product, write a *")
    if token.text == "E" and after == "^":
        raise Mistake(text, token.place, "Euler's number is a small e")


def tokenize(text: str, part: slice, declared: Collection[str] = ()) -> Iterator[Token]:
    """Yield the tokens of a part of the text. The `declared` names mean what the user has said, whatever they spell."""
    (place, stop, _), tight = part.indices(len(text)), False
    while place < stop:
        if text[place].isspace():
            place, tight = place + 1, False
            continue
        found, end = _scan_tokens(text, place, declared)
        for kind, meaning in found:
            token = Token(kind, meaning, place, tight)
            if meaning not in declared:
                _check_token(text, token, text[end : end + 1])
            yield token
            place, tight = min(place + len(meaning), end - 1), True
        place = end
    yield Token("end", "", stop)
