"""The whole job (factorize, choose μ, solve) against its bare products and against PyTikhonov."""

import io
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytikhonov

import regcore as rc
from benchmarks.timing import median_times, report
from regcore.io.files.readers import read_table
from regcore.io.files.table import Source
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.studies.trials import trials

SAMPLES = 50
RANDOMIZED = ("rgsvd", "rsvd")


def job(problem, b, method):
    return rc.solve(problem.A, b, rc.derivative(len(b), 2), method=method, samples=SAMPLES)


def noisy(name, n):
    problem = getattr(rc.problems, name)(n)
    return problem, rc.add_noise(problem.b, 1e-4, seed=0)


def randomized_times(problem, b, repeats):
    Omega = np.random.default_rng(0).standard_normal((SAMPLES, len(b)))
    Q = np.ascontiguousarray(Omega.T)
    jobs = {method: partial(job, problem, b, method) for method in RANDOMIZED}
    return median_times({"products": lambda: (Omega @ problem.A, problem.A @ Q)} | jobs, repeats)


def exact_times(problem, b):
    L = rc.derivative(len(b), 2).toarray()
    jobs = {method: partial(job, problem, b, method) for method in ("cgsvd", "csvd")}
    jobs["SVD"] = partial(np.linalg.svd, problem.A)
    return median_times({"PyTikhonov": lambda: pytikhonov.gcvmin(pytikhonov.TikhonovFamily(problem.A, L, b))} | jobs, 3)


def fresh_times(name):
    """Runs in a fresh process. The state of its allocator, and how well BLAS's threads get along, last for minutes."""
    return randomized_times(*noisy(name, 2000), 41)


def steadiness(name, processes=10):
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        runs = list(pool.map(fresh_times, [name] * processes))
    for method in RANDOMIZED:
        ratios = [times[method] / times["products"] for times in runs]
        report(f"{name}: {method} / products, median of {processes} processes", statistics.median(ratios))
        report(f"{name}: {method} / products, worst process", max(ratios), most=2)
        report(f"{name}: {method}, slowest process, ms", 1000 * max(times[method] for times in runs))


def headline():
    problem, b = noisy("shaw", 2000)
    times = randomized_times(problem, b, 41)
    factors = rc.factorize(problem.A, rc.derivative(2000, 2), method="rgsvd")
    times |= median_times({"further b": lambda: factors.solve(b)}, 201)
    times |= median_times({"further b and its warnings": lambda: factors.solve(b).warnings}, 21)
    times |= median_times({"auto": partial(job, problem, b, "auto")}, 21) | exact_times(problem, b)
    print("shaw, second differences, n = 2000, l = 50")
    for name, seconds in times.items():
        report(f"{name}, ms", 1000 * seconds)
    for method in RANDOMIZED:
        report(f"PyTikhonov / {method}", times["PyTikhonov"] / times[method], least=70)
    report("cgsvd / PyTikhonov", times["cgsvd"] / times["PyTikhonov"], most=1)
    report("rgsvd / further b", times["rgsvd"] / times["further b"], least=20)
    report("warnings / rgsvd", (times["further b and its warnings"] - times["further b"]) / times["rgsvd"])
    times = exact_times(*noisy("phillips", 2000))
    report("cgsvd / one SVD of A on phillips", times["cgsvd"] / times["SVD"], most=2)
    report("cgsvd / PyTikhonov on phillips, which has full rank", times["cgsvd"] / times["PyTikhonov"], most=1)


def growth():
    small, large = (randomized_times(*noisy("shaw", n), 7) for n in (2500, 10_000))
    for method in RANDOMIZED:
        report(f"{method}: time at n = 10,000 / time at 2,500", large[method] / small[method], most=16)


def shown_time():
    """The time in Explore's table against the library's, for a fresh cache each time."""
    problem, b = noisy("shaw", 1000)
    library = median_times({"": partial(job, problem, b, "rgsvd")}, 41)[""]
    ratios = [Lab().run(Setup(), "rgsvd", repeated=True).seconds / library for _ in range(20)]
    report("Explore's time for rgsvd / the library's, median of 20", statistics.median(ratios))
    report("the same, at worst", max(ratios), most=1.5)


def draws():
    for name in ("shaw", "heat"):
        lab, setup = Lab(), Setup(problem=name)
        lab.prepare(setup, "cgsvd")
        seconds = median_times({name: partial(trials, lab, setup, "cgsvd", 200)}, 1)[name]
        report(f"200 draws with their best errors, {name}, n = 1000, s", seconds)


def reading():
    np.savetxt(file := io.BytesIO(), np.random.default_rng(0).standard_normal((2000, 2000)), delimiter=",")
    content = file.getvalue()
    jobs = {
        "ours": lambda: read_table(Source("A.csv", content)),
        "numpy": lambda: np.loadtxt(io.BytesIO(content), delimiter=","),
    }
    times = median_times(jobs, 3)
    report("a 2000 × 2000 CSV / numpy.loadtxt", times["ours"] / times["numpy"], most=1.3)


if __name__ == "__main__":
    for name in ("shaw", "gravity", "heat"):
        steadiness(name)
    headline()
    growth()
    shown_time()
    draws()
    reading()
