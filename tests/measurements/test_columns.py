import numpy as np
import pytest

from regcore._util import formats
from regcore.io.files.readers import open_source, read_table
from regcore.io.files.table import Source, Table
from regcore.io.files.writers import csv_rows
from regcore.measurements.tables.columns import orient_columns, read_curve
from regcore.measurements.tables.guessing import guess_columns
from regcore.measurements.tables.units import parse_unit

F = np.geomspace(1e4, 0.1, 41)
Z = 5 + 40 / (1 + 2j * np.pi * F * 0.01)
NOISE = np.random.default_rng(0).standard_normal((2, 41))
SIGMA = 0.02 + 0.3 / (1 + F)


def table(content):
    return read_table(Source("curve.csv", content.encode()))


def columns(*arrays):
    return csv_rows(np.column_stack(arrays).tolist())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1,9\n2,5\n3,6\n4,2", (1, 2)),
        ("1,2,3,4\n9,5,6,2", (1, 2)),
        ("b,s\n9,1\n5,2\n6,3\n2,4", (2, 1)),
        ("signal,time\n9,1\n6,2\n5,3\n2,4", (2, 1)),
        ("9,1\n5,2\n6,3\n2,4", None),
        ("1,9,1\n2,5,1\n3,6,1\n4,2,1", (1, 2, 3)),
        ("t,y,Std. dev.\n1,9,1\n2,5,1\n3,6,1\n4,2,1", (1, 2, 3)),
        ("t,signal 1,signal 2\n1,9,1\n2,5,1\n3,6,1\n4,2,1", None),
        (",t,y\n0,1,9\n1,2,5\n2,3,6\n3,4,2", (2, 3)),
        ("name,t,y\ncore,1,9\ncore,2,5\ncore,3,6\ncore,4,2", (2, 3)),
        (columns(F, Z.real + SIGMA * NOISE[0], SIGMA), (1, 2, 3)),
        (columns(F, Z.real + 0.02 * NOISE[0], -Z.imag + 0.01 * NOISE[1]), None),
        (columns(F, Z.real + 0.01 * abs(Z) * NOISE[0], -Z.imag), None),
        (columns(np.arange(41), 2 * np.arange(41) + 2, np.exp(-np.arange(41) / 9)), None),
    ],
    ids=range(14),
)
def test_columns_are_taken_only_where_there_is_no_doubt(content, expected):
    assert guess_columns(orient_columns(table(content))) == expected


@pytest.mark.parametrize(
    ("line", "separator", "expected"),
    [
        ("Values:  y  x", " ", (2, 1)),
        ("# columns signal time (s)", " ", None),
        ("Values over time", " ", (1, 2)),
        ("# Column names: signal time", " ", (2, 1)),
        ('VARIABLES = "y" "x"', " ", (2, 1)),
        ("Values:,y,x", ",", (2, 1)),
        ("Columns: t;x", ";", (1, 2)),
        ("Data:,time:", ",", (2, 1)),
        ("#L y x", " ", None),
        ("Run7,y,x", ",", None),
        ("Run 7: y x", "\t", None),
        ("Operator: T", " ", (1, 2)),
        ("Signal against time", " ", (1, 2)),
    ],
)
def test_a_word_before_the_names_does_not_swap_s_and_b(line, separator, expected):
    rows = "9,1\n6,2\n5,3\n2,4".replace(",", separator)
    assert guess_columns(table(f"{line}\n{rows}")) == expected


def test_the_name_of_an_empty_first_column_does_not_shift_the_others():
    curve = read_curve(table("note,signal,time\n,9,1\n,6,2\n,5,3\n"), None)
    assert (curve.s.tolist(), curve.b_name) == ([1, 2, 3], "signal")


def test_only_the_columns_in_use_must_be_numbers_and_gaps_are_named():
    read = table(
        "sample,Time (s),signal,T\ncore 7,1,9,?\ncore 7,2,,\ncore 7,3,NaN,20\ncore 7,4,#N/A,20\ncore 7,5,2,20\n"
    )
    curve = read_curve(read, ["time", "signal"])
    assert (curve.s.tolist(), curve.b.tolist(), curve.s_name) == ([1, 5], [9, 2], "Time (s)")
    assert "rows 3 to 5" in curve.warnings[0]
    for chosen, message in (
        (["time", "T"], "row 2, column 4"),
        ([1, 3], "row 2, column 1"),
        (["tim", 3], "named 'tim'"),
    ):
        with pytest.raises(ValueError, match=message):
            read_curve(read, chosen)
    with pytest.raises(ValueError, match="zero or empty in every row"):
        read_curve(table("1,0\n2,0\n3,0\n"), [1, 2])


