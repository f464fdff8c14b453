"""Threads that use the library at once, and share its objects."""

import random
import sys
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from threading import Event, Thread

import numpy as np
import pytest
from scipy import sparse

import regcore as rc
from regcore._util import progress
from regcore._util.lazy import lazy
from regcore.core.operators.catalogue import as_penalty
from regcore.plots.scene import Scene
from regcore.studies.cache import Cache
from regcore.studies.comparison import all_methods
from regcore.studies.image_setup import BlurSetup
from regcore.studies.lab import Lab
from regcore.studies.memory_budget import MemoryBudget
from regcore.studies.reconstructions import Reconstructions
from regcore.studies.setup import Setup
from tests.oracles import distance

PATIENCE = 60
HEAT = rc.problems.heat(520)
SMALL = rc.problems.gravity(60)


def started(work):
    """In a thread that cannot keep the tests from ending, should it hang."""
    future = Future()

    def run():
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future


def drawn(solution):
    """All that a page reads from a solution."""
    scene = Scene([solution])
    return scene.frames(scene.shown[0]), solution.warnings


def growing_a_sketch():
    factors = rc.factorize(HEAT.A, rc.derivative(520, 1))
    return lambda: factors.solve(rc.add_noise(HEAT.b, 1e-3, seed=0)).x


def drawing(**keywords):
    solution = rc.solve(SMALL.A, rc.add_noise(SMALL.b, 1e-2, seed=0), rc.derivative(60, 1), **keywords)
    return lambda: drawn(solution)[0]


def widening_a_subspace(**keywords):
    solution = rc.solve(HEAT.A, rc.add_noise(HEAT.b, 1e-2, seed=0), method="krylov", **keywords)
    return lambda: drawn(solution)[0]


def finding_peaks():
    s = np.linspace(0, 3, 60)
    result = rc.invert_curve(
        s, rc.add_noise(np.exp(-s / 0.4), 1e-2, seed=0), "exponential", nonnegative=True, points=30
    )
    return lambda: np.array(result.peaks[0].area_interval)


SHARED_WORK = {
    "auto": growing_a_sketch,
    "nonnegative": partial(drawing, nonnegative=True),
    "1-norm": partial(drawing, norm=1, mu=0.1),
    "krylov": widening_a_subspace,
    "cgls": partial(widening_a_subspace, filter="cgls", k=3),
    "peaks": finding_peaks,
}


def at_a_later_stage(work, act):
    """Run the work, and act once it is well under way."""
    stages = []

    def listen(*stage):
        stages.append(stage)
        if len(stages) == 2:
            act()

    progress.listener.set(listen)
    return work()


@pytest.mark.parametrize("share", SHARED_WORK.values(), ids=SHARED_WORK)
def test_a_thread_that_stalls_in_shared_work_holds_up_no_other_and_changes_no_result(share):
    expected, work, stalled, go_on = share()(), share(), Event(), Event()

    def stall():
        stalled.set()
        go_on.wait(2 * PATIENCE)

    first = started(partial(at_a_later_stage, work, stall))
    try:
        assert stalled.wait(PATIENCE)
        assert distance(started(work).result(PATIENCE), expected) < 1e-7
    finally:
        go_on.set()
    assert distance(first.result(PATIENCE), expected) < 1e-7


@pytest.mark.parametrize("share", SHARED_WORK.values(), ids=SHARED_WORK)
def test_work_that_was_interrupted_changes_no_later_result(share):
    def interrupt():
        raise progress.Interrupted

    work = share()
    assert isinstance(started(partial(at_a_later_stage, work, interrupt)).exception(PATIENCE), progress.Interrupted)
    assert distance(work(), share()()) < 1e-7


def test_two_threads_that_compute_a_lazy_value_get_the_same_one():
    class Holder:
        @lazy
        def value(self):
            computing.append(object())
            own = computing[-1]
            if len(computing) == 1:
                others.append(started(lambda: self.value).result(PATIENCE))
            return own

    computing, others = [], []
    assert Holder().value is others[0] is computing[1]


def test_a_shared_penalty_is_never_rearranged_while_it_is_in_use():
    jumbled = sparse.csr_array(([1.0, -1.0, 2.0], [1, 0, 1], [0, 3]), shape=(1, 2))
    for L in (as_penalty(jumbled, 2), rc.laplacian((4, 4)), rc.derivative(9, 2, boundary="periodic")):
        before = L.matrix.indices.copy()
        assert L.row_sizes.all()
        np.testing.assert_array_equal(L.matrix.indices, before)


CROWD = [
    (Setup(n=80, nonnegative=True, rule=None), "nonnegative"),
    (Setup(problem="heat", n=70, nonnegative=True, rule=None), "nonnegative"),
    (Setup(problem="gravity", n=60, penalty="d1", norm=1, rule=None), "norm1"),
    (Setup(problem="phillips", n=80), "krylov"),
    (Setup(problem="deriv2", n=80, filter="cgls"), "cgsvd"),
    (Setup(n=80), "rgsvd"),
]


@pytest.mark.parametrize("seed", range(2))
def test_a_mixed_crowd_in_one_lab_gets_what_each_would_get_alone(seed):
    def visit(lab, setup, method):
        solution = lab.run(setup, method).solution
        return solution.x, *drawn(solution)

    rng, lab, interval = random.Random(seed), Lab(), sys.getswitchinterval()
    cases = [(replace(setup, draw=rng.randrange(3)), method) for setup, method in rng.sample(2 * CROWD, 10)]
    sys.setswitchinterval(1e-4)
    try:
        results = [visitor.result(PATIENCE) for visitor in [started(partial(visit, lab, *case)) for case in cases]]
    finally:
        sys.setswitchinterval(interval)
    for case, (x, frames, warnings) in zip(cases, results, strict=True):
        alone = visit(Lab(), *case)
        assert distance(x, alone[0]) < 1e-6
        assert distance(frames[len(frames) // 2], alone[1][len(frames) // 2]) < 1e-6
        assert warnings == alone[2]


def test_work_that_holds_memory_waits_neither_for_more_nor_for_the_cache(monkeypatch):
    lab, asked, get, take = Lab(), [], Cache.get, MemoryBudget._take

    def noting(method):
        def noted(*arguments, **keywords):
            asked.append(lab.memory_budget._free < lab.memory_budget.total)
            return method(*arguments, **keywords)

        return noted

    monkeypatch.setattr(Cache, "get", noting(get))
    monkeypatch.setattr(MemoryBudget, "_take", noting(take))
    image = BlurSetup(n=16, psf="gaussian", width=1.0, penalty="gradient", noise=0.01)
    steps = all_methods(lab, CROWD[0][0]) + Reconstructions(lab, image, ["csvd", "norm1", "rsvd"]).steps()
    for step in steps:
        step.compute()
    assert len(asked) > len(steps)
    assert not any(asked)
