"""This module limits BLAS threads.

OpenBLAS has one thread count for the whole process, so callers in different threads must share it.
"""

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
_lowered: list[tuple["_Blas", int]] = []


class _Blas:
    """This class reads and sets the thread count of one loaded BLAS library."""

    def __init__(self, library: Any) -> None:
        self.folder = Path(library.filepath).parent.name
        self.count, self.set_count = library.get_num_threads, library.set_num_threads
        self.one_pool = library.internal_api == "openblas" and library.threading_layer == "pthreads"
        """Whether all threads of the process share its count. Other libraries may keep one for each."""
        if self.one_pool:
            # From version 3.8, threadpoolctl lets only the first thread that sets this count set it again. Going
            # through it would make our calls fail in other threads, and a user's calls fail after ours.
            getter = next(name for name in library.check_symbols if hasattr(library.dynlib, name))
            self.set_count = getattr(library.dynlib, getter.replace("_get_", "_set_"))


@cache
def _find_libraries() -> list[_Blas]:
    return [_Blas(library) for library in ThreadpoolController().select(user_api="blas").lib_controllers]


@cache
def _find_scipy_pools() -> list[_Blas]:
    """Return the OpenBLAS thread pools that SciPy uses. Its wheels bring their own, and other builds share NumPy's."""
    pools = [library for library in _find_libraries() if library.one_pool]
    return [library for library in pools if library.folder == "scipy.libs"] or pools


def limit_threads(most: int) -> None:
    """Lower each BLAS to `most` threads, for good. One that has fewer keeps them."""
    libraries = _find_libraries()
    with _lock:
        _lowered[:] = [(library, min(threads, most)) for library, threads in _lowered]
        for library in libraries:
            if library.count() > most:
                library.set_count(most)


@contextmanager
def single_threaded_scipy() -> Iterator[None]:
    """Limit SciPy's BLAS to one thread during short calls into its LAPACK.

    Once woken, its threads spin for a while and compete with NumPy's for the cores.

    The first caller to enter lowers the count. The last to leave restores it, unless someone has set another since.
    """
    global _inside
    pools = _find_scipy_pools()
    with _lock:
        if not _inside:
            _lowered[:] = [(library, threads) for library in pools if (threads := library.count()) > 1]
            for library, _ in _lowered:
                library.set_count(1)
        _inside += 1
    try:
        yield
    finally:
        with _lock:
            _inside -= 1
            if not _inside:
                for library, threads in _lowered:
                    if library.count() == 1:
                        library.set_count(threads)
                _lowered.clear()
