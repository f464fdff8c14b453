"""This module turns text into HTML. Only regcore's own prose is read as Markdown or LaTeX. All else is escaped."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

STAND_INS = {r"\allowbreak": "", "{gathered}": "{matrix}", r"\|": r"\Vert "}
"""Replacements for the LaTeX commands that latex2mathml does not know."""


def _mathml(latex: str, *, block: bool) -> str:
    for unknown, known in STAND_INS.items():
        latex = latex.replace(unknown, known)
    return convert(latex, display="block" if block else "inline")


def formula(latex: str) -> str:
    """Convert LaTeX to a block of MathML, which browsers typeset with no script and no embedded font."""
    return f'<div class="formula">{_mathml(latex, block=True)}</div>'


def _math(latex: str, options: dict[str, Any]) -> str:
    """Render a formula that the Markdown parser found between dollar signs."""
    return formula(latex) if options["display_mode"] else _mathml(latex, block=False)


def prose(markdown: str) -> str:
    """Convert Markdown, with LaTeX between dollar signs, to HTML."""
    return MarkdownIt("commonmark", {"html": False}).use(dollarmath_plugin, renderer=_math).render(markdown)


def heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>' if text else ""


def table(rows: Iterable[Sequence[object]]) -> str:
    cells = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in rows)
    return '<table class="facts">' + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"
