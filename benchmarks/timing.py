"""Timing and reporting, shared by the benchmarks."""

import statistics
import time
from collections.abc import Callable


def median_times(jobs: dict[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    """Seconds for each job. They take turns, so that a slow moment of the machine hits them alike."""
    samples: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(repeats):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            samples[name].append(time.perf_counter() - start)
    return {name: statistics.median(values) for name, values in samples.items()}


def report(what: str, value: float, *, most: float | None = None, least: float | None = None) -> None:
    verdict = ""
    if most is not None:
        verdict = f"at most {most:g}: {'holds' if value <= most else 'FALLS SHORT'}"
    if least is not None:
        verdict = f"at least {least:g}: {'holds' if value >= least else 'FALLS SHORT'}"
    print(f"{what:<66}{value:>10.4g}  {verdict}".rstrip(), flush=True)
