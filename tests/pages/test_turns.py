"""The clock is simulated, so nothing here depends on the speed of the machine."""

import pytest

from pages.work import turns
from regcore import progress


@pytest.fixture
def time(monkeypatch):
    class Time:
        now = 100.0

        def sleep(self, seconds):
            self.now += seconds

        def taken_by(self, function):
            start = self.now
            function()
            return self.now - start

    time = Time()
    monkeypatch.setattr(turns, "monotonic", lambda: time.now)
    monkeypatch.setattr(progress, "perf_counter", lambda: time.now)
    monkeypatch.setattr(turns, "sleep", time.sleep)
    monkeypatch.setattr(turns, "_turns", {})
    return time


def new_job(time):
    return turns.Courtesy(turns.Turn(time.now, is_page=False, short_for=turns.SHORT))


@pytest.mark.parametrize(
    ("age", "other", "pause"),
    [
        (1, {"is_page": True}, 0),
        (5, {"is_page": True}, turns.LONGEST_PAUSE),
        (5, {"is_page": False, "short_for": 1.5}, 1.5),
        (5, {"is_page": True, "waits": True}, 0),
    ],
)
def test_only_long_work_pauses_and_only_for_short_work(time, age, other, pause):
    courtesy = new_job(time)
    time.sleep(age)
    turns._turns[0] = turns.Turn(time.now, **other)
    assert time.taken_by(courtesy.give_way_to_short_work) == pytest.approx(pause, abs=0.02)


def test_long_work_goes_on_beside_pages_that_never_end_and_its_clock_leaves_out_the_pauses(time):
    turns._turns[0] = turns.Turn(time.now, is_page=True)
    courtesy, start, began = new_job(time), time.now, progress.clock()
    token = progress.listener.set(lambda *_: courtesy.give_way_to_short_work())
    for _ in range(60_000):
        time.sleep(0.001)
        progress.stage("step", 0)
    progress.listener.reset(token)
    assert time.now - start == pytest.approx(240, rel=0.02)
    assert progress.clock() - began == pytest.approx(60)


def test_stops_wait_for_first_pictures_but_not_for_long_solves(time):
    turns._turns[0] = turns.Turn(time.now, is_page=True, waits=True)
    assert time.taken_by(turns.give_way_to_pages) > 0
    time.sleep(turns.FIRST_PICTURE)
    assert time.taken_by(turns.give_way_to_pages) == 0
