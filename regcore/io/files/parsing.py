"""This module parses a block into a table. No row is dropped: a cell that is no number is recorded as a flaw."""

import math
from collections.abc import Iterator

import numpy as np

from regcore._util.checks import Array
from regcore._util.formats import counted
from regcore._util.progress import stage
from regcore.io.files.blocks import Block
from regcore.io.files.cells import GAP, decimal_mark, describe_bad_cell, is_numeric, value_of
from regcore.io.files.lines import filled, split
from regcore.io.files.table import DECIMAL_COMMAS, Flaw, Table, require_size
from regcore.io.files.typed import TypedCells


def _parse_clean_block(block: Block) -> Array | None:
    """Parse a block with NumPy's fast parser, or return None unless every cell is a finite number."""
    delimiter = None if block.separator == " " else block.separator
    try:
        values = np.loadtxt([line.text for line in block.lines], delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _split_rows(name: str, block: Block, named: int) -> Iterator[list[str]]:
    """Yield the cells of each row.

    A row of another length is refused, since its cells may have shifted. `named` is the number of names in the header.
    """
    (margin, numeric), spaced = block.shape, block.separator == " "
    for done, line in enumerate(block.lines):
        if not done % 2000:
            stage("reading rows", done / len(block.lines))
        cells = split(line.text, block.separator)
        outside, cells = any(cells[:margin]), cells[margin:]
        count, most = filled(cells), len(numeric) if spaced else max(len(numeric), named)
        # Words to the right of the numbers are remarks, where a separator keeps them apart.
        surplus = count > most and (spaced or any(map(is_numeric, cells[most:])))
        if outside or surplus or len(cells) < len(numeric):
            if damaged := [
                i
                for i, cell in enumerate(cells[:count])
                if np.isnan([value_of(cell, mark) for mark in ".,"]).all() and numeric[min(i, len(numeric) - 1)]
            ]:
                raise ValueError(
                    f"{name}, row {line.number}, column {damaged[0] + 1}: {describe_bad_cell(cells[damaged[0]])}"
                )
            raise ValueError(
                f"{name}, row {line.number}, column {min(count, len(numeric)) + 1}: the row has "
                f"{counted(count + outside, 'value')} where others have {len(numeric)}. Complete it, or remove it."
            )
        yield (cells + [""] * most)[:most]


def _find_unread_cells(name: str, block: Block, named: int, values: Array) -> Iterator[tuple[int, int, str]]:
    """Yield (line, column, text) for each cell of a numeric column that has no value yet."""
    numeric = block.shape.numeric
    for line, row, known in zip(block.lines, _split_rows(name, block, named), values, strict=True):
        for column, (cell, value, wanted) in enumerate(zip(row, known.tolist(), numeric, strict=False), 1):
            if wanted and math.isnan(value):
                yield line.number, column, cell


def parse_table(
    name: str, block: Block, header: tuple[str, ...], decimal: str | None, typed: TypedCells | None
) -> Table:
    """Parse a block. `typed` holds the cells of a sheet that need no parsing, and to which no decimal mark applies."""
    numeric, lines = block.shape.numeric, [line.number for line in block.lines]
    require_size(name, (len(lines), len(numeric)))
    if not typed and decimal != "," and (values := _parse_clean_block(block)) is not None:
        return Table(name, values, header[: values.shape[1]], lines)
    width = len(numeric) if block.separator == " " else max(len(numeric), len(header))
    values, times = np.full((len(lines), width), np.nan), {}
    if typed:
        typed = typed.within(lines, block.shape.margin, width)
        typed.put_numbers(values)
        times = typed.times()
    cells = _find_unread_cells(name, block, len(header), values)
    mark = decimal_mark(name, cells, decimal, comma_likely=block.separator == ";")
    flaws, used = dict[int, dict[bool, Flaw]](), len(numeric)
    words: dict[int, list[str]] = {
        column: [] for column in range(width) if column >= len(numeric) or not numeric[column]
    }
    for index, row in enumerate(_split_rows(name, block, len(header))):
        pairs = zip(row, values[index].tolist(), strict=True)
        values[index] = [value_of(cell, mark) if math.isnan(value) else value for cell, value in pairs]
        used = max(used, filled(row))
        for column, kept in words.items():
            kept.append(row[column])
        for column in np.flatnonzero(np.isnan(values[index])).tolist():
            gap, own = bool(GAP.fullmatch(row[column])), flaws.setdefault(column, {})
            if gap not in own:
                own[gap] = Flaw(index, describe_bad_cell(row[column]), gap)
    # A column with numbers and gaps alone is a column of numbers, however few they are.
    texts = {column: kept for column, kept in words.items() if column < used and False in flaws.get(column, {})}
    listed = {column: list(own.values()) for column, own in flaws.items() if column < used}
    notes = (DECIMAL_COMMAS,) if mark == "," else ()
    return Table(name, values[:, :used], header[:used], lines, notes, flaws=listed, texts=texts, times=times)
