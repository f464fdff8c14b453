"""What the cells of a sheet become. Its parser runs in this process here, which is much quicker."""

import io
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
import xlwt

from regcore.io.files.readers import read_table
from regcore.io.files.table import Source
from regcore.measurements.tables.columns import read_curve


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    monkeypatch.setattr(
        "regcore.io.files.spreadsheet.run_isolated", lambda load, source, argument: load(source, argument)
    )


def sheet(rows, decimal=None, first_format=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
        if first_format:
            book.active.cell(book.active.max_row, 1).number_format = first_format
    book.save(file := io.BytesIO())
    return read_table(Source("book.xlsx", file.getvalue(), decimal=decimal))


@pytest.mark.parametrize("decimal", [None, ","])
def test_the_decimal_mark_concerns_only_cells_of_text(decimal):
    rows = [["A title"], [], [None, "s", "b"], [None, 1, 1.234], [], [None, 2.125, "0,5"], [None, "3", 1e-7]]
    assert sheet(rows, decimal).values.tolist() == [[1, 1.234], [2.125, 0.5], [3, 1e-7]]
    assert sheet([[1.234, "1.234"], [2, 5.678]], decimal).values[0].tolist() == [1.234, 1234 if decimal else 1.234]


@pytest.mark.parametrize("cell", [True, date(2025, 1, 2), timedelta(hours=30)])
def test_another_type_among_numbers_is_refused(cell):
    with pytest.raises(ValueError, match="row 2, column 2"):
        sheet([[1, 9], [2, cell], [3, 5]]).complete()


@pytest.mark.parametrize(
    ("cells", "form", "expected"),
    [
        ([timedelta(hours=hours) for hours in (0, 26, 50.5)], None, [0, 93_600, 181_800]),
        ([timedelta(hours=hours) for hours in (1, 20, 2)], None, [0, 68_400, 3600]),
        ([timedelta(hours=25), "26:10:00", "2 days, 1:00:00"], None, [0, 4200, 86_400]),
        ([0.5, 1.25, 2.5], "h:mm:ss", [0, 64_800, 172_800]),
        ([time(23), time(23, 30), time(1)], None, [0, 1800, 7200]),
        ([date(2025, 1, 2), datetime(2025, 1, 3, 12), "2025-02-01"], None, [0, 1.5, 30]),
    ],
)
def test_times_stay_times(cells, form, expected):
    table = sheet([["time", "signal"], *([cell, 1.5] for cell in cells)], first_format=form)
    assert read_curve(table, None).s.tolist() == expected


def test_the_cells_of_an_old_workbook_keep_their_types_too():
    page = (book := xlwt.Workbook()).add_sheet("data")
    for row, days in enumerate([0, 0.5, 1.25]):
        page.write(row, 0, days, xlwt.easyxf(num_format_str="[h]:mm:ss"))
        page.write(row, 1, 1.234)
    book.save(file := io.BytesIO())
    curve = read_curve(read_table(Source("book.xls", file.getvalue(), decimal=",")), None)
    assert (curve.s.tolist(), curve.b.tolist()) == ([0, 43_200, 108_000], [1.234] * 3)


def test_a_total_is_left_out():
    table = sheet([["name", "s", "b"], ["a", 1, 9], ["b", 2, 5], ["c", 3, 2], ["Total", "=SUM(B2:B4)", 16]])
    assert table.complete().values.tolist() == [[1, 9], [2, 5], [3, 2]]
