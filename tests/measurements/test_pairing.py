import numpy as np
import pytest

from regcore.io.files.readers import read_table
from regcore.io.files.table import Source
from regcore.io.files.writers import csv_rows
from regcore.measurements.series import Series

T = np.arange(1.0, 13)
COLUMNS = {
    "t": T,
    "u": 2.5 * T,
    "v": T**1.5,
    "a": np.exp(-T / 3),
    "b": np.exp(-T / 8),
    "r": 1 - np.exp(-T / 4),
    "q": 1 - np.exp(-T / 9),
    "d": [f"2025-01-{day}" for day in range(13, 25)],
    "e": [f"2025-01-{day:02}" for day in range(2, 26, 2)],
}
VALUES = COLUMNS | {"d": T - 1, "e": 2 * (T - 1)}


def each(header, layout, columns=None):
    """The letters of each curve's s and b, with a question mark where it warns."""
    rows = zip(*(np.asarray(COLUMNS[letter]).tolist() for letter in layout), strict=True)
    series = Series()
    series.add_each("", read_table(Source("f.csv", f"{header}\n{csv_rows(rows)}".encode())), columns, None)
    assert not series.failures

    def letter(values):
        return next(key for key, own in VALUES.items() if np.array_equal(own, values))

    return " ".join(letter(curve.s) + letter(curve.b) + "?" * len(curve.warnings) for curve in series.curves.values())


@pytest.mark.parametrize(
    ("header", "layout", "expected"),
    [
        ("time,first,time,second", "tatb", "ta tb"),
        ("", "tatb", "ta tb"),
        ("time,first,time,second", "taub", "ta ub"),
        ("t1,y1,t2,y2", "tavb", "ta vb"),
        ("Time A (s),A,A2,Time B (s),B", "tarvb", "ta tr vb"),
        ("depth,y,depth.1,y.1", "tavb", "ta vb"),
        ("first,time,second,time", "atbv", "ta vb"),
        ("time (s),time (min),first,second", "tuab", "ta tb"),
        ("date,first,date,second", "daeb", "da eb"),
        ("time,first,second,date", "tabd", "ta tb"),
        ("delay,delay 1,delay 2,control", "trqa", "tr? tq ta"),
        ("t,T 20,T 30,T 40", "tarb", "ta tr tb"),
        ("", "trqab", "tr tq ta tb"),
        ("time,ref,time 5 min,control", "trqa", "tr tq? ta"),
        ("t,blank,t1,sample", "trqa", "tr tq? ta"),
        ("time,first,clock,second", "taub", "ta tu? tb"),
        ("wavelength,a,b,c", "tarb", "ta tr? tb"),
        ("", "tavb", "ta tv? tb"),
    ],
)
def test_each_curve_gets_its_own_s_and_no_s_is_a_curve(header, layout, expected):
    assert each(header, layout) == expected


@pytest.mark.parametrize(("header", "layout"), [("", "taub"), ("t,y,z,t", "tabv")])
def test_a_doubtful_s_is_refused_until_the_columns_are_named(header, layout):
    with pytest.raises(ValueError, match="may be another s"):
        each(header, layout)
    assert each(header, layout, [1, 2]) == "ta"
