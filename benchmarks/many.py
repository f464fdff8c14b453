"""`solve_many` on 10,000 right-hand sides, against a loop over `solve`."""

import numpy as np

import regcore as rc
from benchmarks.timing import median_times, report
from tests.oracles import survey

COLUMNS, LOOPED = 10_000, 300


def compare(name, A, x, order, **options):
    rng, b = np.random.default_rng(0), A @ x
    B = b[:, None] * rng.uniform(0.5, 2, COLUMNS) + 1e-3 * b.std() * rng.standard_normal((len(b), COLUMNS))
    factors = rc.factorize(A, rc.derivative(len(x), order), **options)
    jobs = {"loop": lambda: [factors.solve(b) for b in B.T[:LOOPED]], "many": lambda: factors.solve_many(B)}
    times = median_times(jobs, 5)
    report(f"{name}: loop / solve_many", times["loop"] / LOOPED / (times["many"] / COLUMNS), least=15)


if __name__ == "__main__":
    for name, n, method in (
        ("gravity", 200, "auto"),
        ("heat", 32, "auto"),
        ("heat", 200, "auto"),
        ("shaw", 1000, "rgsvd"),
    ):
        problem = getattr(rc.problems, name)(n)
        compare(f"{name}, n = {n}, {method}", problem.A, problem.x, 1, method=method)
    compare("a survey of 120 × 600", *survey((10, 10, 6), 120), 1)
