from threading import Event

import pytest

from pages.work import background
from regcore.progress import stage


def test_work_that_nobody_watches_stops_at_its_next_stage(monkeypatch):
    left, stages, jobs = Event(), [], []

    def work():
        for name in ("first", "second"):
            stage(name, 0.5)
            stages.append(name)
            left.wait(30)

    def leave(job):
        if stages:
            jobs.append(job)
            raise InterruptedError

    with pytest.raises(InterruptedError):
        background.watch("key", work, leave)
    monkeypatch.setattr(background, "PATIENCE", -1)
    left.set()
    assert isinstance(jobs[0].future.exception(30), background.Abandoned)
    assert stages == ["first"]


def test_a_page_that_is_redrawn_joins_its_running_work():
    finish, starts = Event(), []

    def work():
        starts.append(1)
        return finish.wait(30)

    def leave(job):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        background.watch("other key", work, leave)
    assert background.watch("other key", work, lambda job: finish.set())
    assert starts == [1]
