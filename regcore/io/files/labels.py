"""R and pandas label the rows and the columns of a matrix with numbers. This module tells those from its entries."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regcore.io.files.blocks import Block, Line
from regcore.io.files.cells import is_numeric, value_of
from regcore.io.files.lines import filled, split
from regcore.io.files.table import Table

MATRICES = ("A", "L", "B")
"""The roles of a file whose first row and first column cannot be values of s."""


def _counts(cells: Sequence[str], start: int) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def _is_grid(cells: Sequence[str]) -> bool:
    """Return whether the cells are numbers with even steps, as the labels of a grid are."""
    steps = np.diff([value_of(cell, "," if "," in cell else ".") for cell in cells])
    return len(steps) > 1 and bool(steps[0]) and bool(np.allclose(steps, steps[0], rtol=0.01, atol=0))


def split_numbered_header(block: Block, role: str) -> tuple[Block, tuple[str, ...], list[Line]]:
    """Take off a first row that only labels the columns. Return the rest, and any labels with their line."""
    if len(block.lines) < 3:
        return block, (), []
    first, second = (split(line.text, block.separator)[block.shape.margin :] for line in block.lines[:2])
    corner, *labels = first[: filled(first)] or [""]
    if not labels or filled(first) != filled(second):
        return block, (), []
    if corner == "0":
        # pandas with index=False. In anything but the matrix of a problem, these may well be values of s.
        has_fractions = any(not cell.lstrip("-").isdecimal() for cell in second if cell)
        is_header = role in MATRICES and len(labels) > 1 and _counts(labels, 1) and has_fractions
        is_header = is_header and second[0] != "1"
    else:
        is_numbered = (
            _counts(labels, 0) or (len(labels) > 1 and _counts(labels, 1)) or (not corner and _is_grid(labels))
        )
        starts = ("0", "1") if role in MATRICES else ("0",)
        is_index_name = not is_numeric(corner) and second[0] in starts and len(labels) > 1
        is_header = is_numbered and bool(second[0]) and (not corner or is_index_name)
    if not is_header:
        return block, (), []
    return replace(block, lines=block.lines[1:]), ("" if corner != "0" else corner, *labels), block.lines[:1]


def has_row_labels(table: Table, block: Block, role: str) -> bool:
    """Return whether the first column labels the rows: it has no name where the others do, or counts in quotes."""
    if table.values.shape[1] < 2 or 0 in table.texts:
        return False
    first = table.values[:, 0]
    counts = first[0] in (0, 1) and bool((np.diff(first) == 1).all())
    if table.header:
        # Other labels are the s of curves, unless the file's role or its numbered columns show it to be a matrix.
        is_matrix = len(table.header) > 2 and all(re.fullmatch(r"[VX]?[-+\d.,e]+", name) for name in table.header[1:])
        return not table.header[0] and all(table.header[1:]) and (counts or is_matrix or role in MATRICES)
    line = block.lines[-1].text
    return counts and line.lstrip().startswith('"') and line.count('"') == 2
