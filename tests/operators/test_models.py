import tracemalloc

import dask.array
import numpy as np
import pylops
import pytest
from dask.distributed import Client, LocalCluster
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import regcore as rc
from tests.oracles import distance

PROBLEM, L = rc.problems.heat(600), rc.derivative(600, 2)
A, B = PROBLEM.A[40:], rc.add_noise(PROBLEM.b[40:], 1e-2, seed=0)

DOT_TEST = [1, 3, 1, 3]


class Counting(LinearOperator):
    def __init__(self, matrix):
        super().__init__(float, matrix.shape)
        self.matrix, self.widths = matrix, []

    def _matmat(self, X):
        self.widths.append(X.shape[1])
        return self.matrix @ X

    def _rmatmat(self, X):
        self.widths.append(X.shape[1])
        return self.matrix.T @ X

    def _rmatvec(self, y):
        """Not every SciPy derives it from the block product."""
        return self._rmatmat(y.reshape(-1, 1))


@pytest.mark.parametrize("method", ["rsvd", "rgsvd", "auto", "csvd"])
@pytest.mark.parametrize("kind", ["sparse", "scipy", "pylops", "memmap"])
def test_every_kind_of_A_gives_the_dense_result(kind, method, tmp_path):
    np.save(tmp_path / "A.npy", A)
    source = {
        "sparse": sparse.csc_matrix(A),
        "scipy": aslinearoperator(A),
        "pylops": pylops.MatrixMult(A),
        "memmap": np.load(tmp_path / "A.npy", mmap_mode="r"),
    }[kind]
    found, expected = (rc.solve(model, B, L, method=method) for model in (source, A))
    assert distance(found.x, expected.x) < 1e-7
    assert found.warnings == expected.warnings


@pytest.mark.parametrize(("method", "widths"), [("rgsvd", [50, 50]), ("rsvd", [4, 50, 50])])
def test_the_number_of_passes_over_A(method, widths):
    counted = Counting(A)
    solution = rc.factorize(counted, L, method=method).solve(B)
    widths = DOT_TEST + widths
    assert counted.widths == widths
    assert solution.warnings == []
    assert len(counted.widths) <= len(widths) + 29
    assert max(counted.widths[len(widths) :]) <= 4


def test_a_dask_array_on_two_worker_processes():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**settings) as cluster, Client(cluster):
        blocks = dask.array.from_array(A, chunks=(200, 300)).persist()
        for method in ("rsvd", "rgsvd"):
            assert distance(rc.solve(blocks, B, L, method=method).x, rc.solve(A, B, L, method=method).x) < 1e-7


@pytest.mark.parametrize("method", ["rsvd", "rgsvd", "auto"])
def test_randomized_methods_allocate_nothing_square(method):
    n = 3000
    problem = rc.problems.gravity(n)
    b = rc.add_noise(problem.b, 1e-3, seed=0)
    tracemalloc.start()
    warnings = rc.solve(problem.A, b, rc.derivative(n, 2), method=method, samples=10).warnings
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert warnings == []
    assert peak < n * n  # Not even one byte an entry.


@pytest.mark.parametrize("name", ["gravity", "heat", "phillips"])
@pytest.mark.parametrize("n", [8, 37])
def test_fft_products_equal_the_dense_matrix(name, n):
    dense, free = (getattr(rc.problems, name)(n, matrix_free=flag) for flag in (False, True))
    assert distance(free.A @ np.eye(n), dense.A) < 1e-14
    assert distance(free.A.T @ np.eye(n), dense.A.T) < 1e-14
    assert distance(free.b, dense.b) < 1e-14


def test_broken_operators_are_refused():
    with pytest.raises(ValueError, match="transpose"):
        rc.factorize(LinearOperator((9, 9), matvec=lambda x: x), method="rsvd")
    with pytest.raises(ValueError, match="NaN"):
        rc.factorize(aslinearoperator(np.full((9, 9), np.nan)), method="rsvd")
