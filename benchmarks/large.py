"""Matrix-free gravity up to a million unknowns, and deblurring by the cosine transform."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import regcore as rc
from benchmarks.timing import median_times, report
from regcore._util.distance import distance

SIZES = (100_000, 300_000, 1_000_000)


def peak_gigabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def gravity(n):
    """Runs in a process of its own, so that the peak memory is this size's alone."""
    problem = rc.problems.gravity(n, matrix_free=True)
    b, kept = rc.add_noise(problem.b, 1e-4, seed=0), []

    def solve():
        kept.clear()
        kept.append(rc.solve(problem.A, b, rc.derivative(n, 2), method="rsvd"))

    figures = median_times({"solve": solve}, 3) | median_times({"check": lambda: kept[0].warnings}, 1)
    figures |= {
        "memory": peak_gigabytes(),
        "error": distance(kept[0].x, problem.x),
        "warnings": len(kept.pop().warnings),
    }
    block = np.random.default_rng(0).standard_normal((50, n)).T
    return figures | median_times({"products": lambda: (problem.A.rmatmat(block), problem.A.matmat(block))}, 3)


def deblur():
    problem = rc.problems.blur(512)
    b = rc.add_noise(problem.b, 1e-2, seed=0)
    seconds = median_times({"blur": lambda: rc.solve(problem.A, b, rc.gradient((512, 512)))}, 5)["blur"]
    report("512 × 512 with the gradient and robust GCV, s", seconds, most=1)


if __name__ == "__main__":
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        results = dict(zip(SIZES, pool.map(gravity, SIZES), strict=True))
    for n, figures in results.items():
        print(f"gravity, second differences, rsvd, n = {n:,}")
        report("solve, s", figures["solve"])
        report("solve / products", figures["solve"] / figures["products"], most=4 if n == SIZES[-1] else None)
        report("solve / (n log₂ n), ns", 1e9 * figures["solve"] / (n * np.log2(n)))
        report("peak memory, with the warnings read, GB", figures["memory"], most=4)
        report("relative error", figures["error"], most=5e-3)
        report("reading the warnings, s", figures["check"])
        report("warnings", figures["warnings"], most=0)
    deblur()
