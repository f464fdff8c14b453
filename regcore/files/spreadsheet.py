"""Excel workbooks."""

import io
import warnings
import zipfile
from dataclasses import replace
from typing import Any

from regcore.files.arrays import choose
from regcore.files.cells import NUMBER, Row, data_start, is_comment, numbers, preamble_notes, trimmed
from regcore.files.table import MOST_BYTES, Source, Table

MOST_CELLS = 5_000_000
LAST_ROW = 2**20


def _rows(name: str, sheet: Any) -> list[Row]:
    # The dimensions that a sheet declares may be wrong in either direction.
    sheet.reset_dimensions()
    rows, count = [], 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if (count := count + len(values)) > MOST_CELLS or number > LAST_ROW:
            raise ValueError(f"{name} has more than {MOST_CELLS:,} cells, the limit for a workbook. Save it as CSV.")
        if cells := trimmed("" if value is None else str(value).replace("\u2212", "-") for value in values):
            rows.append((number, cells))
    return rows


def _has_numbers(sheet: Any) -> bool:
    sheet.reset_dimensions()
    return any(NUMBER.fullmatch(str(value)) for row in sheet.iter_rows(max_row=1000, values_only=True) for value in row)


def read_xlsx(source: Source, role: str) -> Table:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise ValueError(f"{source.name} unpacks to more than {MOST_BYTES // 10**6} MB. Save the sheet as CSV.")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        book = openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=True)
    filled = [sheet.title for sheet in book.worksheets if _has_numbers(sheet)]
    title = choose(source, filled, role)
    name = f"{source.name}:{title}" if len(filled) > 1 else source.name
    everything = _rows(name, book[title])
    rows = [(number, cells) for number, cells in everything if not is_comment(cells[0])]
    start = data_start(rows, len(rows[-1][1]) if rows else 0, spaced=False)
    margin = min((next(i for i, cell in enumerate(cells) if cell) for _, cells in rows[start:]), default=0)
    above = rows[start - 1][1][margin:] if start else []
    body = [(number, cells[margin:]) for number, cells in rows[start:]]
    table = numbers(name, body, source.decimal, named=len(above), margin=margin)
    header = above[: table.values.shape[1]] if len(above) >= table.values.shape[1] else []
    passed = sorted({n for n, _ in everything} - {n for n, _ in rows[start - bool(header) :]})
    return replace(table, header=tuple(header), notes=table.notes + preamble_notes(passed, header, table.values[0]))
