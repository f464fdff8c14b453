"""A wide A with a sparse L on a volume, against the three lines of SciPy that its owner would write."""

import tracemalloc

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

import regcore as rc
from benchmarks.timing import median_times, report
from tests.oracles import grid_differences, survey


def three_lines(A, L, b, mu):
    factors = splu(sparse.csc_array(L.T @ L), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    spread = factors.solve(np.asfortranarray(A.T))
    return spread @ np.linalg.solve(A @ spread + mu**2 * np.eye(len(b)), b)


def volume(shape, stations, repeats):
    A, x = survey(shape, stations)
    b, D = rc.add_noise(A @ x, 0.01, seed=0), grid_differences(shape)
    L = sparse.vstack([D, 0.05 * sparse.eye_array(len(x))], format="csr")
    jobs = {
        "three lines": lambda: three_lines(A, L, b, 0.01),
        "auto": lambda: rc.solve(A, b, L).warnings,
        "auto, L with a null space": lambda: rc.solve(A, b, D).warnings,
        "rgsvd and its check": lambda: rc.solve(A, b, L, method="rgsvd").warnings,
    }
    times = median_times(jobs, repeats)
    report(f"{stations} × {len(x):,}: three lines, s", by_hand := times.pop("three lines"))
    for name, seconds in times.items():
        report(f"{name} / three lines", seconds / by_hand, most=1 if "rgsvd" in name else 3)
    tracemalloc.start()
    jobs["auto, L with a null space"]()
    report("peak memory / A, without the sparse factor", tracemalloc.get_traced_memory()[1] / A.nbytes, most=4)
    tracemalloc.stop()


if __name__ == "__main__":
    volume((24, 24, 16), 400, 3)
    volume((40, 40, 20), 900, 1)
