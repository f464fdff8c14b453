"""Pages that need no server, opened from disk with the network off."""

import html

import nbformat
import numpy as np
import pytest
from nbconvert import HTMLExporter
from nbconvert.preprocessors import ExecutePreprocessor

import regcore as rc
from regcore.cli import main
from regcore.ui.views.lessons import LESSONS
from tests.browser.harness import PHONE, Visitor, new_tab
from tests.oracles import distance

PROBLEM, L = rc.problems.shaw(120), rc.derivative(120, 2)
DEAD = ".rc-pencil, .rc-hint, .rc-tip, table th button, .rc-warnings button, input[type=text]:not([readonly])"


@pytest.fixture
def offline(browser):
    context = browser.browser.new_context(offline=True)
    visitor = Visitor(new_tab(context), "file:")
    yield visitor
    context.close()
    assert not visitor.faults


def opened(visitor, file, frame=None):
    visitor.page.goto(file.as_uri())
    return entered(visitor, frame)


def entered(visitor, frame):
    """From now on it acts on the page inside the frame of this number."""
    visitor.inside = (
        None if frame is None else visitor.page.locator("iframe").nth(frame).element_handle().content_frame()
    )
    visitor.frame.locator(".board[data-open]").first.wait_for()
    return visitor


def dragged(visitor, name, share):
    value = visitor.hold(name, share)
    visitor.page.mouse.up()
    return float(value)


@pytest.mark.parametrize("scripts", ["'none'", "'unsafe-inline'"])
def test_a_page_whose_scripts_are_blocked_shows_its_table(browser, scripts, tmp_path):
    rc.explore(PROBLEM, L=L).save(file := tmp_path / "page.html")
    policy = f'<meta http-equiv="Content-Security-Policy" content="script-src {scripts}"><title>'
    file.write_text(file.read_text(encoding="utf-8").replace("<title>", policy, 1), encoding="utf-8")
    tab = new_tab(browser)
    tab.goto(file.as_uri())
    tab.get_by_text("The charts need scripts").wait_for()
    assert "RGSVD" in tab.locator(".plain table").inner_text()
    tab.close()


def assert_each_slider_gives_the_values_of_the_library(visitor):
    def assert_shown(noise=1e-4, samples=50, mu=None):
        b = rc.add_noise(PROBLEM.b, noise, seed=0)
        for method in ("cgsvd", "rgsvd"):
            expected = rc.solve(PROBLEM.A, b, L, method=method, samples=samples, mu=mu).x
            assert distance(visitor.curve("Solution", method.upper())[1], expected) < 1e-4

    assert_shown()
    saved = visitor.table
    assert_shown(noise=dragged(visitor, "noise", 0.85))
    assert_shown(samples=int(dragged(visitor, "l", 0.2)))
    assert visitor.slider("noise").locator(".rc-value").first.input_value() == "10⁻⁴"
    assert "misses part" in visitor.frame.locator(".rc-warnings").inner_text()
    assert_shown(mu=dragged(visitor, "mu", 0.7))
    assert len(visitor.curve("Generalized singular values", "RGSVD")[1]) > 10
    visitor.frame.get_by_role("button", name="Reset").click()
    assert_shown()
    assert visitor.table == saved


@pytest.mark.tour
def test_the_page_that_explore_saves(visit, offline, tmp_path):
    file = visit("?n=120&pins=cgsvd;n:120;L:d1").download("Page").rename(tmp_path / "page.html")
    assert_each_slider_gives_the_values_of_the_library(opened(offline, file))
    assert "first differences" in offline.table[3][0]
    assert not offline.page.locator(DEAD).count()
    assert offline.page.locator("math").count() == 2
    offline.slider("l").get_by_role("button", name="Play").click()
    offline.page.wait_for_function("document.querySelector('[data-name=l] .rc-value').value === '25'")


def test_in_a_sandboxed_frame_in_the_dark_on_a_phone(offline, tmp_path):
    assert main(["export", "http://localhost:8501/?n=120", "--out", str(tmp_path / "page.html")]) == 0
    (host := tmp_path / "host.html").write_text("<iframe sandbox=allow-scripts src=page.html width=370 height=800>")
    offline.page.set_viewport_size(PHONE)
    offline.page.emulate_media(color_scheme="dark")
    assert_each_slider_gives_the_values_of_the_library(opened(offline, host, frame=0))
    assert offline.frame.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert offline.frame.evaluate("document.querySelector('.rc-plot').layout.plot_bgcolor") == "#11161d"


