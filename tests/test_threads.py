"""Each case runs in threads that stay alive, since threadpoolctl remembers which thread has set a count."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from regcore._util.threads import limit_threads, single_threaded_scipy
from regcore.core.factorizations.orthogonal import householder_qr

LIBRARIES = [library for library in threadpool_info() if library["user_api"] == "blas"]
pytestmark = pytest.mark.skipif(
    {library.get("threading_layer") for library in LIBRARIES} != {"pthreads"},
    reason="Only OpenBLAS on its own threads has one count for the whole process.",
)


def counts():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def three_threads():
    """As in a fresh process on three cores: no thread has a claim on the count."""
    before = min(counts())
    with ThreadPoolExecutor(1) as ending:
        ending.submit(threadpool_limits, 3, "blas").result()
    assert counts() == {3}
    yield
    with ThreadPoolExecutor(1) as ending:
        ending.submit(threadpool_limits, before, "blas").result()


@pytest.fixture
def elsewhere():
    """Runs a function in one of two other threads."""
    with ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        yield lambda thread, function, *arguments: (first, second)[thread].submit(function, *arguments).result()


def test_a_limit_lowers_the_threads_from_any_thread_and_never_raises_them(elsewhere):
    elsewhere(0, limit_threads, 6)
    assert counts() == {3}
    elsewhere(0, limit_threads, 2)
    assert counts() == {2}
    elsewhere(1, limit_threads, 1)
    elsewhere(0, limit_threads, 6)
    assert counts() == {1}


def test_the_last_caller_to_leave_restores_the_threads_though_another_lowered_them(elsewhere):
    first, second = single_threaded_scipy(), single_threaded_scipy()
    elsewhere(0, first.__enter__)
    elsewhere(1, second.__enter__)
    elsewhere(0, first.__exit__, None, None, None)
    during = counts()
    elsewhere(1, second.__exit__, None, None, None)
    assert 1 in during
    assert counts() == {3}


def test_overlapping_callers_leave_the_threads_as_they_found_them():
    M = np.random.default_rng(0).standard_normal((600, 20))
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(householder_qr, [M] * 200))
        assert counts() == {3}


def look_inside():
    with single_threaded_scipy():
        return counts()


def test_a_users_limit_works_after_a_solve_in_another_thread_and_around_one(elsewhere):
    assert 1 in elsewhere(0, look_inside)
    with threadpool_limits(2, "blas"):
        assert counts() == {2}
        assert 1 in elsewhere(1, look_inside)
        assert counts() == {2}
    assert counts() == {3}


def test_a_limit_set_meanwhile_outlasts_a_single_threaded_call(elsewhere):
    with single_threaded_scipy():
        assert 1 in counts()
        elsewhere(0, threadpool_limits, 2, "blas")
    assert counts() == {2}
    with single_threaded_scipy():
        elsewhere(1, limit_threads, 1)
    assert counts() == {1}
