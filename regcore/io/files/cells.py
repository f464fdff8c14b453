"""This module classifies the text of a cell as a number, a gap, a date, a word or a damaged number."""

import math
import re
from collections.abc import Iterable

from regcore._util.messages import Message, hint

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?", re.ASCII)
GAP = re.compile(r"|[+-]?nan|n/?a|null|none|#n/a|#nv", re.IGNORECASE)
NOT_FINITE = re.compile(r"[+-]?(inf|infinity)|#[a-z/0]+[!?]", re.IGNORECASE)
COMPLEX = re.compile(r"\(?[\d.eE+\- ]*\d\.?[ij]\)?")
DAYS = r"(-?\d+) days?,? \+?(?=\d+:\d\d)"
"""The start of a long duration as Python and pandas write it: "1 day, 2:00:00"."""
DATE_OR_TIME = re.compile(
    rf"\d{{1,4}}([-/.])(\d{{1,2}}|[A-Za-z]{{3}})\1(\d{{4}}|\d\d?)([T ,].*)?|(-|{DAYS})?\d+:\d\d.*"
)
STARTS_LIKE_NUMBER = re.compile(r"[(<>~]?[+-]?[.,]?\d\S*")
GROUPS = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{others}])\d{{3}}(\1\d{{3}})*([{mark}]\d+)?", re.ASCII)
    for mark, others in ((".", ", '’"), (",", ". '’"))
}
"""Numbers with thousands separators, by their decimal mark."""
TO_PYTHON = str.maketrans("dD,", "ee.")
FORMULA = "=formula"
"""The placeholder for a spreadsheet's formula that has no stored value."""


def is_comment(text: str) -> bool:
    """Return whether a line is a comment. A spreadsheet's #N/A is a missing value, and no comment."""
    if not text.startswith(("#", "%", "//", "!")):
        return False
    first = re.split(r'[\s,;|"]', text, maxsplit=1)[0]
    return not (GAP.fullmatch(first) or NOT_FINITE.fullmatch(first))


def is_number(cell: str) -> bool:
    """Return whether a cell is a well-formed number with either decimal mark."""
    return bool(NUMBER.fullmatch(cell) or GROUPS["."].fullmatch(cell) or GROUPS[","].fullmatch(cell))


def is_numeric(cell: str) -> bool:
    """Return whether a cell is a number or takes the place of one, as NaN or a damaged number does."""
    if not cell or DATE_OR_TIME.fullmatch(cell):
        return False
    marked = cell == FORMULA or GAP.fullmatch(cell) or NOT_FINITE.fullmatch(cell)
    return bool(marked or STARTS_LIKE_NUMBER.fullmatch(cell) or is_number(cell))


def value_of(cell: str, mark: str) -> float:
    """Return the value of a cell, or NaN if it is not a finite number with this decimal mark."""
    if grouped := GROUPS[mark].fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    if not NUMBER.fullmatch(cell) or ("," if mark == "." else ".") in cell:
        return math.nan
    value = float(cell.translate(TO_PYTHON))
    return value if math.isfinite(value) else math.nan


def describe_bad_cell(cell: str) -> str:
    """Return the message that says why a cell is not a usable number, and how to correct it."""
    if not cell:
        return "the cell is empty. Fill it, or remove the row."
    if cell == FORMULA:
        return "the cell holds a formula with no stored value. Open the workbook, and save it again."
    shown = repr(cell if len(cell) <= 30 else cell[:30] + "…")
    if GAP.fullmatch(cell) or NOT_FINITE.fullmatch(cell) or (NUMBER.fullmatch(cell) and "e" in cell.lower()):
        return f"{shown} is not a finite number. Replace it, or remove the row."
    if COMPLEX.fullmatch(cell):
        return f"{shown} is complex. Give the real and imaginary parts as separate columns."
    return f"{shown} is not a number. Numbers take no units, keep to one decimal mark, and a comment starts with #."


def decimal_mark(name: str, cells: Iterable[tuple[int, int, str]], declared: str | None, *, comma_likely: bool) -> str:
    """Infer a table's decimal mark from (line, column, text) triples. Refuse mixed or ambiguous marks."""
    sure: dict[str, str] = {}
    ambiguous: dict[str, str] = {}
    grouping = False
    for line, column, cell in cells:
        if ("," not in cell and "." not in cell) or not is_number(cell):
            continue
        marks = [mark for mark in ".," if not math.isnan(value_of(cell, mark))]
        if len(marks) == 1:
            found, mark = sure, marks[0]
            grouping = grouping or not NUMBER.fullmatch(cell)
        else:
            found, mark = ambiguous, "," if "," in cell else "."
        if marks and mark not in found:
            found[mark] = f"row {line}, column {column} ({cell})"
    seen = ambiguous | sure
    # Beside 0,5 a lone 1.234 could be either, unless some cell shows that thousands are set off.
    if len(sure) == 2 or (len(seen) == 2 and not grouping and not declared):
        advice = "" if len(sure) == 2 else Message(", or say which it is", hint("decimal"))
        raise ValueError(
            f"{name} has a decimal point at {seen['.']} and a comma at {seen[',']}. Use one decimal mark" + advice + "."
        )
    known = next(iter(sure), declared)
    if declared and known != declared:
        raise ValueError(f"{name}, {seen[str(known)]}: the decimal mark was set to {declared!r}.")
    if known is None and "," in seen and not comma_likely:
        raise ValueError(
            Message(f"{name}, {seen[',']}: the comma may mark decimals or thousands. Say which", hint("decimal"), ".")
        )
    return known or next(iter(seen), ".")
