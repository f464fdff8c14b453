import re

import numpy as np
import pytest

from regcore.io.files.readers import read_table
from regcore.io.files.table import Source

VALUES = [[0.001, -2.5], [1.5, 30], [2, 0.25]]
CLEAN = "0.001,-2.5\n1.5,30\n2,0.25\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, **options):
    return read_table(
        Source("data.CSV", content.encode() if isinstance(content, str) else content, **options)
    ).complete()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        ("Zeit µs;Größe\n" + GERMAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n\n,\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", " \t"),
        CLEAN.replace("-", "−"),
        CLEAN.replace("0.001", "1.0D-03"),
        GERMAN,
        GERMAN.replace(";", "\t"),
        GERMAN.replace(";", " "),
        "sep=;\n" + GERMAN,
        '"0.001","-2.5"\n"1.5","30"\n"2","0.25"\n',
        '"0,001","-2,5"\n"1,5",30\n2,"0,25"\n',
        "s,b\n" + CLEAN,
        "Run 3; cell 7\n# by hand, 2 of 3\nTemperature,25\ntime (s),signal\n" + CLEAN + "% the end\n",
        "Sample 7 at 20 C\ntime (s) signal\n" + CLEAN.replace(",", " "),
        "2026-01-05 run\n" + CLEAN,
        "s,b,remark\n" + CLEAN.replace("\n", ",checked\n", 2),
    ],
)
def test_files_as_people_save_them(content):
    np.testing.assert_array_equal(read(content).values, VALUES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("s,b\n1,2\n3\n5,6\n", "row 3, column 2: the row has 1 value where others have 2"),
        ("1,2\n3,4\n5,6,7\n", "row 3, column 3"),
        ("1.5\n3,4\n5,6\n", "row 1, column 2"),
        ("1,,2\n3,4,5\n", "row 1, column 2: the cell is empty"),
        ("1\t2\n\t4\n5\t6\n", "row 2, column 1: the cell is empty"),
        ("1,2\n\n3,NaN\n", "row 3, column 2: 'NaN' is not a finite"),
        ("nan,nan\n1,2\n", "row 1, column 1"),
        ("1,2\n#N/A,3\n4,5\n", "row 2, column 1"),
        ("1,1e999\n3,4\n", "row 1, column 2"),
        ("1,2\n3,1+2j\n", "row 2, column 2: '1\\+2j' is complex"),
        ("1.O,2\n3,4\n", "row 1, column 1"),
        ("s,b\n1,oops\n3,4\n", "row 2, column 2"),
        ("s,b\nx1,oops\n1,2\ntext,more\n3,4\n", "row 4, column 1"),
        ("1,2\n3,4\nTotal,6\n5,6\n", "row 3, column 1"),
        ("name,s,b\na,1,2\nb,3,4\nSubtotal,4,6\nc,5,6\n", "row 4: 'Subtotal' seems to sum up"),
        ("1,5;2\n3.5;4\n", "one decimal mark"),
        ('1,"1,234"\n2,"5,678"\n', "decimals or thousands"),
        ("1_0,2\n3,4\n", "row 1, column 1"),
        ("1,oops\n2,3,4\n5,6,7\n", "row 1, column 2"),
        ("s b\n1 2 mV\n3 4 V\n5 6 V\n", "row 2, column 3"),
        ("only words\n", "no rows of numbers"),
        (b"\x01\x02\0\x03" * 9, "not a text file"),
        ("", "is empty"),
    ],
)
def test_what_is_broken_is_located(content, message):
    with pytest.raises(ValueError, match=f"data.CSV.*{message}"):
        read(content)


def test_one_comma_a_line():
    assert read("1,2\n3,4\n").values.tolist() == [[1, 2], [3, 4]]
    assert "decimal=','" in read("1,2\n3,4\n").hint
    assert read("1,2\n3,4\n", decimal=",").values.tolist() == [[1.2], [3.4]]
    assert read("1,05\n3,4\n").values.tolist() == [[1.05], [3.4]]


