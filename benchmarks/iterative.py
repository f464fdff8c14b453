"""Krylov against LSQR, total variation against PyProximal, and x ≥ 0 against SciPy's nnls."""

import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import get_context
from types import SimpleNamespace

import numpy as np
import pylops
import pyproximal
from pyproximal.optimization.primaldual import PrimalDual
from scipy import sparse
from scipy.optimize import nnls
from scipy.sparse.linalg import lsqr, svds

import regcore as rc
from benchmarks.large import peak_gigabytes
from benchmarks.timing import median_times, report
from regcore._util.distance import distance
from regcore.core.minimizers.admm import ADMM
from regcore.core.operators.model import as_model

WITHIN = 2e-3
MOST_ITERATIONS = 4000
STEP_MOVES, SCALE_MOVES = [(1, 2), (1, 0.5)], [(2, 1), (0.5, 1)]


def scan(side, angles, repeats):
    """Runs in a process of its own, for the peak memory."""
    problem = rc.problems.tomography(side, angles=angles)
    b, L = rc.add_noise(problem.b, 0.01, seed=0), rc.gradient(problem.image_shape)
    found = rc.solve(problem.A, b, L)
    figures = {"error": distance(found.x, problem.x), "warnings": len(found.warnings), "memory": peak_gigabytes()}
    stacked, right = sparse.vstack([problem.A, found.mu * L.matrix]).tocsr(), np.r_[b, np.zeros(L.shape[0])]
    jobs = {"auto": lambda: rc.solve(problem.A, b, L), "lsqr": lambda: lsqr(stacked, right, atol=1e-6, btol=1e-6)}
    return figures | median_times(jobs, repeats)


def krylov():
    for side, angles, repeats in ((128, 90, 7), (256, 180, 3)):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            figures = pool.submit(scan, side, angles, repeats).result()
        print(f"tomography, {side} × {side}, {angles} angles, the gradient")
        report("auto with its rule, s", figures["auto"])
        report("auto / LSQR given that μ", figures["auto"] / figures["lsqr"], most=2)
        report("relative error", figures["error"])
        report("peak memory, GB", figures["memory"], most=1.5)


def primal_dual(problem, b, mu, steps, iterations, callback=None):
    """On the stacked operator. `steps` scales the gradient against A, and trades the primal step for the dual."""
    (m, n), (scale, ratio) = problem.A.shape, steps
    A = pylops.MatrixMult(problem.A) if sparse.issparse(problem.A) else pylops.aslinearoperator(problem.A)
    weight = scale * problem.norm / np.sqrt(8)
    G = pylops.Gradient(problem.image_shape, kind="forward", edge=False) * weight
    terms = [pyproximal.L2(b=b, sigma=2.0), pyproximal.L21(ndim=2, sigma=mu**2 / weight)]
    step = 0.99 / (np.hypot(1, scale) * problem.norm)
    free, stacked = pyproximal.Box(-np.inf, np.inf), pylops.VStack([A, G])
    fit = pyproximal.VStack(terms, nn=[m, 2 * n])
    return PrimalDual(free, fit, stacked, np.zeros(n), ratio * step, step / ratio, niter=iterations, callback=callback)


def best_steps(needed, start, moves):
    """Double or halve for as long as that saves iterations."""
    best, iterations, tried = start, needed(start, MOST_ITERATIONS), {start}
    while untried := sorted({(scale * best[0], ratio * best[1]) for scale, ratio in moves} - tried):
        tried.add(untried[0])
        if (count := needed(untried[0], iterations)) < iterations:
            best, iterations = untried[0], count
    assert iterations < MOST_ITERATIONS
    return best, iterations


class Reached(Exception):
    pass


def total_variation(name, problem, least):
    b, L = rc.add_noise(problem.b, 0.01, seed=0), rc.gradient(problem.image_shape)
    mu = rc.solve(problem.A, b, L, norm=1).mu
    problem = SimpleNamespace(**vars(problem), norm=1.001 * svds(problem.A, 1, return_singular_vectors=False)[0])

    def objective(x):
        return np.sum((problem.A @ x - b) ** 2) + mu**2 * L.one_norm(L @ x)

    splitting = ADMM(as_model(problem.A), L, one_norm=True, lower_bound=None)
    minimum = objective(splitting.minimize(b, mu, None, tolerance=1e-5).x)

    def needed(steps, most):
        values = []

        def watch(x):
            values.append(objective(x))
            if values[-1] <= (1 + WITHIN) * minimum:
                raise Reached

        with suppress(Reached):
            primal_dual(problem, b, mu, steps, most, watch)
        return len(values)

    ours = partial(rc.solve, problem.A, b, L, norm=1, mu=mu)
    print(f"total variation, {name}, μ = {mu}")
    report("our objective above the minimum", objective(ours().x) / minimum - 1, most=WITHIN)
    for title, scale, moves, target in (
        ("its best step", np.sqrt(8) / problem.norm, STEP_MOVES, least),
        ("the gradient also scaled", 1, STEP_MOVES + SCALE_MOVES, None),
    ):
        trials = [(scale, 4.0**power) for power in range(-5, 4)]
        start = min(trials, key=lambda steps: objective(primal_dual(problem, b, mu, steps, 200)))
        best, iterations = best_steps(needed, start, moves)
        times = median_times({"ours": ours, "theirs": partial(primal_dual, problem, b, mu, best, iterations)}, 7)
        report(
            f"PyProximal with {title} ({iterations} iterations) / ours", times["theirs"] / times["ours"], least=target
        )
    report("ours, s", times["ours"])


def nonnegative():
    for name in ("gravity", "heat"):
        problem = getattr(rc.problems, name)(2000)
        b, start = rc.add_noise(problem.b, 1e-3, seed=0), time.perf_counter()
        result = rc.invert(problem.A, b, nonnegative=True)
        mu, _ = result.solution.mu, result.upper
        ours, start = time.perf_counter() - start, time.perf_counter()
        nnls(np.vstack([problem.A, mu * np.eye(2000)]), np.r_[b, np.zeros(2000)], maxiter=100_000)
        report(f"{name}, n = 2000: all of rc.invert, s", ours)
        report(f"{name}, n = 2000: all of rc.invert / one call of nnls", ours / (time.perf_counter() - start), most=1)
    s = np.linspace(0, 3, 120_000)
    b = rc.add_noise(0.6 * np.exp(-s / 0.03) + 0.4 * np.exp(-s / 0.5), 0.01, seed=0)
    times = median_times(
        {flag: partial(rc.invert_curve, s, b, "exponential", nonnegative=flag) for flag in (True, False)}, 3
    )
    report("a decay of 120,000 points under x ≥ 0, s", times[True])
    report("with the constraint / without", times[True] / times[False], most=2)


if __name__ == "__main__":
    krylov()
    total_variation("deblurring", rc.problems.blur(128), least=15)
    total_variation("tomography", rc.problems.tomography(128, angles=30), least=1.5)
    nonnegative()
