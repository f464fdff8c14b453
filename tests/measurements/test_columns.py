import pytest

from regcore.files.readers import read_table
from regcore.files.table import Source
from regcore.measurements.columns import curve_columns


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("1,9\n2,5\n3,6\n4,2", (1, 2)),
        ("1,2,3,4\n9,5,6,2", (1, 2)),
        ("b,s\n9,1\n5,2\n6,3\n2,4", (2, 1)),
        ("9,1\n5,2\n6,3\n2,4", None),
        ("1,9,1\n2,5,1\n3,6,1\n4,2,1", (1, 2, 3)),
        ("t,y,Std. dev.\n1,9,1\n2,5,1\n3,6,1\n4,2,1", (1, 2, 3)),
        ("t,signal 1,signal 2\n1,9,1\n2,5,1\n3,6,1\n4,2,1", None),
        (",t,y\n0,1,9\n1,2,5\n2,3,6\n3,4,2", None),
    ],
)
def test_columns_are_taken_only_where_there_is_no_doubt(content, columns):
    assert curve_columns(read_table(Source("curve.csv", content.encode()))) == columns