@pytest.mark.parametrize(
    ("cells", "order", "expected", "unit"),
    [
        (["2024-02-28", "2024-03-01", "2024-03-01T12:00"], None, [0, 2, 2.5], "days"),
        (["30.01.2025", "01.02.2025", "02.02.2025 06:00"], None, [0, 2, 3.25], "days"),
        (["1/30/25", "2/1/25", "2/2/25 6:00 PM"], None, [0, 2, 3.75], "days"),
        (["01/02/2025", "01/03/2025", "01/04/2025"], "day-first", [0, 28, 59], "days"),
        (["01/02/2025", "01/03/2025", "01/04/2025"], "month-first", [0, 1, 2], "days"),
        (["15-Jan-2001", "16-Jan-2001", "15-Feb-2001"], None, [0, 1, 31], "days"),
        (["23:59:58", "23:59:59.5", "00:00:01"], None, [0, 1.5, 3], "seconds"),
        (["0:10:00", "26:10:00", "2:10:00"], None, [0, 93_600, 7200], "seconds"),
        (["23:00:00", "1 day, 2:00:00", "2 days, 0:00:00.5"], None, [0, 10_800, 90_000.5], "seconds"),
        (["-1 days +23:00:00", "0 days 02:00:00", "1 days 02:00:00"], None, [0, 10_800, 97_200], "seconds"),
        (["-0:30:00", "0:00:00", "0:30:00"], None, [0, 1800, 3600], "seconds"),
    ],
)
@pytest.mark.parametrize("separator", [",", " "])
def test_dates_and_times_count_from_the_first(cells, order, expected, unit, separator):
    curve = read_curve(table("".join(f"{cell}{separator}{i}.5\n" for i, cell in enumerate(cells))), None, None, order)
    np.testing.assert_allclose(curve.s, expected)
    assert f"in {unit} since {cells[0]}" in curve.description


@pytest.mark.parametrize("content", ["counts\n90\n50\nNaN\n20\n", "90\n\n50\n\nNaN\n\n20\n", "90,50,NaN,20"])
def test_one_column_is_b_and_s_is_its_channel(content):
    curve = read_curve(table(content), None)
    assert (curve.s.tolist(), curve.b.tolist()) == ([0, 1, 3], [90, 50, 20])
    assert "s is the channel, counted from 0" in curve.description


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("90\n50\n\n20\n9\n", "row 3: the one column has a break"),
        ("time,signal\n,9\n,5\n,4\n", "needs two"),
        ("1\n2\n3\n", "needs two"),
        ("counts\n#DIV/0!\n50\n20\n9\n", "row 2, column 1"),
        ("0,1013\n1,0896\n2,0762\n", "commas separate s"),
    ],
)
def test_one_column_whose_channels_are_in_doubt_is_refused(content, message):
    with pytest.raises(ValueError, match=message):
        read_curve(table(content), None)


def test_a_missing_first_count_keeps_its_channel():
    assert read_curve(table("counts\nn/a\n50\n20\n9\n"), None).s.tolist() == [1, 2, 3]


def test_dates_that_could_be_swapped_are_asked_about():
    with pytest.raises(ValueError, match="day and month could be swapped"):
        read_curve(table("01/02/2025,1\n01/03/2025,2\n01/04/2025,3\n"), None)


def test_the_ends_of_a_range_keep_the_digits_that_tell_them_apart():
    assert formats.interval(2021, 2025) == "2021 to 2025"
    assert formats.interval(0.001, 6) == "0.00100 to 6.00"


@pytest.mark.parametrize("unit", ["0.1 ms", "1000 km", "Sekunden", "jours", "dyn/cm2", "dyne", "degC"])
def test_an_unfamiliar_unit_is_no_remark(unit):
    assert parse_unit(f"t ({unit})") == unit


def test_a_single_column_on_a_logarithmic_grid_is_no_b():
    with pytest.raises(ValueError, match="seems to be s"):
        read_curve(Table.of_array("grid.npy", np.geomspace(1e-3, 1, 30)), None)


@pytest.mark.parametrize(
    ("name", "fraction", "step"), [("time", "", 1800), ("hh:mm:ss", "", 1800), ("t (mm:ss)", "", 30), ("t", ".5", 30)]
)
def test_two_fields_are_minutes_and_seconds_where_the_file_shows_that(name, fraction, step):
    rows = "".join(f"{58 + i // 2}:{30 * (i % 2):02}{fraction},{9 - i}\n" for i in range(6))
    assert read_curve(read_table(Source("f.csv", f"{name},b\n{rows}".encode())), None).s.tolist() == [
        *range(0, 6 * step, step)
    ]


def test_two_variables_t_and_y_are_a_curve(tmp_path):
    np.savez(tmp_path / "f.npz", y=[9, 5, 4, 1], t=[1, 2, 4, 8])
    assert read_curve(read_table(open_source(tmp_path / "f.npz")), None).s.tolist() == [1, 2, 4, 8]
