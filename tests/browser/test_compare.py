import csv

import pytest

from regcore.core.solving.rules import RULES


@pytest.mark.tour
def test_all_methods_and_every_what_if(visit):
    visitor = visit("compare?n=200&trials=20")
    assert [row[0] for row in visitor.table[1:]] == ["CGSVD", "RGSVD", "CSVD", "RSVD", "Krylov", "CSVD, L = I"]
    rows = list(csv.DictReader(visitor.download("Table as CSV").read_text().splitlines()))
    assert float(rows[1]["distance_from_exact"]) < 1e-3
    assert int(rows[1]["passes"]) == 2 < int(rows[4]["passes"])
    for study, title in {
        "Vary l": "Error against l",
        "Vary n": "Time against n",
        "Vary the noise": "Error against noise level δ",
        "Vary L": "Third differences",
        "Many sketches": "Spread of the error",
        "Many noise draws": "Spread of the error",
    }.items():
        visitor.click(study)
        assert title in visitor.titles
    assert [row[0] for row in visitor.table[1:]] == [rule.label for rule in RULES.values()]
    assert visitor.table[1][-1] == "about the same"
    assert visitor.page.locator(".rc-plot").evaluate("plot => plot.layout.yaxis.range[1]") < 0.3
    assert "20 trials" in visitor.text


def test_long_work_shows_partial_results_and_gives_way_to_new_settings(visit):
    visitor = visit("compare?problem=heat&n=700&trials=1000")
    visitor.page.get_by_text("Many noise draws").click()
    visitor.page.get_by_text("Spread of the error").wait_for()
    visitor.page.get_by_test_id("stProgress").wait_for()
    visitor.choose("experiment-problem", "ursell")
    assert "has no exact solution" in visitor.text
    for study in ("All methods", "Vary l", "Vary L"):
        visitor.click(study)
        assert visitor.titles
        assert not any("error" in title.lower() for title in visitor.titles)
