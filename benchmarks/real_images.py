"""The default rules on images whose data A did not make. It is a part of `reliability`, and also runs alone."""

import numpy as np

import regcore as rc
from tests.scenes import CASES

PROBLEMS = {"Tikhonov": {}, "x ≥ 0": {"nonnegative": True}, "1-norm": {"norm": 1}}
DRAWS, STEP = 3, 10 ** (1 / 6)


def least_error(error_at, mu, error):
    """Along μ to both sides, for as long as the error falls."""
    for step in (STEP, 1 / STEP):
        while (further := error_at(mu * step)) < 0.999 * error:
            mu, error = mu * step, further
    return error


def trial(case, options):
    L = rc.gradient(case.x.shape)
    found = rc.solve(case.A, case.b, L, **options)
    error = case.error(found.x)
    best = least_error(lambda mu: case.error(rc.solve(case.A, case.b, L, mu=mu, **options).x), found.mu, error)
    return error, error / best, bool(found.warnings), found.mu


def real_images():
    for name, make in CASES.items():
        for problem, options in PROBLEMS.items():
            error, ratio, warned, mu = np.transpose([trial(make(seed), options) for seed in range(DRAWS)])
            print(
                f"{name:<14}{problem:<10}μ {np.median(mu):<8.2g} error {np.median(error):6.1%}  "
                f"worst error/best {ratio.max():5.2f}  warned {warned.sum():.0f}/{DRAWS}",
                flush=True,
            )


if __name__ == "__main__":
    real_images()
