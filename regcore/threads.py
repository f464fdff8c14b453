"""BLAS threads. A limit on them holds for the whole process, so callers in different threads must share it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

import scipy.linalg  # noqa: F401  Its BLAS must be loaded before it can be found.
from threadpoolctl import ThreadpoolController

_lock = Lock()
_inside = 0
_lowered: list[tuple[Any, int]] = []


@cache
def _libraries() -> list[Any]:
    return ThreadpoolController().select(user_api="blas").lib_controllers


@cache
def _scipy_libraries() -> list[Any]:
    """SciPy's wheels bring a BLAS of their own. Other builds share NumPy's."""
    own = [library for library in _libraries() if Path(library.filepath).parent.name == "scipy.libs"]
    return own or _libraries()


def limit_threads(most: int) -> None:
    """Lower each BLAS to `most` threads, for good. One that has fewer keeps them."""
    with _lock:
        _lowered[:] = [(library, min(threads, most)) for library, threads in _lowered]
        for library in _libraries():
            if library.num_threads > most:
                library.set_num_threads(most)


@contextmanager
def single_threaded_scipy() -> Iterator[None]:
    """For short calls into SciPy's LAPACK. Once woken, its threads spin for a while and fight NumPy's for the cores.

    The first caller to enter lowers the count, and the last to leave restores it.
    """
    global _inside
    with _lock:
        if not _inside:
            _lowered[:] = [(library, n) for library in _scipy_libraries() if (n := library.num_threads) > 1]
            for library, _ in _lowered:
                library.set_num_threads(1)
        _inside += 1
    try:
        yield
    finally:
        with _lock:
            _inside -= 1
            if not _inside:
                for library, threads in _lowered:
                    library.set_num_threads(threads)
                _lowered.clear()
