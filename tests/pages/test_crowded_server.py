"""What a page gives up so that other visitors need not wait."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

import pages.board.board
from pages.work import background, runs
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup

POOLS = ("QUICK", "SLOW", "SECOND", "FRAMES")


@contextmanager
def other_visitors(count):
    """So many jobs, spread over the pools, that last as long as the block."""
    finish, joined = Event(), [Event() for _ in range(count)]
    with ThreadPoolExecutor(count) as visitors:
        try:
            for i, event in enumerate(joined):
                pool = getattr(background, POOLS[i % len(POOLS)])
                visitors.submit(pool.watch, event, finish.wait, lambda job, event=event: event.set())
            assert all(event.wait(30) for event in joined)
            yield
        finally:
            finish.set()


def test_a_server_is_crowded_by_the_jobs_of_all_pools_together():
    with other_visitors(background.CROWD):
        assert not background.is_crowded()
        with other_visitors(1):
            assert background.is_crowded()
    assert not background.is_crowded()


def test_on_a_crowded_server_explores_sliders_have_half_their_stops(monkeypatch):
    boards = []
    monkeypatch.setattr(pages.board.board, "show_board", lambda key, board, on_event: boards.append(board))
    # The app's own lab would freeze the garbage collector and resize the threads of the whole test process.
    monkeypatch.setattr("pages.work.lab.gc", SimpleNamespace(freeze=lambda: None, collect=lambda: None))
    monkeypatch.setattr("pages.work.lab.settle_threads", lambda: None)

    def visit():
        page = AppTest.from_file(Path(__file__).parents[2] / "pages" / "explore.py", default_timeout=60)
        page.session_state["navigated"], page.query_params["n"] = True, "40"
        return page

    def stops(page):
        assert not page.run().exception
        return {slider.name: list(slider.stops) for slider in boards.pop().sliders if slider.track}

    usual = stops(early := visit())
    with other_visitors(background.CROWD + 1):
        hurried = stops(visit())
        # Whoever has the stops of this problem already keeps them.
        assert stops(early) == usual
    assert hurried == {"noise": usual["noise"][::2], "l": usual["l"][::2], "draw": usual["draw"][:10]}
    assert len(usual["draw"]) == 20


@pytest.mark.parametrize(
    ("methods", "quick", "expected"),
    [
        (["cgsvd", "csvd"], None, [("csvd", "SLOW"), ("cgsvd", "SECOND")]),
        (["cgsvd", "rgsvd"], "rgsvd", [("rgsvd", "QUICK"), ("cgsvd", "SECOND")]),
    ],
)
def test_a_slow_method_goes_to_the_second_pool_once_another_is_shown(methods, quick, expected, monkeypatch):
    setup, lab, sent = Setup(n=40, samples=5), Lab(), []
    names = {getattr(background, name): name for name in POOLS}

    def run_watched(key, label, compute, pool):
        sent.append((key[1], names[pool]))
        return compute()

    monkeypatch.setattr(runs, "QUICK_BYTES", setup.working_bytes(quick) if quick else 0)
    monkeypatch.setattr(runs, "lab", lambda: lab)
    monkeypatch.setattr(runs, "run_watched", run_watched)
    monkeypatch.setattr(runs, "st", SimpleNamespace(session_state={}, rerun=lambda: None))
    first = runs.Runs(setup, methods)
    assert (sent, first.pending) == (expected[:1], ["cgsvd"])
    first.advance()
    assert list(runs.Runs(setup, methods).ready) == methods
    assert sent == expected
