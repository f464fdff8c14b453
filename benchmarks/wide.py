"""A wide A with a sparse L on a volume, against the three lines of SciPy that its owner would write."""

import tracemalloc

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

import regcore as rc
from benchmarks.timing import median_times, report
from regcore.studies.distance_map import map_steps
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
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


def grids():
    body, sheet = rc.problems.gravity3d(30), rc.problems.gravity2d(48)
    b, L = rc.add_noise(body.b, 0.01, seed=0), rc.gradient(body.image_shape, axes=(0, 1, 2))
    jobs = {"exact": lambda: rc.solve(body.A, b, L).warnings, "svd": lambda: np.linalg.svd(body.A, full_matrices=False)}
    times = median_times(jobs, 3)
    report("gravity3d, 900 × 9,000: exact / one thin SVD", times["exact"] / times["svd"], most=1)
    given = sheet.A, rc.add_noise(sheet.b, 0.01, seed=0), rc.gradient(sheet.image_shape)
    jobs = {
        "cgsvd": lambda: rc.solve(*given, method="cgsvd"),
        "rgsvd": lambda: rc.solve(*given, method="rgsvd", samples=200, augment="null"),
    }
    times = median_times(jobs, 3)
    report("gravity2d, n = 48: cgsvd / rgsvd with l = 200", times["cgsvd"] / times["rgsvd"], least=10)
    lab, setup = Lab(), Setup(problem="heat")
    lab.prepare(setup, "cgsvd")
    seconds = median_times({"": lambda: [step.compute() for step in map_steps(lab, setup)]}, 1)[""]
    report("Compare's map on heat, n = 1000, after the exact factorization, s", seconds, most=2)


if __name__ == "__main__":
    volume((24, 24, 16), 400, 3)
    volume((40, 40, 20), 900, 1)
    grids()
