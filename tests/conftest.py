import os

import pytest

from regcore._util.threads import limit_threads


@pytest.fixture(scope="session", autouse=True)
def one_thread_a_worker():
    """Parallel workers already fill the cores."""
    if "PYTEST_XDIST_WORKER" in os.environ:
        limit_threads(1)
