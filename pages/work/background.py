"""Run jobs in a bounded number of worker threads. A job that nobody watches stops at its next stage."""

from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import Context
from functools import partial
from threading import Lock
from time import monotonic
from typing import Any, TypeVar

from pages.work.turns import Turn, Urgency, waiting
from regcore._util import progress

T = TypeVar("T")

PATIENCE = 1.5
"""The seconds without a watcher after which work stops, a rule of thumb. A redrawing page returns sooner."""
SHORT = 1.5
"""The seconds after which a job counts as long work, a rule of thumb."""
POLL = 0.1
CROWD = 6
"""The number of jobs above which the server is crowded, a rule of thumb. See tests/pages/test_crowded_server.py."""
QUICK_BYTES = 30 * 10**6
"""A factorization that needs no more memory than this takes a fraction of a second."""


class Abandoned(progress.Interrupted):
    """This is raised inside a job that no page watches any more."""

    pass


class Job:
    """A job holds the progress, preview and result of one computation, for the pages that watch it."""

    def __init__(self, patience: float) -> None:
        self.patience = patience
        self.future: Future[Any] = Future()
        self.stage, self.done = "waiting for other work", 0.0
        self.started = self.watched = monotonic()
        self.preview: Any = None

    def _require_watcher(self) -> None:
        if monotonic() - self.watched > self.patience:
            raise Abandoned

    def run(self, compute: Callable[[], T], turn: Turn) -> T:
        """Compute in this thread. At each stage, give way to more urgent work, and stop if nobody is watching."""

        def listen(stage: str, done: float, waits: bool) -> None:
            self._require_watcher()
            self.stage, self.done, turn.waits = stage, done, waits
            while not waits and turn.pause():
                self._require_watcher()

        progress.listener.set(listen)
        progress.viewer.set(partial(setattr, self, "preview"))
        with turn.taken():
            progress.stage("computing", 0.0)
            return compute()


class WorkerPool:
    """A pool is a queue with workers of its own, so that one kind of work cannot hold back another."""

    def __init__(
        self, workers: int, patience: float = PATIENCE, urgency: Urgency = Urgency.PICTURE, short_for: float = SHORT
    ) -> None:
        self._patience, self._new_turn = patience, partial(Turn, urgency, short_for)
        self._workers = ThreadPoolExecutor(workers, "regcore")
        self._jobs: dict[Hashable, Job] = {}
        self._lock = Lock()

    @property
    def jobs(self) -> int:
        """The number of jobs that are running or waiting."""
        return len(self._jobs)

    def _run(self, key: Hashable, job: Job, compute: Callable[[], Any]) -> None:
        try:
            # In the worker's own context, the listener would keep this job's result alive until the next.
            finish = partial(job.future.set_result, Context().run(job.run, compute, self._new_turn()))
        except BaseException as error:
            finish = partial(job.future.set_exception, error)
        with self._lock:
            del self._jobs[key]
        finish()

    def _join(self, key: Hashable, compute: Callable[[], Any]) -> Job:
        """Return the job with this key, submitting it if there is none."""
        new = Job(self._patience)
        with self._lock:
            job = self._jobs.setdefault(key, new)
        job.watched = monotonic()
        if job is new:
            self._workers.submit(self._run, key, job, compute)
        return job

    def watch(self, key: Hashable, compute: Callable[[], T], report: Callable[[Job], object]) -> T:
        """Start the work, or join it where it is running, and call `report` until it ends."""
        while True:
            job = self._join(key, compute)
            with waiting():
                while not wait([job.future], POLL).done:
                    job.watched = monotonic()
                    report(job)
            if not isinstance(job.future.exception(), Abandoned):
                return job.future.result()


QUICK = WorkerPool(3, short_for=10.0)
"""The pool for work of a fraction of a second, such as a small sketch. It takes longer only because of other work."""
SLOW = WorkerPool(3)
SECOND = WorkerPool(2, urgency=Urgency.FRAMES, short_for=10.0)
"""The pool for a slow method, where the page already shows another."""
UPLOADS, SMALL_UPLOADS = WorkerPool(2), WorkerPool(2)
"""The pools for visitors' files, whose cost is unknown.

There are two, so that a curve never waits for a large matrix.
"""
FRAMES = WorkerPool(2, patience=0.25, urgency=Urgency.FRAMES)
"""The pool for the precomputed frames of sliders, which nobody is waiting for yet."""


def is_crowded() -> bool:
    return QUICK.jobs + SLOW.jobs + SECOND.jobs + FRAMES.jobs > CROWD
