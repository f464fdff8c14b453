"""Each slider is dragged with the pointer held down, and what it shows then is compared with the library."""

import numpy as np
import pytest

import regcore as rc
from regcore._util import formats
from tests.oracles import distance, stacked
from tests.release.promise import same_text

PROBLEM, L = rc.problems.shaw(200), rc.derivative(200, 2)
# The colour that the canvas has where Plotly would draw the first mark of the L-curve, on these axes.
PAINTED = """([x, y]) => {
    const plot = document.querySelectorAll('.rc-plot')[3], { xaxis, yaxis } = plot._fullLayout;
    const at = [xaxis._offset + xaxis.d2p(x), yaxis._offset + yaxis.d2p(y)];
    return [...plot.canvas.getContext('2d').getImageData(...at, 1, 1).data].slice(0, 3);
}"""


def solved(method, noise=1e-4, draw=0, **options):
    return rc.solve(PROBLEM.A, rc.add_noise(PROBLEM.b, noise, seed=draw), L, method=method, **options)


def boxes(visitor):
    return [figure.bounding_box() for figure in visitor.page.locator("figure").all()]


def assert_shows(visitor, name, expected):
    row = ["CGSVD", "RGSVD"].index(name)
    assert distance(visitor.curve("Solution", name)[1], expected.x) < 1e-6
    marks = visitor.curve("L-curve", "marks")[:, row]
    np.testing.assert_allclose(marks, [expected.residual_norm, expected.seminorm], rtol=1e-5)
    parameter = expected.mu or expected.k
    assert visitor.curve("GCV", "marks")[0, row] == pytest.approx(parameter, rel=1e-5)
    cells = visitor.table[1 + row]
    assert same_text(cells[1], formats.number(parameter))
    assert same_text(cells[2], formats.percent(distance(expected.x, PROBLEM.x)))


@pytest.mark.parametrize(("filter", "name", "share"), [("tikhonov", "mu", 0.7), ("truncated", "k", 0.25)])
def test_the_parameter_moves_without_the_server_and_is_kept_when_let_go(visit, filter, name, share):
    visitor = visit(f"?n=200&filter={filter}&methods=cgsvd")
    visitor.page.locator(".rc-slider[data-name=noise][data-live=true]").wait_for()
    before = len(visitor.settle().sent)
    value = (float if name == "mu" else int)(visitor.hold(name, share))
    expected, during = solved("cgsvd", **{name: value}), visitor.table
    assert_shows(visitor, "CGSVD", expected)
    assert visitor.page.evaluate(PAINTED, [expected.residual_norm, expected.seminorm]) == [0x1F, 0x7F, 0xC9]
    assert len(visitor.sent) == before
    assert f"{name}={value}" in visitor.let_go().page.url
    assert [row[:4] for row in visitor.table] == [row[:4] for row in during]
    visitor.click("Back to Robust GCV")
    assert f"{name}=" not in visitor.page.url
    assert visitor.enter(name, "0,5" if name == "mu" else "5").table[1][1] == ("0.500" if name == "mu" else "5")


def test_l_and_the_noise_follow_the_pointer_and_nothing_jumps(visit):
    visitor = visit("?n=200")
    resting = boxes(visitor)
    samples = int(visitor.hold("l", 0.17))
    assert_shows(visitor, "RGSVD", solved("rgsvd", samples=samples))
    gamma = rc.factorize(PROBLEM.A, L, method="rgsvd", samples=samples).gamma
    np.testing.assert_allclose(visitor.curve("Generalized", "RGSVD")[1], gamma, rtol=1e-6)
    assert f"The sketch with l = {samples} misses" in visitor.page.locator(".rc-warnings").inner_text()
    assert visitor.page.locator(".rc-doubtful").count() == 1
    assert boxes(visitor) == resting
    assert f"l={samples}" in visitor.let_go().page.url
    assert max(box["y"] + box["height"] for box in boxes(visitor)) <= 768

    noise = float(visitor.hold("noise", 0.85))
    assert noise > 1e-3
    assert_shows(visitor, "CGSVD", solved("cgsvd", noise))
    assert_shows(visitor, "RGSVD", solved("rgsvd", noise, samples=samples))
    assert f"noise={noise}" in visitor.let_go().page.url
    assert_shows(visitor.enter("l", "many").enter("noise", "0,0123"), "RGSVD", solved("rgsvd", 0.0123, samples=samples))
    assert visitor.page.get_by_role("slider", name="Samples l").count() == 1
    assert visitor.page.get_by_role("slider", name="Noise level δ").count() == 1


