import numpy as np
import pytest

from regcore.files.readers import read_table
from regcore.files.table import Source

VALUES = [[0.001, -2.5], [1.5, 30], [2, 0.25]]
CLEAN = "0.001,-2.5\n1.5,30\n2,0.25\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, **options):
    return read_table(Source("data.CSV", content.encode() if isinstance(content, str) else content, **options))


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
        ("1,2\n3,4\nTotal,6\n", "row 3, column 1"),
        ("1,5;2\n3.5;4\n", "one decimal mark"),
        ('1,"1,234"\n2,"5,678"\n', "decimals or thousands"),
        ("1_0,2\n3,4\n", "row 1, column 1"),
        ("1\t1 400\n2\t1 300\n", "row 1, column 2"),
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
    assert "--decimal" in read("1,2\n3,4\n").hint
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
