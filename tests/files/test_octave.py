"""On files that Octave wrote, by octave/write.m."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import regcore as rc
from regcore.io.files.readers import read_table, reading_bytes
from regcore.io.files.table import ChoiceNeeded, Source

FOLDER = Path(__file__).parent / "octave"
A = [[20, 0], [0, 40], [10, 10]]


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
def test_nothing_nested_passes_for_a_variable(ending):
    content = (FOLDER / "nested.txt").read_bytes().replace(b"\n", ending)
    with pytest.raises(ChoiceNeeded) as choice:
        read_table(Source("nested.txt", content))
    expected = {"A": A, "b": [[20], [80], [30]], "problem.inner.M": [[1, 2]], "problem.v": [[3, 4]], "last": [[9]]}
    found = {name: read_table(Source("nested.txt", content, name)).values.tolist() for name in choice.value.choices}
    assert found == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("late", [np.linspace(500, 500.9, 91)]),
        ("short", [[0, 0.3, 0.6, 0.9]]),
        ("down", [[0.3, 0.2, 0.1, 0]]),
        ("shared", [[1, 2, 3]]),
        ("found", [[1, 3]]),
        ("swap", np.eye(3)[:, [1, 2, 0]]),
        ("diagonal", 2 * np.eye(2, 3)),
        ("whole", [[1, 2], [3, 4]]),
        ("thin", [[0, 1.5], [2, 0]]),
    ],
)
def test_each_kind_of_array(name, expected):
    values = rc.read(FOLDER / "kinds.txt", name)
    np.testing.assert_allclose(sparse.coo_array(values).toarray(), expected, rtol=1e-14)


@pytest.mark.parametrize("name", ["text-zip.mat", "v6-zip.gz", "v7-zip.mat", "v4.mat"])
def test_each_format_that_save_offers(name):
    assert rc.read(FOLDER / name, "A").tolist() == A


def test_what_gzip_holds_is_still_checked(monkeypatch):
    with pytest.raises(ValueError, match="again with -v7 or -text"):
        rc.read(FOLDER / "binary-zip.mat")
    packed = gzip.compress(b"1,2\n" * 100)
    assert read_table(Source("rows.csv.gz", packed)).values.tolist() == [[1, 2]] * 100
    with pytest.raises(ValueError, match=r"rows\.gz cannot be read"):
        read_table(Source("rows.gz", packed[:-9]))
    monkeypatch.setattr("regcore.io.files.readers.MOST_BYTES", 399)
    with pytest.raises(ValueError, match="unpacks to more than"):
        read_table(Source("rows.gz", packed))


def test_memory_is_set_aside_for_what_a_packed_file_unpacks_to():
    text = b"0.123456789,0.987654321\n" * 10_000
    assert reading_bytes(text) <= reading_bytes(gzip.compress(text)) < 2 * reading_bytes(text)