def test_the_description_tells_what_was_passed_over():
    table = read("A title\n# note\ntime;signal\n" + GERMAN)
    assert table.header == ("time", "signal")
    assert "decimal commas" in table.description
    assert "lines 1, 2 passed over" in table.description


@pytest.mark.parametrize("seed", range(20))
def test_no_row_of_numbers_is_dropped_silently(seed):
    rng = np.random.default_rng(seed)
    cells = rng.standard_normal((5, rng.integers(2, 5))).round(4).astype(str).tolist()
    row = rng.integers(5)
    cells[row][rng.integers(len(cells[0]))] = str(rng.choice(["1.2.3", "NaN", "4x", "?", "-", "n/a"]))
    with pytest.raises(ValueError, match=f"row {row + 1},"):
        read("\n".join(map(str(rng.choice([",", ";", "\t", " "])).join, cells)))


ROWS = "".join(f"{i / 2},{100 - i}.5,{i}\n" for i in range(1, 9))
TABLE = [[i / 2, 100.5 - i, i] for i in range(1, 9)]


@pytest.mark.parametrize(
    ("content", "header"),
    [
        (
            "TAG\tX\nV\tPOTEN\t0.5\tvolts\n\tf\tre\tn\n\tHz\tohm\t#\n"
            + "\t"
            + ROWS.replace(",", "\t").replace("\n", "\n\t"),
            ("f (Hz)", "re (ohm)", "n (#)"),
        ),
        ('"Sweep"\n0,2,0,1,0.1,10000\n8\n"f re n"\n' + ROWS, ("f", "re", "n")),
        ("0,2,0,1,0.1,10000\n8\n" + ROWS, ()),
        ("<Data>\nf, re, n\n" + ROWS + "</Data>\n" + "Title=Plot 1\nShown: 1\n" * 40, ("f", "re", "n")),
        (
            "Angle: 90\nRuns: 3\nGain: 2.5\nMode: 1\n\ntime (s) signal [V] n\n" + ROWS.replace(",", " "),
            ("time (s)", "signal [V]", "n"),
        ),
        (ROWS.replace("\n", " # checked, twice\n", 3).replace("\n2", "\n\n# resumed\n2") + "Elapsed time: 12 s\n", ()),
    ],
)
def test_the_one_table_in_an_instruments_file_is_found(content, header):
    table = read(content)
    assert (table.values.tolist(), table.header) == (TABLE, header)


NAMED = "name,s,b,n\n" + "".join(f"core,{row}\n" for row in ROWS.split())


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (ROWS + "Total,768,36\n", "row 9"),
        (ROWS + "SUM:,,36\nSaved by user 3 of the lab\n", "row 9"),
        (ROWS + "Min,92.5,1\nMax,99.5,8\n", "rows 9, 10"),
        (ROWS.replace(",", " ") + "Total 18 768 36\n", "row 9"),
        (ROWS.replace(",", " ") + "\nSum 18 768 36\nMean 2.25 96 4.5\nSD 1 2 2\n", "rows 10 to 12"),
        ("s,b,n,\n" + ROWS + "18,768,36,Total\n", "row 10"),
        ("," + ROWS.replace("\n", "\n,")[:-1] + "Summe,18,768,36\n", "row 9"),
        (NAMED + "Average,2.25,96,4.5\nStd. dev.,1,2,2\n", "rows 10, 11"),
    ],
    ids=range(8),
)
def test_rows_that_sum_a_table_up_are_left_out_and_named(content, rows):
    table = read(content)
    assert table.values.tolist() == TABLE
    assert f"{rows} left out as a total" in table.description


@pytest.mark.parametrize(
    "content",
    [
        NAMED.replace("core", "mean"),
        *(NAMED.replace("core,4", f"{name},4") for name in ("Max", "SUM-159", "total protein")),
    ],
    ids=range(4),
)
def test_a_name_is_no_total(content):
    assert read(content).values.tolist() == TABLE


