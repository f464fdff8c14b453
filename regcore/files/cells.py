"""Rows of text cells to numbers: what is a header, what is a number, and what is broken."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from regcore.files.table import Table, require_size

Row = tuple[int, list[str]]
"""A line number and the cells on that line."""

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?", re.ASCII)
MISSING = re.compile(r"[+-]?(nan|inf|infinity|n/?a|null|none|#n/a|#[a-z/0]+[!?])", re.IGNORECASE)
COMPLEX = re.compile(r"\(?[\d.eE+\- ]*\d\.?[ij]\)?")
DATE_OR_TIME = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}.*|\d{1,2}:\d\d.*")
STARTS_LIKE_NUMBER = re.compile(r"[(<>~]?[+-]?[.,]?\d\S*")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
FORTRAN = str.maketrans("dD,", "ee.")


def trimmed(cells: Iterable[str]) -> list[str]:
    """Without padding, and without the empty cells that trailing separators leave."""
    result = [cell.strip() for cell in cells]
    while result and not result[-1]:
        result.pop()
    return result


def is_comment(text: str) -> bool:
    """A spreadsheet's #N/A is a broken number, not a comment."""
    return text.startswith(("#", "%", "//", "!")) and not MISSING.match(text)


def _numeric(cell: str) -> bool:
    """Whether a cell is a number, or an attempt at one."""
    return bool(MISSING.fullmatch(cell) or (STARTS_LIKE_NUMBER.fullmatch(cell) and not DATE_OR_TIME.fullmatch(cell)))


def data_start(rows: Iterable[Row], width: int, *, spaced: bool) -> int:
    """How many rows are titles and headers. A row that may be broken data is not among them, so it gets reported."""
    start = 0
    for index, (_, cells) in enumerate(rows):
        filled = [cell for cell in cells if cell]
        if all(NUMBER.fullmatch(cell) or MISSING.fullmatch(cell) for cell in filled):
            return start
        numeric = sum(map(_numeric, filled))
        if not numeric:
            start = index + 1
        elif start == index:
            sentence = spaced and not _numeric(cells[0]) and 2 * numeric <= len(cells) + 1
            if sentence or (len(cells) != width and 2 * numeric <= len(filled) and not NUMBER.fullmatch(cells[0])):
                start = index + 1
    return start


def _fault(cell: str) -> str:
    if not cell:
        return "the cell is empty. Fill it, or remove the row."
    shown = repr(cell if len(cell) <= 30 else cell[:30] + "…")
    if MISSING.fullmatch(cell) or NUMBER.fullmatch(cell):
        return f"{shown} is not a finite number. Replace it, or remove the row."
    if COMPLEX.fullmatch(cell):
        return f"{shown} is complex. Give the real and imaginary parts as separate columns."
    return f"{shown} is not a number. Numbers take no units or thousands separators, and a comment starts with #."


def _decimal_mark(name: str, rows: Sequence[Row], declared: str | None, commas_are_decimal: bool) -> str:
    """The one decimal mark of a file."""
    first: dict[str, str] = {}
    only_grouped = True
    for line, cells in rows:
        joined = "".join(cells)
        if (only_grouped and "," in joined) or any(mark in joined and mark not in first for mark in ".,"):
            for column, cell in enumerate(cells, 1):
                if NUMBER.fullmatch(cell) and (mark := "," if "," in cell else "." if "." in cell else ""):
                    first.setdefault(mark, f"row {line}, column {column} ({cell})")
                    only_grouped &= mark == "." or bool(GROUPED.fullmatch(cell))
    if len(first) == 2:
        raise ValueError(
            f"{name} has a decimal point at {first['.']} and a comma at {first[',']}. "
            "Use one decimal mark, and no thousands separators."
        )
    mark = next(iter(first), declared or ".")
    if declared and mark != declared:
        raise ValueError(
            f"{name}, {first[mark]}: the decimal mark was set to {declared!r}. Remove thousands separators."
        )
    if mark == "," and only_grouped and not (declared or commas_are_decimal):
        raise ValueError(
            f"{name}, {first[mark]}: the comma may mark decimals or thousands. Set the decimal mark to a comma "
            "(--decimal ,), or remove the thousands separators."
        )
    return mark


def _without_remarks(rows: Sequence[Row], named: int) -> tuple[Sequence[Row], tuple[str, ...]]:
    """Cut off the last columns where the header names them and not one of their cells is like a number."""
    longest = width = max(len(cells) for _, cells in rows)
    while 1 < width <= named and not any(_numeric(cell) for _, cells in rows for cell in cells[width - 1 : width]):
        width -= 1
    if width == longest or len(rows) < 3:
        return rows, ()
    return [(line, cells[:width]) for line, cells in rows], ("the remarks right of the numbers passed over",)


def numbers(
    name: str,
    rows: Sequence[Row],
    decimal: str | None,
    *,
    named: int,
    commas_are_decimal: bool = False,
    margin: int = 0,
) -> Table:
    """Every row must be complete: none is dropped.

    `named` counts the cells of the header, and `margin` the empty columns left of the cells.
    """
    if not rows:
        raise ValueError(f"{name} holds no rows of numbers.")
    rows, notes = _without_remarks(rows, named)
    width = int(np.bincount([len(cells) for _, cells in rows]).argmax())
    require_size(name, (len(rows), width))
    mark, values = _decimal_mark(name, rows, decimal, commas_are_decimal), np.empty((len(rows), width))
    for index, (line, cells) in enumerate(rows):
        parsed = [float(cell.translate(FORTRAN)) if NUMBER.fullmatch(cell) else math.nan for cell in cells]
        for column in np.flatnonzero(~np.isfinite(parsed))[:1]:
            raise ValueError(f"{name}, row {line}, column {margin + column + 1}: {_fault(cells[column])}")
        if len(cells) != width:
            raise ValueError(
                f"{name}, row {line}, column {margin + min(len(cells), width) + 1}: the row has {len(cells)} "
                f"value{'s' * (len(cells) > 1)} where others have {width}. Complete it, or remove it."
            )
        values[index] = parsed
    return Table(name, values, rows=[line for line, _ in rows], notes=("decimal commas",) * (mark == ",") + notes)


def preamble_notes(passed: Sequence[int], header: Sequence[str], first_row: np.ndarray) -> tuple[str, ...]:
    """What to tell of the lines that were not read as numbers."""
    notes = [f"header {', '.join(cell[:20] for cell in header[:4])}{', …' * (len(header) > 4)}"] if header else []
    if passed:
        lines = ", ".join(map(str, passed[:5])) + (f" and {len(passed) - 5} more" if len(passed) > 5 else "")
        notes.append(f"text on line{'s' * (len(passed) > 1)} {lines} passed over")
    if not header and len(first_row) > 2 and np.array_equal(first_row, np.arange(len(first_row))):
        notes.append("the first row 0, 1, 2, … was read as data (if it is a header, remove it)")
    return tuple(notes)