def test_play_runs_through_noise_draws_and_keeps_the_one_it_is_paused_on(visit):
    visitor = visit("?n=200&methods=cgsvd&noise=0.01")
    visitor.page.get_by_label("Play: Noise draws").click()
    visitor.page.wait_for_function("document.querySelector('.rc-board').dataset.stop > 1")
    visitor.page.get_by_label("Pause: Noise draws").click()
    visitor.page.wait_for_url("**draw=*")
    draw = int(visitor.settle().page.url.partition("draw=")[2].partition("&")[0])
    assert_shows(visitor, "CGSVD", solved("cgsvd", 0.01, draw))


def test_at_a_large_size_a_slider_says_that_it_applies_on_release(visit):
    visitor = visit("?problem=gravity&n=6000&methods=rsvd")
    assert "applies on release" in visitor.slider("l").inner_text()
    visitor.page.get_by_role("slider", name="Samples l").press("ArrowLeft")
    visitor.page.wait_for_url("**l=40*")


def test_the_patterns_and_the_resolution_function_follow_i_and_t(visit):
    visitor = visit("?n=200&view=inside&L=identity&mu=0.01")
    i = int(visitor.hold("i", 0.3))
    vector = np.linalg.svd(PROBLEM.A)[2][i - 1]
    for method in ("CGSVD", "RGSVD"):
        assert abs(visitor.curve(f"Pattern {i} in the solution", method)[1] @ vector) == pytest.approx(1, abs=1e-5)
    visitor.let_go().hold("t", 0.25)
    place = round(0.05 * int(visitor.slider("t").locator("input[type=range]").input_value()) * 199)
    weights = stacked(PROBLEM.A, np.eye(200), PROBLEM.A, 0.01)[place]
    assert distance(visitor.curve("Resolution", "CGSVD")[1], weights / np.abs(weights).max()) < 1e-5


def test_a_lessons_slider_follows_the_pointer(visit):
    visitor, problem = visit("learn?lesson=svd"), rc.problems.gravity(200)
    k = int(visitor.hold("k", 0.6))
    expected = rc.solve(problem.A, rc.add_noise(problem.b, 1e-3, seed=0), k=k).x
    assert distance(visitor.curve("The sum so far", f"k = {k}")[1], expected) < 1e-6
    shown = visitor.text.partition(f"up to k = {k} is off by ")[2].partition(". ")[0]
    assert same_text(shown, formats.percent(distance(expected, problem.x)))
    assert f"k={k}" in visitor.let_go().page.url


@pytest.mark.parametrize(
    ("query", "name", "slider", "keywords"),
    [
        ("nonnegative=1", "x ≥ 0", "mu", {"nonnegative": True}),
        ("norm=1", "1-norm", "mu", {"norm": 1}),
        ("methods=krylov&filter=cgls", "Krylov", "k", {"filter": "cgls"}),
    ],
)
def test_the_iterative_families_follow_their_slider(visit, query, name, slider, keywords):
    visitor = visit(f"?n=200&{query}")
    value = (float if slider == "mu" else int)(visitor.hold(slider, 0.2))
    expected = solved("csvd", **keywords, **{slider: value})
    assert distance(visitor.curve("Solution", name)[1], expected.x) < 1e-5
    assert distance(visitor.let_go().curve("Solution", name)[1], expected.x) < 1e-5
    assert ("Generalized singular values" in visitor.titles) == (name == "Krylov")


def test_a_zoom_outlasts_a_slider_but_not_its_problem(visit):
    visitor, first = visit("?n=100"), "document.querySelector('.rc-plot')._fullLayout.xaxis.range"
    whole, area = visitor.page.evaluate(first), visitor.page.locator(".nsewdrag").first
    area.drag_to(area, source_position={"x": 100, "y": 30}, target_position={"x": 300, "y": 120}, steps=4, force=True)
    zoomed = visitor.page.evaluate(first)
    assert whole[0] < zoomed[0] < zoomed[1] < whole[1]
    for name in ("mu", "noise"):
        visitor.hold(name, 0.7)
        assert visitor.let_go().page.evaluate(first) == pytest.approx(zoomed)
    visitor.choose("experiment-problem", "gravity")
    assert visitor.page.evaluate(first) == pytest.approx([0.005, 0.995])


def test_the_browser_keeps_plotly(visit):
    visitor = visit("?n=100").open("?n=101")
    fetched = "performance.getEntriesByType('resource').filter((entry) => entry.name.includes('plotly.min.js'))"
    assert visitor.page.evaluate(f"{fetched}.map((entry) => entry.transferSize)") == [0]
