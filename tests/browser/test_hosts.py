"""A board and its hosts, with no server."""

import subprocess
import sys
from pathlib import Path

import pytest

import regcore as rc
from regcore.board import scripts
from regcore.board.message import board_message
from regcore.board.parts import Board, Content
from tests.browser.harness import Visitor, new_tab
from tests.oracles import distance

ROOT = Path(__file__).parents[2]


@pytest.fixture
def tab(browser):
    visitor = Visitor(new_tab(browser), "file:")
    yield visitor
    visitor.page.close()
    assert not visitor.faults


def test_a_board_is_built_without_streamlit_and_moves_in_a_plain_file(tab, tmp_path):
    file = tmp_path / "board.html"
    subprocess.run(
        [sys.executable, "-m", "tests.browser.plain_page", "n=120&methods=cgsvd", file], cwd=ROOT, check=True
    )
    tab.page.goto(file.as_uri())
    tab.page.locator(".rc-board[data-ready]").wait_for()
    problem, L = rc.problems.shaw(120), rc.derivative(120, 2)

    def expected(noise, mu=None):
        return rc.solve(problem.A, rc.add_noise(problem.b, noise, seed=0), L, mu=mu).x

    assert distance(tab.curve("Solution", "CGSVD")[1], expected(1e-4)) < 1e-6
    noise = float(tab.hold("noise", 0.85))
    assert distance(tab.curve("Solution", "CGSVD")[1], expected(noise)) < 1e-5
    tab.page.mouse.up()
    tab.page.wait_for_function("window.sent")
    assert tab.page.evaluate("window.sent") == ["noise", noise]


RENDER_TWICE = """async ([script, message]) => {
    const { default: render } = await new Function(`${script}; return host`)();
    const parentElement = document.body.appendChild(document.createElement('div'));
    const properties = { data: new TextEncoder().encode(message), parentElement, setTriggerValue() {} };
    const [overtaken, newer] = [render(properties), render(properties)];
    overtaken();
    const shown = [parentElement.innerText];
    parentElement.remove();
    newer();
    return [...shown, parentElement.innerText];
}"""


def test_the_cleanup_of_an_overtaken_render_leaves_the_board_and_that_of_the_last_removes_it(tab):
    script = scripts.script((ROOT / "pages" / "board" / "host.js").read_text(encoding="utf-8"))
    message = board_message(Board(Content(finding="Still here"))).decode()
    assert [text.strip() for text in tab.page.evaluate(RENDER_TWICE, [script, message])] == ["Still here", ""]