def test_a_total_is_named_only_for_its_own_table():
    content = f"First\n{ROWS}Total,768,36\n\nSecond\n{ROWS}"
    assert ["as a total" in read(content, variable=name).description for name in "12"] == [True, False]


def test_several_tables_are_listed_and_chosen_by_title_or_number():
    content = f'Export\n\n"Correlation"\n{ROWS}\n[Count Rate]\n1\t5\n2\t6\n3\t7\n'
    with pytest.raises(ValueError, match=r"1: Correlation \(8 × 3.*2: Count Rate \(3 × 2"):
        read(content)
    assert read(content, variable="correlation").values.tolist() == TABLE
    assert (
        read(content, variable="2").values.tolist()
        == read(content, variable="count").values.tolist()
        == [[1, 5], [2, 6], [3, 7]]
    )


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("0,50;3.981,76\n3.000,00;-2,22\n", [[0.5, 3981.76], [3000, -2.22]]),
        ('0.5,"1,234.5"\n1.5,"1,234"\n', [[0.5, 1234.5], [1.5, 1234]]),
        ("1\t1 400\n2\t1'300.5\n", [[1, 1400], [2, 1300.5]]),
        ("1 1,234,567.0\n2 12.5\n3 1,000.5\n", [[1, 1234567], [2, 12.5], [3, 1000.5]]),
    ],
)
def test_thousands_separators_that_leave_no_doubt(content, values):
    assert read(content).values.tolist() == values


def test_thousands_separators_that_do_are_asked_about():
    with pytest.raises(ValueError, match=r"\(decimal\)"):
        read("0,5;1.234\n1,5;987\n")
    assert read("0,5;1.234\n1,5;987\n", decimal=",").values.tolist() == [[0.5, 1234], [1.5, 987]]


def layout(rng):
    """One table, written in a random way. Returns its values, its lines, and the place of its first row."""
    values = (rng.standard_normal((rng.integers(6, 14), rng.integers(2, 5))) * 10.0 ** rng.integers(-2, 3)).round(5)
    separator, mark = [(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), ("|", ".")][
        rng.integers(7)
    ]
    before, after = rng.choice(["", separator]), rng.choice(["", separator, " # ok"])
    rows = [before + separator.join(f"{value:.5f}".replace(".", mark) for value in row) + after for row in values]
    above = [[], ["An export"], ["Run 7 of 9", "Gain=2.5", ""], ["[Setup]", f"Angle{separator}90", "", "[Data]"]][
        rng.integers(4)
    ]
    if rng.random() < 0.7:
        above = [*above, before + separator.join("wxyz"[: values.shape[1]])]
    return (
        values,
        [*above, *rows, *[[], ["", "End of data"], ["</Data>", "Saved by user 3"]][rng.integers(3)]],
        len(above),
    )


@pytest.mark.parametrize("seed", range(150))
def test_one_table_in_many_layouts_and_with_one_row_damaged(seed):
    rng = np.random.default_rng(seed)
    values, lines, first = layout(rng)
    np.testing.assert_array_equal(read("\n".join(lines)).values, values)
    row = first + rng.integers(len(values))
    lines[row] = [
        lines[row][:3],
        "ERROR",
        lines[row].replace("1", "l").replace("2", "Z"),
        "x" + lines[row],
        2 * lines[row],
    ][seed % 5]
    try:
        table = read("\n".join(lines))
    except ValueError as error:
        said = str(error)
    else:
        # Only a first or last row can pass for prose, and then its line is named.
        said = table.description
        assert np.array_equal(table.values, values) or row in (first, first + len(values) - 1)
        assert len(table.values) == len(values) or re.search(r"passed over|header", said)
    assert "data.CSV" in said


def test_too_many_numbers_are_refused_before_they_are_parsed(monkeypatch):
    monkeypatch.setattr("regcore.io.files.text.find_blocks", None)
    with pytest.raises(ValueError, match="limit of 25,000,000 entries"):
        read((b"1," * 4999 + b"1\n") * 5002)
