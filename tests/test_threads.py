from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from regcore.factorizations.orthogonal import householder_qr
from regcore.threads import limit_threads, single_threaded_scipy


def counts():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def two_threads():
    with threadpool_limits(2, "blas"):
        yield


def test_a_limit_lowers_the_threads_and_never_raises_them():
    limit_threads(6)
    assert counts() == {2}
    limit_threads(1)
    limit_threads(6)
    assert counts() == {1}


def test_overlapping_callers_leave_the_threads_as_they_found_them():
    M = np.random.default_rng(0).standard_normal((600, 20))
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(householder_qr, [M] * 200))
    assert counts() == {2}


def test_a_limit_set_meanwhile_outlasts_a_single_threaded_call():
    with single_threaded_scipy():
        assert 1 in counts()
        limit_threads(1)
    assert counts() == {1}
