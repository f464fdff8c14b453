"""Matrices as R and pandas save them, and tables as they are printed."""

import numpy as np
import pandas as pd
import pytest

import regcore as rc
from regcore.cli import main
from regcore.io.files.readers import read_table
from regcore.io.files.table import Source
from regcore.measurements.tables.columns import read_curve

A = np.random.default_rng(0).standard_normal((6, 4)).round(5)
FRAME = pd.DataFrame(A)
ROWS = [[f'"{i}"', *map(str, row)] for i, row in enumerate(A, 1)]
NAMES = [f'"V{j}"' for j in range(1, 5)]


def joined(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


def read(text, role="A"):
    return read_table(Source("A.csv", text.encode()), role)


@pytest.mark.parametrize(
    "text",
    [
        FRAME.to_csv(),
        FRAME.to_csv(sep="\t"),
        FRAME.to_csv(sep=";", decimal=","),
        FRAME.to_csv(index=False),
        FRAME.to_csv(index_label="row"),
        FRAME.set_axis(list("abcd"), axis=1).to_csv(),
        FRAME.set_axis(range(1, 7)).to_csv(index_label="row"),
        pd.DataFrame(A, np.linspace(0, 3, 6), list("abcd")).to_csv(),
        FRAME.set_axis(list("uvwxyz")).to_csv(),
        FRAME.set_axis([2, 3, 5, 8, 9, 11]).to_csv(),
        pd.DataFrame(A, np.linspace(0.5, 1, 6), np.linspace(0.1, 0.4, 4)).to_csv(),
        joined([['""', *NAMES], *ROWS]),
        joined([['""', *NAMES], *ROWS], ";").replace(".", ","),
        joined([['""', '"1"', '"2"', '"3"', '"4"'], *ROWS]),
        joined([NAMES, *ROWS], " "),
    ],
)
def test_labels_are_no_entries(text):
    np.testing.assert_array_equal(read(text).complete().values, A)


@pytest.mark.parametrize("text", [FRAME[0].to_csv(), joined([['""', '"x"'], *(row[:2] for row in ROWS)])])
def test_a_labelled_vector(text):
    np.testing.assert_array_equal(read(text).complete().values, A[:, :1])


def test_a_workbook_from_pandas(tmp_path):
    FRAME.to_excel(path := tmp_path / "A.xlsx")
    np.testing.assert_array_equal(rc.read(path), A)


def test_entries_that_merely_count_stay():
    for values in (np.c_[np.arange(6), A], np.vander(np.arange(4), 5, increasing=True).T[1:], np.r_[[np.arange(4)], A]):
        text = "\n".join(",".join(map(repr, row)) for row in values.tolist())
        np.testing.assert_array_equal(read(text).complete().values, values)
    with pytest.raises(ValueError, match="row 1, column 1: the cell is empty"):
        read(",0.3,0.7,0.2\n1,2,3,4\n2,5,6,7\n3,1,1,1").complete()


def test_what_may_be_data_is_kept(tmp_path):
    assert read(",a,b\n0.1,5,4\n0.2,4,3\n0.4,3,2", role="b").complete().values.shape == (3, 3)
    assert read("0,1,2\n1,1.4,2.2\n2,2.2,2.8\n3,3.2,3.6").complete().values.shape == (4, 3)
    assert len(read("r1,1,2,3\nr2,4,5,6\nr3,7,8,10\nr4,1,1,0").values) == 4
    assert not read("Decay time\n----------\n1 5\n2 3\n3 1").header
    FRAME.to_csv(path := tmp_path / "A.csv", index=False)
    with pytest.warns(UserWarning, match="read as data"):
        assert len(rc.read(path)) == 7


def test_the_columns_of_a_labelled_curve_keep_their_numbers():
    curve = read_curve(read(FRAME.set_axis(list("abcd"), axis=1).to_csv()), [2, 3])
    np.testing.assert_array_equal([curve.s, curve.b], A.T[:2])


@pytest.mark.parametrize("index", [True, False])
def test_the_command_solves_what_pandas_saved_and_says_what_it_left_out(index, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("A.csv", index=index)
    pd.Series(A @ [1, 2, 3, 4]).to_csv("b.csv", index=index)
    assert main(["solve", "--matrix", "A.csv", "--data", "b.csv", "--mu", "0", "--out", "x.csv"]) == 0
    np.testing.assert_allclose(rc.read("x.csv")[:, 1], [1, 2, 3, 4])
    assert capsys.readouterr().err.count("the row labels in column 1 passed over") == 2 * index


@pytest.mark.parametrize(("header", "named"), [("a,b,last\n", "column 3 (last) is empty"), ("", "column 3 is empty")])
def test_an_emptied_last_column_is_named(header, named):
    assert named in read(header + "1,2,\n3,4,\n5,7,\n").description


@pytest.mark.parametrize("rule", ["-" * 20, "====\t====", "# ------", "|---|---|"])
def test_a_ruled_line_does_not_hide_the_header(rule):
    assert read(f"{rule}\nf (Hz)\tloss\n{rule}\n1\t2\n3\t4\n5\t7\n").header == ("f (Hz)", "loss")


def test_a_rule_as_long_as_a_header_of_plain_words_does_not_hide_it():
    assert read("omega Zre Zim\n-------------\n1 5 2\n2 3 1\n3 1 0", role="b").header == ("omega", "Zre", "Zim")
