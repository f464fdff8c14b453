import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Event

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from pages.work import background, lab, turns
from regcore._util.progress import stage
from regcore.studies.cache import Cache


def test_work_that_nobody_watches_stops_at_its_next_stage():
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
        background.SLOW.watch("key", work, leave)
    jobs[0].patience = -1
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
        background.SLOW.watch("other key", work, leave)
    assert background.SLOW.watch("other key", work, lambda job: finish.set())
    assert starts == [1]


def test_a_lane_runs_a_bounded_number_of_jobs_and_leaves_the_others_free():
    pool, finish, running, seen = background.WorkerPool(2), Event(), [], {}

    def work():
        running.append(1)
        return finish.wait(30)

    with ThreadPoolExecutor(4) as pages:
        for tab in range(4):
            pages.submit(pool.watch, tab, work, partial(seen.__setitem__, tab))
        while len(seen) < 4:
            finish.wait(0.01)
        assert background.QUICK.watch("explore", lambda: "answer", print) == "answer"
        waiting = [job.stage for job in seen.values()].count("waiting for other work")
        started = len(running)
        finish.set()
    assert (started, waiting, len(running)) == (2, 2, 4)


def test_the_app_does_not_raise_the_threads_on_a_large_host(monkeypatch):
    monkeypatch.setattr(lab, "usable_cores", lambda: 8)
    with threadpool_limits(1, "blas"):
        lab.settle_threads()
        assert {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"} == {1}


def test_an_idle_worker_does_not_keep_its_last_result():
    pool = background.WorkerPool(1)
    result = weakref.ref(pool.watch("key", Event, print))
    # The worker lets go of the job just after it has handed over the result.
    for _ in range(300):
        gc.collect()
        if result() is None:
            break
        Event().wait(0.01)
    assert result() is None


def test_long_work_does_not_pause_for_a_job_that_waits_for_its_result(monkeypatch):
    monkeypatch.setattr(turns, "MOST_PAUSED", 2)
    cache, building, asked = Cache(), Event(), Event()

    def build():
        building.set()
        asked.wait(30)
        stage("last step", 0.9)
        return "shared"

    def ask():
        asked.set()
        return cache.get("key", lambda: "built again")

    with ThreadPoolExecutor(2) as pages:
        pages.submit(background.WorkerPool(1, short_for=0).watch, "long", partial(cache.get, "key", build), id)
        building.wait(30)
        # Paused, the long job would go on only when this one has stopped being short.
        assert pages.submit(background.WorkerPool(1, short_for=60).watch, "quick", ask, id).result(30) == "shared"


def test_work_that_is_paused_still_stops_when_nobody_watches_it(monkeypatch):
    monkeypatch.setattr(turns, "MOST_PAUSED", 2)
    monkeypatch.setattr(turns, "_turns", {0: turns.Turn()})
    jobs = []

    def leave(job):
        jobs.append(job)
        raise InterruptedError

    with pytest.raises(InterruptedError):
        background.WorkerPool(1, short_for=0).watch("key", lambda: "never", leave)
    jobs[0].patience = -1
    assert isinstance(jobs[0].future.exception(30), background.Abandoned)
