import os
import sys

import pytest

from regcore._util.threads import limit_threads


@pytest.fixture(scope="session", autouse=True)
def one_thread_a_worker():
    """Parallel workers already fill the cores."""
    if "PYTEST_XDIST_WORKER" in os.environ:
        limit_threads(1)


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit leaves a page that it ran as `__main__`, and a process that a later test spawns would run it again."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main
