import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from regcore._util import machine, progress
from regcore.core.solving.solution import get_family
from regcore.problems.catalogue import PROBLEMS
from regcore.problems.shapes import SHAPES
from regcore.studies import lab as lab_module
from regcore.studies.cache import Cache
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup


def test_the_least_recently_used_goes_when_the_bytes_run_out():
    cache = Cache(2_000_000)
    for key in "abac":
        cache.get(key, lambda: np.zeros(100_000))
    assert [cache.peek(key) is not None for key in "abc"] == [True, False, True]
    assert cache.get("huge", lambda: np.zeros(10**6)).size == 10**6
    assert cache.peek("huge") is None
    assert 1_600_000 < cache.bytes <= 2_000_000


def test_an_array_that_two_entries_hold_counts_once():
    cache, array = Cache(), np.zeros(10**6)
    cache.get("a", lambda: [array])
    cache.get("b", lambda: {"view": array[:5]})
    assert 8e6 < cache.bytes < 8.1e6


def test_threads_build_a_value_once():
    cache, builds = Cache(), []

    def build():
        builds.append(np.linalg.svd(np.eye(200)))
        return builds[-1].S

    with ThreadPoolExecutor(8) as pool:
        values = list(pool.map(lambda _: cache.get("key", build), range(16)))
    assert len(builds) == 1
    assert all(value is values[0] for value in values)


def test_nobody_can_change_shared_arrays():
    run = Lab().run(Setup(n=40), "cgsvd")
    basis = get_family(run.solution).basis
    for array in (run.problem.A, run.problem.b, run.problem.x, basis.U, basis.X, basis.gamma):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_a_new_draw_rule_or_parameter_reuses_the_factorization_and_its_time(monkeypatch):
    lab, setup = Lab(), Setup(n=60)
    seconds = lab.prepare(setup, "rgsvd").seconds
    monkeypatch.setattr(lab_module, "factorize", None)
    for change in (
        {"draw": 1},
        {"noise": 0.1},
        {"rule": "lcurve"},
        {"parameter": 2.0},
        {"filter": "truncated"},
        {"truth": SHAPES["step"]},
    ):
        assert lab.run(replace(setup, **change), "rgsvd").seconds >= seconds


def test_on_a_small_machine_builds_take_turns_and_what_cannot_fit_is_declined(monkeypatch):
    monkeypatch.setattr(machine, "usable_memory", lambda: 10**9)
    monkeypatch.setattr(machine, "held_memory", lambda: 0)
    lab = Lab()
    assert lab.refusal(Setup(), "cgsvd") == lab.refusal(Setup(n=4000), "rgsvd") == ""
    with pytest.raises(ValueError, match=r"CGSVD would need about 1\.4 GB .* can spare 450 MB"):
        lab.run(Setup(n=3000), "cgsvd")

    def give_up(stage, done, waits):
        raise InterruptedError(stage)

    token = progress.listener.set(give_up)
    with (
        lab.memory_budget.taken("Other work", 449 * 10**6),
        pytest.raises(InterruptedError, match="waiting for memory"),
    ):
        lab.run(Setup(), "cgsvd")
    progress.listener.reset(token)
    assert lab.run(Setup(n=50), "cgsvd").error < 0.1


def test_the_cache_makes_room_for_work_and_what_visitors_hold_is_not_promised_again(monkeypatch):
    monkeypatch.setattr(machine, "usable_memory", lambda: 10**9)
    lab = Lab()
    monkeypatch.setattr(machine, "held_memory", lambda: 500 * 10**6 + lab.cache.bytes)
    lab.cache.get("old", lambda: np.zeros(10**7))
    with lab.memory_budget.taken("Small work", 200 * 10**6):
        assert lab.cache.peek("old") is not None
    with pytest.raises(ValueError, match="just now"), lab.memory_budget.taken("Hopeless work", 310 * 10**6):
        pass
    assert lab.cache.peek("old") is not None
    with lab.memory_budget.taken("Other work", 10**6), lab.memory_budget.taken("Larger work", 290 * 10**6):
        assert lab.cache.peek("old") is None


@pytest.mark.parametrize("problem", PROBLEMS)
def test_building_a_problem_takes_no_more_memory_than_is_set_aside(problem):
    setup = Setup(problem=problem, n=24 if PROBLEMS[problem].grid else 800)
    tracemalloc.start()
    setup.build_problem()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.02 * setup.problem_bytes
