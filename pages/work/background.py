"""Slow work in worker threads, which a page watches. Work that nobody watches stops at its next stage."""

from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Lock
from time import monotonic
from typing import Any, TypeVar

from regcore import progress
from regcore.studies.lab import BUILDS_AT_ONCE

T = TypeVar("T")

PATIENCE = 1.5
"""Seconds without a watcher after which work stops. A page that is only redrawing comes back sooner."""
POLL = 0.1

# One of the lab's slots stays free, so that slow work never holds back a fast result.
_workers = ThreadPoolExecutor(BUILDS_AT_ONCE - 1, "regcore")
_jobs: dict[Hashable, "Job"] = {}
_lock = Lock()


class Abandoned(Exception):
    pass


class Job:
    def __init__(self, key: Hashable, compute: Callable[[], Any]) -> None:
        self.stage, self.done = "waiting for other work", 0.0
        self.started = self.watched = monotonic()
        self.future: Future[Any] = _workers.submit(self._run, key, compute)

    def _announce(self, stage: str, done: float) -> None:
        if monotonic() - self.watched > PATIENCE:
            raise Abandoned
        self.stage, self.done = stage, done

    def _run(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        progress.listener.set(self._announce)
        try:
            self._announce("computing", 0.0)
            return compute()
        finally:
            with _lock:
                del _jobs[key]


def watch(key: Hashable, compute: Callable[[], T], report: Callable[[Job], object]) -> T:
    """Start the work, or join it where it is running, and call `report` until it ends."""
    while True:
        with _lock:
            if key not in _jobs:
                _jobs[key] = Job(key, compute)
            job = _jobs[key]
        job.watched = monotonic()
        while not wait([job.future], POLL).done:
            job.watched = monotonic()
            report(job)
        if not isinstance(job.future.exception(), Abandoned):
            return job.future.result()
