"""Writing a tree out again: as LaTeX, or as a text that reads back to the same tree. Neither holds anything typed."""

import re

from regcore.io.formulas.functions import FUNCTIONS, GREEK
from regcore.io.formulas.tree import Node

BINDING = {"or": 1, "and": 2, **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 3), "+": 4, "-": 4}
BINDING |= {"*": 5, "/": 5, "negative": 6, "^": 7}
CONDITION, SUM, PRODUCT, POWER, TIGHTEST = 3, 4, 5, 7, 8
SYMBOLS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "and": r"\text{ and }", "or": r"\text{ or }"}
NAMES = {letter: "\\" + name for name, letter in GREEK.items()} | {"pi": r"\pi"}


def _binding(node: Node) -> int:
    if isinstance(node.head, float):
        return TIGHTEST if node.head >= 0 else BINDING["negative"]
    return BINDING.get(node.head, TIGHTEST)


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def as_text(node: Node, least: int = 0) -> str:
    """In brackets, if it binds less than `least`."""
    head, parts, binding = node.head, node.parts, _binding(node)
    if binding < least:
        return f"({as_text(node)})"
    if not parts:
        return head if isinstance(head, str) else _number(head)
    if head in FUNCTIONS:
        return f"{head}({', '.join(as_text(part) for part in parts)})"
    if head == "negative":
        return "-" + as_text(parts[0], POWER)
    left = as_text(parts[0], binding + (binding in (CONDITION, POWER)))
    space = "" if head == "^" else " "
    return f"{left}{space}{head}{space}{as_text(parts[1], binding + 1)}"


def _bracketed(node: Node, least: int) -> str:
    """A condition that counts as 0 or 1 stands in Iverson's square brackets."""
    if _binding(node) <= CONDITION:
        return rf"\left[{_latex(node)}\right]"
    return rf"\left({_latex(node)}\right)" if _binding(node) < least else _latex(node)


def _later_factor(node: Node, least: int) -> str:
    shown = _bracketed(node, least)
    return rf"\left({shown}\right)" if shown.startswith("-") else shown


def _call(name: str, parts: tuple[Node, ...]) -> str:
    arguments = [_latex(part) if name == "if" and part is parts[0] else as_latex(part) for part in parts]
    if template := FUNCTIONS[name].latex:
        return re.sub(r"#(\d)", lambda match: arguments[int(match[1]) - 1], template)
    return rf"\operatorname{{{name}}}\left({', '.join(arguments)}\right)"


def _latex(node: Node) -> str:
    head, parts = node.head, node.parts
    if not isinstance(head, str):
        return re.sub(r"e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", _number(head))
    if not parts:
        return NAMES.get(head, head)
    if head in FUNCTIONS:
        return _call(head, parts)
    if head == "negative":
        return "-" + _later_factor(parts[0], PRODUCT)
    left, right = parts
    if head == "/":
        return rf"\frac{{{as_latex(left)}}}{{{as_latex(right)}}}"
    if head == "^":
        base = _bracketed(left, TIGHTEST)
        return rf"\left({base}\right)^{{{as_latex(right)}}}" if base.endswith("}") else f"{base}^{{{as_latex(right)}}}"
    if head == "*":
        second = _later_factor(right, PRODUCT)
        between = r"\cdot" if second[0].isdigit() or second.startswith(r"\frac") else r"\,\allowbreak"
        return f"{_bracketed(left, PRODUCT)} {between} {second}"
    if head in "+-":
        return f"{_bracketed(left, SUM)} {head} {_later_factor(right, PRODUCT)}"
    sides = (_latex(part) if _binding(part) > _binding(node) else _bracketed(part, 0) for part in parts)
    return f" {SYMBOLS.get(head, head)} ".join(sides)


def as_latex(node: Node) -> str:
    return _bracketed(node, 0)
