"""On files that Octave wrote, by octave/write.m."""

from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import regcore as rc
from regcore.files.readers import read_table
from regcore.files.table import ChoiceNeeded, Source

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
