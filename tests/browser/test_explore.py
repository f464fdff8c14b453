import numpy as np
import pytest

import regcore as rc
from regcore._util import formats
from tests.browser.harness import PHONE
from tests.oracles import distance
from tests.release.promise import same_text


@pytest.mark.tour
def test_it_opens_solved_with_everything_in_view(visit):
    visitor = visit()
    assert visitor.titles == ["Solution", "Generalized singular values", "GCV", "L-curve"]
    problem = rc.problems.shaw(1000)
    expected = rc.solve(problem.A, rc.add_noise(problem.b, 1e-4, seed=0), rc.derivative(1000, 2), method="cgsvd")
    numbers = [formats.number(expected.mu), formats.percent(distance(expected.x, problem.x))]
    assert [row[0] for row in visitor.table[1:]] == ["CGSVD", "RGSVD"]
    for row in visitor.table[1:]:
        assert all(map(same_text, row[1:3], numbers)), row
    assert "Try dragging" in visitor.text
    visitor.click("Dismiss")
    assert "Try dragging" not in visitor.text
    with visitor.page.expect_download() as saved:
        visitor.page.locator(".rc-plot").first.hover()
        visitor.page.get_by_label("Save as SVG").first.click()
    assert "RGSVD</text>" in saved.value.path().read_text(encoding="utf-8")


def test_the_plots_equal_the_library_after_each_control_has_changed(visit):
    visitor = visit("?n=300")
    visitor.choose("experiment-problem", "heat")
    visitor.choose("experiment-L", "First differences")
    visitor.enter("noise", "3e-4").enter("l", 30)
    visitor.click("New noise draw (now 0)")
    problem, L = rc.problems.heat(300), rc.derivative(300, 1)
    b = rc.add_noise(problem.b, 3e-4, seed=1)
    for shown in (visitor, visit(visitor.page.url.rpartition("/")[2])):
        np.testing.assert_allclose(shown.curve("Solution", "Exact"), [problem.t, problem.x])
        for method in ("cgsvd", "rgsvd"):
            factors = rc.factorize(problem.A, L, method=method, samples=30)
            assert distance(shown.curve("Solution", method.upper())[1], factors.solve(b).x) < 1e-7
            np.testing.assert_allclose(
                shown.curve("Generalized", method.upper())[1, :20], factors.gamma[:20], rtol=1e-7
            )
        exact = rc.solve(problem.A, b, L)
        np.testing.assert_allclose(
            shown.curve("L-curve", "marks")[:, 0], [exact.residual_norm, exact.seminorm], rtol=1e-6
        )
    table = np.genfromtxt(visitor.download("CSV"), delimiter=",", names=True)
    assert distance(table["x_cgsvd"][:300], exact.x) < 1e-7


def test_settings_survive_a_change_of_page_and_the_back_button_works(visit):
    visitor = visit("?problem=gravity&example=2&n=120&rule=ncp&view=details")
    assert "Picard plot, CGSVD" in visitor.titles
    url = visitor.page.url
    for page in ("Learn", "Compare", "Explore"):
        visitor.click(page)
    assert visitor.page.url == url
    visitor.choose("experiment-problem", "i_laplace")
    assert visitor.widget("experiment-L").locator("input").input_value() == "First differences"
    visitor.page.go_back()
    assert "gravity" in visitor.settle().text


def test_nonsense_in_a_link_falls_back(visit):
    visitor = visit(
        "?problem=<b>x&n=999999999999&noise=nan&l=-3&methods=a,b&mu=inf&example=4&L=&depth=1e9&x=1_nan&pins=a;b&i=0"
    )
    assert [row[0] for row in visitor.table[1:]] == ["CGSVD", "RGSVD"]
    assert visitor.curve("Solution", "Exact").shape == (2, 1000)


def test_an_exact_method_declines_a_large_n_and_offers_a_sketch(visit):
    visitor = visit("?problem=gravity&n=100000&methods=cgsvd")
    assert "CGSVD stops at n = 4,000" in visitor.text
    visitor.click("Use RSVD")
    t, x = visitor.curve("Solution", "RSVD")
    assert len(t) < 2100
    assert distance(x, np.sin(np.pi * t) + np.sin(2 * np.pi * t) / 2) < 5e-3


def test_a_slow_method_shows_progress_and_does_not_hold_back_the_fast_one(visit):
    visitor = visit("?problem=phillips&n=1800&methods=rgsvd")
    visitor.widget("experiment-methods").get_by_text("CGSVD").click()
    visitor.page.get_by_test_id("stProgress").wait_for()
    visitor.page.get_by_text("computing…").wait_for()
    assert visitor.table[2][2].endswith("%")
    assert visitor.settle().table[1][2].endswith("%")


def test_warnings_and_unknown_solutions(visit):
    visitor = visit("?problem=heat&n=200&l=5", color_scheme="dark")
    assert "RGSVD at μ" in visitor.page.locator(".rc-warnings").inner_text()
    visitor.open("?problem=parallax&n=100&view=details&rule=quasi-optimality")
    assert "Relative error" not in visitor.table[0]
    assert "size of the noise" in visitor.open("?problem=parallax&n=100&rule=discrepancy").text


def test_a_phone_needs_no_sideways_scrolling(visit):
    visitor = visit("?n=200", viewport=PHONE)
    assert visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    assert all(300 < figure.bounding_box()["width"] < 390 for figure in visitor.page.locator("figure").all())
