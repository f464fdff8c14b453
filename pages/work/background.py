"""Worker threads. Their number is bounded, and work that nobody watches stops at its next stage."""

from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import Context
from functools import partial
from threading import Lock
from time import monotonic
from typing import Any, TypeVar

from pages.work import turns
from regcore import progress

T = TypeVar("T")

PATIENCE = 1.5
"""Seconds without a watcher after which work stops. A page that is only redrawing comes back sooner."""
POLL = 0.1
QUICK_BYTES = 30 * 10**6
"""A factorization that needs no more memory than this takes a fraction of a second."""


class Abandoned(progress.Interrupted):
    pass


class Job:
    future: Future[Any]

    def __init__(self, patience: float) -> None:
        self.patience = patience
        self.stage, self.done = "waiting for other work", 0.0
        self.started = self.watched = monotonic()
        self.preview: Any = None

    def announce(self, stage: str, done: float) -> None:
        if monotonic() - self.watched > self.patience:
            raise Abandoned
        self.stage, self.done = stage, done


class Lane:
    """A queue with workers of its own, so that one kind of work cannot hold back another."""

    def __init__(self, workers: int, patience: float = PATIENCE, short_for: float = turns.SHORT) -> None:
        self._patience, self._short_for = patience, short_for
        self._workers = ThreadPoolExecutor(workers, "regcore")
        self._jobs: dict[Hashable, Job] = {}
        self._lock = Lock()

    def _run(self, key: Hashable, job: Job, compute: Callable[[], Any]) -> Any:
        def listen(stage: str, done: float) -> None:
            job.announce(stage, done)
            # What it waits for may be held by long work, which must then not pause for it.
            turn.waits = stage.startswith(progress.WAITING)
            if not turn.waits:
                courtesy.give_way_to_short_work()

        try:
            with turns.running_a_job(self._short_for) as turn:
                courtesy = turns.Courtesy(turn)
                progress.listener.set(listen)
                progress.viewer.set(partial(setattr, job, "preview"))
                job.announce("computing", 0.0)
                return compute()
        finally:
            with self._lock:
                del self._jobs[key]

    def watch(self, key: Hashable, compute: Callable[[], T], report: Callable[[Job], object]) -> T:
        """Start the work, or join it where it is running, and call `report` until it ends."""
        while True:
            with self._lock:
                if key not in self._jobs:
                    job = self._jobs[key] = Job(self._patience)
                    # In the worker's own context, the listener would keep this job's result alive until the next.
                    job.future = self._workers.submit(Context().run, self._run, key, job, compute)
                job = self._jobs[key]
            job.watched = monotonic()
            with turns.waiting():
                while not wait([job.future], POLL).done:
                    job.watched = monotonic()
                    report(job)
            if not isinstance(job.future.exception(), Abandoned):
                return job.future.result()


QUICK = Lane(3, short_for=10.0)
"""For what takes a fraction of a second, such as a small sketch. Where it takes longer, other work is why."""
SLOW = Lane(3)
UPLOADS, SMALL_UPLOADS = Lane(2), Lane(2)
"""For visitors' own files, whose cost nobody can foresee. A curve should not wait for somebody's large matrix."""
STOPS = Lane(1, patience=0.25)
"""For the stops of sliders, which nobody is waiting for yet."""
