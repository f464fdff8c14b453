"""The clock is simulated, so nothing here depends on the speed of the machine."""

import pytest

from pages.work import turns
from pages.work.turns import Urgency
from regcore._util import progress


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


def give_way(turn):
    while turn.pause():
        pass


@pytest.mark.parametrize(
    ("urgency", "age", "other", "waits", "pause"),
    [
        (Urgency.PICTURE, 1, {}, False, 0),
        (Urgency.PICTURE, 5, {}, False, 15),
        (Urgency.PICTURE, 5, {"short_for": 1.5}, False, 1.5),
        (Urgency.PICTURE, 5, {}, True, 0),
        (Urgency.PICTURE, 5, {"urgency": Urgency.FRAMES, "short_for": 1.5}, False, 1.5),
        (Urgency.FRAMES, 0.1, {}, False, 0.3),
        (Urgency.FRAMES, 0.1, {"short_for": 0}, False, 0),
    ],
)
def test_a_job_pauses_only_for_more_urgent_work_that_can_go_on(time, urgency, age, other, waits, pause):
    turn = turns.Turn(urgency, short_for=1.5)
    time.sleep(age)
    turns._turns[0] = turns.Turn(**other)
    turns._turns[0].waits = waits
    assert time.taken_by(lambda: give_way(turn)) == pytest.approx(pause, abs=0.02)


def test_long_work_goes_on_beside_pages_that_never_end_and_its_clock_leaves_out_the_pauses(time):
    turns._turns[0] = turns.Turn()
    turn, start, began = turns.Turn(short_for=1.5), time.now, progress.clock()
    token = progress.listener.set(lambda *_: give_way(turn))
    for _ in range(6000):
        time.sleep(0.01)
        progress.stage("step", 0)
    progress.listener.reset(token)
    assert time.now - start == pytest.approx(240, rel=0.02)
    assert progress.clock() - began == pytest.approx(60)
