"""This module writes a syntax tree as LaTeX, or as text that parses to the same tree.

Both are built from the tree alone, so neither passes on any raw input.
"""

import re

from regcore.io.formulas.functions import FUNCTIONS, GREEK
from regcore.io.formulas.tree import Node

BINDING = {"or": 1, "and": 2, **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 3), "+": 4, "-": 4}
BINDING |= {"*": 5, "/": 5, "negative": 6, "^": 7}
CONDITION, SUM, PRODUCT, POWER, TIGHTEST = 3, 4, 5, 7, 8
SYMBOLS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "and": r"\text{ and }", "or": r"\text{ or }"}
NAMES = {letter: "\\" + name for name, letter in GREEK.items()} | {"pi": r"\pi"}


def _get_precedence(node: Node) -> int:
    if isinstance(node.head, float):
        return TIGHTEST if node.head >= 0 else BINDING["negative"]
    return BINDING.get(node.head, TIGHTEST)


def _format_number(value: float) -> str:
    return repr(value).removesuffix(".0")


def as_text(node: Node, least: int = 0) -> str:
    """Return a tree as text, in brackets if its precedence is below `least`."""
    head, parts, binding = node.head, node.parts, _get_precedence(node)
    if binding < least:
        return f"({as_text(node)})"
    if not parts:
        return head if isinstance(head, str) else _format_number(head)
    if head in FUNCTIONS:
        return f"{head}({', '.join(as_text(part) for part in parts)})"
    if head == "negative":
        return "-" + as_text(parts[0], POWER)
    left = as_text(parts[0], binding + (binding in (CONDITION, POWER)))
    space = "" if head == "^" else " "
    return f"{left}{space}{head}{space}{as_text(parts[1], binding + 1)}"


def _typeset_operand(node: Node, least: int) -> str:
    """Return LaTeX for a node, in brackets if its precedence is below `least`.

    A condition that counts as 0 or 1 stands in Iverson's square brackets.
    """
    if _get_precedence(node) <= CONDITION:
        return rf"\left[{_typeset(node)}\right]"
    return rf"\left({_typeset(node)}\right)" if _get_precedence(node) < least else _typeset(node)


def _typeset_right_operand(node: Node, least: int) -> str:
    """Return LaTeX for an operand that follows an operator, with brackets also if it starts with a minus."""
    shown = _typeset_operand(node, least)
    return rf"\left({shown}\right)" if shown.startswith("-") else shown


def _typeset_call(name: str, parts: tuple[Node, ...]) -> str:
    arguments = [_typeset(part) if name == "if" and part is parts[0] else as_latex(part) for part in parts]
    if template := FUNCTIONS[name].latex:
        return re.sub(r"#(\d)", lambda match: arguments[int(match[1]) - 1], template)
    return rf"\operatorname{{{name}}}\left({', '.join(arguments)}\right)"


def _typeset(node: Node) -> str:
    """Return LaTeX for a node, without brackets around the whole."""
    head, parts = node.head, node.parts
    if not isinstance(head, str):
        return re.sub(r"e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", _format_number(head))
    if not parts:
        return NAMES.get(head, head)
    if head in FUNCTIONS:
        return _typeset_call(head, parts)
    if head == "negative":
        return "-" + _typeset_right_operand(parts[0], PRODUCT)
    left, right = parts
    if head == "/":
        return rf"\frac{{{as_latex(left)}}}{{{as_latex(right)}}}"
    if head == "^":
        base = _typeset_operand(left, TIGHTEST)
        return rf"\left({base}\right)^{{{as_latex(right)}}}" if base.endswith("}") else f"{base}^{{{as_latex(right)}}}"
    if head == "*":
        second = _typeset_right_operand(right, PRODUCT)
        between = r"\cdot" if second[0].isdigit() or second.startswith(r"\frac") else r"\,\allowbreak"
        return f"{_typeset_operand(left, PRODUCT)} {between} {second}"
    if head in "+-":
        return f"{_typeset_operand(left, SUM)} {head} {_typeset_right_operand(right, PRODUCT)}"
    sides = (
        _typeset(part) if _get_precedence(part) > _get_precedence(node) else _typeset_operand(part, 0) for part in parts
    )
    return f" {SYMBOLS.get(head, head)} ".join(sides)


def as_latex(node: Node) -> str:
    return _typeset_operand(node, 0)
