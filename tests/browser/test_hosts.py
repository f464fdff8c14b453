"""Streamlit's host of a board, with no server."""

from pathlib import Path

import pytest

from regcore.ui.board import scripts
from regcore.ui.board.message import board_message
from regcore.ui.board.parts import Board, Content
from tests.browser.harness import Visitor, new_tab

ROOT = Path(__file__).parents[2]


@pytest.fixture
def tab(browser):
    visitor = Visitor(new_tab(browser), "file:")
    yield visitor
    visitor.page.close()
    assert not visitor.faults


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
