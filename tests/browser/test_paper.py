import pytest


@pytest.mark.tour
def test_it_opens_on_one_quick_case_and_computes_a_whole_table(visit):
    visitor = visit("paper")
    header, *rows = visitor.table
    assert [row[header.index("Published error")] for row in rows] == ["3.22%", "2.16%", "2.16%"]
    assert [row[-1] for row in rows] == ["reproduced"] * 3
    visitor.click("i_laplace 2")
    assert "does not reproduce" in visitor.text
    visitor.click("This whole table")
    assert len(visitor.table) == 13
    assert "n = 2000" in visitor.titles[0]
    assert len(visitor.download("Table as CSV").read_text().splitlines()) == 13
