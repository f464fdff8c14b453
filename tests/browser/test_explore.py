import numpy as np
import pytest

import regcore as rc
from regcore import formats
from tests.browser.harness import PHONE
from tests.oracles import distance

# Where the first method's solution and marks are drawn, read back through the axes.
GEOMETRY = """() => [...document.querySelectorAll('.rc-plot')].flatMap((plot) => {
    const path = plot.querySelector(`.trace${plot._fullData[plot.moving[0].index].uid} path`);
    const start = path.getAttribute('transform') ?? path.getAttribute('d');
    const [x, y] = start.match(/-?[0-9.]+/g).map(Number), { xaxis, yaxis } = plot._fullLayout;
    return [xaxis.p2l(x), yaxis.p2l(y)];
})"""


def test_it_opens_solved_with_everything_in_view(visit):
    visitor = visit()
    assert visitor.titles == ["Solution", "Generalized singular values", "GCV", "L-curve"]
    problem = rc.problems.shaw(1000)
    expected = rc.solve(problem.A, rc.add_noise(problem.b, 1e-4, seed=0), rc.derivative(1000, 2), method="cgsvd")
    numbers = [formats.number(expected.mu), formats.percent(distance(expected.x, problem.x))]
    assert [row[:3] for row in visitor.table[1:]] == [["CGSVD", *numbers], ["RGSVD", *numbers]]
    box = visitor.page.locator("figure").first.bounding_box()
    assert box["y"] + box["height"] < 768


def test_the_plots_equal_the_library_after_each_control_has_changed(visit):
    visitor = visit("?n=300")
    visitor.choose("experiment-problem", "heat")
    visitor.choose("experiment-L", "First differences")
    visitor.nudge("experiment-noise")
    visitor.type("experiment-l", 30)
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


@pytest.mark.parametrize(("filter", "name"), [("tikhonov", "mu"), ("truncated", "k")])
def test_a_drag_moves_everything_without_the_server_and_is_kept_when_let_go(visit, filter, name):
    visitor = visit(f"?n=200&filter={filter}")
    mouse, box = visitor.page.mouse, visitor.page.locator(".rc-slider input").bounding_box()
    before = len(visitor.sent)
    mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    mouse.down()
    mouse.move(box["x"] + (0.7 if name == "mu" else 0.25) * box["width"], box["y"] + box["height"] / 2, steps=6)
    visitor.page.wait_for_function(
        "document.querySelector('.rc-board').dataset.stop === document.querySelector('.rc-slider input').value"
    )
    problem, during = rc.problems.shaw(200), visitor.table
    value = (float if name == "mu" else int)(during[1][1])
    expected = rc.solve(problem.A, rc.add_noise(problem.b, 1e-4, seed=0), rc.derivative(200, 2), **{name: value})
    assert distance(visitor.curve("Solution", "CGSVD")[1], expected.x) < 1e-6
    assert visitor.curve("GCV", "marks")[0, 0] == pytest.approx(value)
    assert visitor.curve("L-curve", "marks")[0, 0] == pytest.approx(expected.residual_norm, rel=1e-6)
    assert len(visitor.sent) == before
    dragged = visitor.page.evaluate(GEOMETRY)
    mouse.up()
    assert f"{name}={value}" in visitor.settle().page.url
    assert [row[:4] for row in visitor.table] == [row[:4] for row in during]
    np.testing.assert_allclose(dragged, visitor.page.evaluate(GEOMETRY), atol=0.02)
    visitor.click("Back to Robust GCV")
    assert f"{name}=" not in visitor.page.url
    visitor.type(f"experiment-{name}", "0,5" if name == "mu" else "5")
    assert visitor.table[1][1] == ("0.500" if name == "mu" else "5")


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
    visitor = visit("?problem=<b>x&n=999999999999&noise=nan&l=-3&methods=a,b&mu=inf&example=4&L=&depth=1e9")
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