def test_an_executed_notebook_with_two_pages(offline, tmp_path):
    cells = [
        "import sys, regcore as rc\nrc.explore(rc.problems.shaw(120), L=rc.derivative(120, 2))",
        "p = rc.problems.heat(40)\nrc.explore(p.A, rc.add_noise(p.b, 1e-3, seed=0))",
        "assert 'streamlit' not in sys.modules",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    ExecutePreprocessor(kernel_name="python3").preprocess(notebook)
    text = HTMLExporter(template_name="basic").from_notebook_node(notebook)[0]
    (file := tmp_path / "notebook.html").write_text(f'<!doctype html><meta charset="utf-8">{text}', encoding="utf-8")
    assert_each_slider_gives_the_values_of_the_library(opened(offline, file, frame=0))
    assert offline.frame.evaluate("document.documentElement.scrollHeight <= innerHeight")
    heat = rc.problems.heat(40)
    mu = dragged(entered(offline, 1), "mu", 0.6)
    expected = rc.solve(heat.A, rc.add_noise(heat.b, 1e-3, seed=0), mu=mu).x
    assert distance(offline.curve("Solution", "CGSVD")[1], expected) < 1e-4


def test_the_lessons_as_a_site(offline, tmp_path):
    assert main(["export", "--lessons", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("*.js"))) == 1
    offline.page.goto((tmp_path / "index.html").as_uri())
    for lesson in LESSONS.values():
        offline.page.get_by_role("link", name=lesson.TITLE).click()
        offline.page.locator(".board[data-open]").wait_for()
        text = offline.page.inner_text("body")
        assert lesson.QUESTION in text
        assert not set(text) & set("$\\*")
    assert "needs the regcore app" in text
    opened(offline, tmp_path / "filtering.html")
    problem = rc.problems.gravity(200)
    b, mu = rc.add_noise(problem.b, 1e-2, seed=0), dragged(offline, "mu", 0.45)
    assert distance(offline.curve("Solution", "Filtered")[1], rc.solve(problem.A, b, mu=mu).x) < 1e-4
    offline.page.get_by_label("Truncation").check()
    offline.page.locator(".board[data-open]:visible").wait_for()
    offline.page.locator(".rc-away:visible").wait_for()
    shown = offline.page.locator(".rc-plot:visible").first.evaluate("plot => plot.data.at(-1).y")
    k = int(np.sum(np.linalg.svd(problem.A, compute_uv=False) > mu))
    assert distance(np.array(shown), rc.solve(problem.A, b, k=k).x) < 1e-5


def test_a_report_keeps_names_as_text_and_its_slider(offline, tmp_path):
    s, name = np.linspace(0, 3, 80), "<img src=x onerror=alert(1)></script>$x$"
    b = rc.add_noise(np.exp(-s / 0.4), 1e-2, seed=0)
    np.savetxt(data := tmp_path / "a.csv", np.c_[s, b], delimiter=",", header=f"{name} time,{name}", comments="")
    flags = ["--kernel", "exponential", "--nonnegative", "--points", "50", "--out", str(tmp_path / "x.csv")]
    assert main(["solve", "--data", str(data), *flags, "--report", str(tmp_path / "r.html")]) == 0
    mu = dragged(opened(offline, tmp_path / "r.html"), "mu", 0.8)
    expected = rc.invert_curve(s, b, "exponential", nonnegative=True, points=50, mu=mu).x
    assert distance(offline.curve("Solution", "Solution")[1], expected) < 1e-4
    offline.page.emulate_media(color_scheme="dark")
    offline.page.wait_for_function("document.querySelector('.rc-plot').layout.plot_bgcolor === '#11161d'")
    offline.page.locator(".rc-board[data-stop]").wait_for()
    assert distance(offline.curve("Solution", "Solution")[1], expected) < 1e-4
    offline.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert "…" not in offline.table[1]
    assert name in html.unescape(offline.page.inner_text("body"))
    assert not offline.page.locator(f"img, {DEAD}").count()


def test_the_page_that_images_saves(visit, offline, tmp_path):
    file = visit("images?side=64&methods=").download("Page").rename(tmp_path / "page.html")
    problem, mu = rc.problems.blur(64), dragged(opened(offline, file), "mu", 0.8)
    x = rc.solve(problem.A, rc.add_noise(problem.b, 0.01, seed=0), rc.gradient((64, 64)), mu=mu).x
    assert float(offline.table[1][2].rstrip("%")) == pytest.approx(100 * distance(x, problem.x), abs=0.06)
