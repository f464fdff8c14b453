"""This module reads workbooks, which are parsed in a child process.

A sheet comes back as its typed cells and as a text with tabs. Its tables, headers and titles are found in the text, as
in any other. Only the cells that the workbook itself holds as text take their values from there.
"""

import io
import zipfile
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from regcore.io.files.cells import FORMULA, NUMBER
from regcore.io.files.isolation import run_isolated
from regcore.io.files.table import MOST_BYTES, ChoiceNeeded, Source, Table
from regcore.io.files.text import table_in_text
from regcore.io.files.typed import TypedCells, coded

MOST_CELLS = 5_000_000
"""The most cells that a sheet may have. It is a rule of thumb."""
LAST_ROW = 2**20

Rows = Iterable[Sequence[Any]]


def _read_excel_sheets(content: bytes) -> Iterator[tuple[str, Rows]]:
    """Yield each title and its rows with openpyxl, which tells a formula with no stored value from an empty cell."""
    import openpyxl
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import to_excel

    def value_of(cell: Any, formula: Any, epoch: datetime) -> Any:
        # A formula whose stored result is the empty string has the type of a string.
        if cell.value is None and cell.data_type == "n" and formula.data_type == "f":
            return FORMULA
        # openpyxl 3.1.0 gives a duration as a time of day or a date.
        if isinstance(cell.value, time | datetime) and is_timedelta_format(cell.number_format):
            return timedelta(seconds=round(86_400 * to_excel(cell.value, epoch), 3))
        return cell.value

    def rows(stored: Any, written: Any) -> Rows:
        # The dimensions that a sheet declares may be wrong in either direction.
        stored.reset_dimensions()
        written.reset_dimensions()
        for cells, formulas in zip(stored.iter_rows(), written.iter_rows(), strict=True):
            yield [value_of(cell, formula, stored.parent.epoch) for cell, formula in zip(cells, formulas, strict=True)]

    books = (openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=flag) for flag in (True, False))
    for stored, written in zip(*(book.worksheets for book in books), strict=True):
        yield stored.title, rows(stored, written)


def _read_other_sheets(content: bytes) -> Iterator[tuple[str, Rows]]:
    """Yield the title and the rows of each sheet of an .xls or .ods file."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name in book.sheet_names:
        yield name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _format_cell(value: Any) -> str:
    """Return a cell's text on one line, and without the double quotes that would join cells."""
    return "" if value is None else " ".join(str(value).replace("\u2212", "-").replace('"', "'").split())


def _encode_sheet(name: str, rows: Rows) -> dict[str, Any]:
    """Return a sheet's text and its typed cells as arrays, or an empty dictionary if it holds no number."""
    lines: list[list[str]] = []
    typed = array("d")
    count, widest, numbers = 0, 0, False
    for row in rows:
        cells = [_format_cell(value) for value in row]
        count, widest = count + len(cells), max(widest, len(cells))
        if count > MOST_CELLS or len(lines) >= LAST_ROW:
            raise ValueError(f"{name} has more than {MOST_CELLS:,} cells, the limit for a workbook. Save it as CSV.")
        for column, value in enumerate(row):
            if code := coded(value):
                typed.extend((len(lines), column, *code))
        numbers = numbers or any(cell == FORMULA or NUMBER.fullmatch(cell) for cell in cells)
        lines.append(cells)
    if not numbers:
        return {}
    # The cells of a sheet cannot shift, so a short row only has empty ones.
    text = "\n".join("\t".join(cells) + "\t" * (widest - len(cells)) if any(cells) else "" for cells in lines)
    return {"text": np.frombuffer(text.encode(), np.uint8), "typed": np.reshape(typed, (-1, 4))}


def load(source: Source, _: None) -> dict[str, Any]:
    """Return the arrays "text TITLE" and "typed TITLE" for each sheet with numbers. This runs in the child process."""
    excel = False
    if source.content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise ValueError(f"{source.name} unpacks to more than {MOST_BYTES // 10**6} MB. Save the sheet as CSV.")
            excel = "mimetype" not in archive.namelist()
    sheets = (_read_excel_sheets if excel else _read_other_sheets)(source.content)
    return {
        f"{part} {title}": values for title, rows in sheets for part, values in _encode_sheet(source.name, rows).items()
    }


def read_workbook(source: Source, role: str) -> Table:
    """Read one table of a workbook. The variable names a sheet, a table of the only sheet, or both as in Sheet/2."""
    arrays = run_isolated(load, source, None)
    sheets = [key.removeprefix("text ") for key in arrays if key.startswith("text ")]
    if not sheets:
        raise ValueError(f"{source.name} holds no vector or matrix of numbers.")
    title, _, part = (source.variable or role).partition("/")
    if title not in sheets and len(sheets) > 1:
        raise ChoiceNeeded(source, {name: name for name in sheets})
    if title not in sheets:
        title, part = sheets[0], source.variable or ""
    name = f"{source.name}:{title}" if len(sheets) > 1 else source.name
    text, typed = arrays[f"text {title}"].tobytes().decode(), TypedCells(arrays[f"typed {title}"])
    try:
        table = table_in_text(replace(source, name=name, variable=part or None), text, role, typed)
    except ChoiceNeeded as choice:
        raise ChoiceNeeded(
            source, {f"{title}/{key}": f"{title}/{text}" for key, text in choice.choices.items()}
        ) from None
    return replace(table, choices={f"{title}/{key}": f"{title}/{text}" for key, text in table.choices.items()})
