import numpy as np
import pytest

import regcore as rc
from regcore._util import formats
from tests.browser.firefox import FIREFOX, firefox
from tests.browser.harness import require
from tests.oracles import distance

CHARTS = "() => document.querySelectorAll('.rc-board[data-ready] .js-plotly-plot').length"


@pytest.fixture(scope="module")
def tab():
    require(FIREFOX, "Firefox", "firefox-esr")
    with firefox() as tab:
        yield tab
    assert not tab.faults


def test_every_load_of_explore_draws_its_board(tab, address):
    for n in range(700, 704):
        assert tab.open(f"{address}/?n={n}").evaluate(CHARTS) == 4


def test_sliders_follow_the_pointer_and_are_kept_when_let_go(tab, address):
    problem, L = rc.problems.shaw(200), rc.derivative(200, 2)
    tab.open(f"{address}/?n=200")

    def assert_shown_until_and_after_release(setting, noise, mu=None):
        expected = rc.solve(problem.A, rc.add_noise(problem.b, noise, seed=0), L, mu=mu).x
        assert distance(np.array(tab.curve("Solution", "CGSVD")[1]), expected) < 1e-5
        assert setting in tab.let_go().url
        assert distance(np.array(tab.curve("Solution", "CGSVD")[1]), expected) < 1e-5

    noise = float(formats.typed_number(tab.hold("noise", 0.85)))
    assert_shown_until_and_after_release(f"noise={noise}", noise)
    mu = float(formats.typed_number(tab.hold("mu", 0.7)))
    assert_shown_until_and_after_release(f"mu={mu}", noise, mu)


def test_a_saved_page_moves_from_disk(tab, tmp_path):
    problem, L = rc.problems.shaw(100), rc.derivative(100, 2)
    rc.explore(problem, L=L).save(file := tmp_path / "page.html")
    tab.call("browsingContext.navigate", context=tab.context, url=file.as_uri(), wait="complete")
    noise = float(formats.typed_number(tab.hold("noise", 0.85)))
    expected = rc.solve(problem.A, rc.add_noise(problem.b, noise, seed=0), L).x
    assert distance(np.array(tab.curve("Solution", "CGSVD")[1]), expected) < 1e-5
    tab.release()
    assert "no solution" not in tab.evaluate("() => document.body.innerText")


@pytest.mark.parametrize("link", ["compare?n=100", "paper", "learn", "images?side=64&methods=", "your_data?points=50"])
def test_each_other_page_draws_its_charts(tab, address, link):
    tab.open(f"{address}/{link}").wait_for(CHARTS)
    assert not tab.evaluate("() => document.querySelector('[data-testid=stException], [data-testid=stAlert]')")
