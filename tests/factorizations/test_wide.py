"""A wide A with a sparse L on a volume or a mesh."""

import tracemalloc

import numpy as np
import pytest
from scipy import linalg, sparse
from scipy.sparse.linalg import aslinearoperator

import regcore as rc
from regcore.core.factorizations.orthogonal import Reflectors
from regcore.core.factorizations.row_space import row_space_floor
from regcore.core.operators.catalogue import as_penalty
from regcore.core.operators.model import as_model
from tests.oracles import assert_orthonormal, distance, grid_differences, stacked, survey

SHAPE = 9, 9, 7
A, X = survey(SHAPE, 70, height=0.4)
B, D, N = rc.add_noise(A @ X, 1e-3, seed=0), grid_differences(SHAPE), len(X)
WEIGHTS = sparse.diags_array(np.random.default_rng(0).uniform(0.5, 2, N))
PENALTIES = {
    "constants": (D, 1),
    "none": (sparse.vstack([0.1 * sparse.eye_array(N), D]) @ WEIGHTS, 0),
    "weighted constants": (D @ WEIGHTS, 1),
    "two pieces": (D[np.flatnonzero(D @ (np.arange(N) < 4 * 63) == 0)], 2),
    "a Laplacian": (D.T @ D, 1),
    "a cell of its own": (D[np.flatnonzero(D[:, [0]].toarray() == 0)], 2),
}


@pytest.mark.parametrize("name", PENALTIES)
def test_the_normal_equations_of_L_keep_the_digits_of_a_small_mu(name):
    L, nullity = PENALTIES[name]
    inverse, factors = as_penalty(L, N).inverse, rc.factorize(A, L)
    assert inverse.gram_solver
    assert inverse.null_space.shape[1] == nullity
    for mu in (1e-2, 1e-8):
        found = factors.solve(B, mu=mu)
        assert distance(found.x, stacked(A, L.toarray(), B, mu)) < 1e-6
        assert found.residual_norm == pytest.approx(np.linalg.norm(A @ found.x - B), rel=1e-5)
        assert found.seminorm == pytest.approx(np.linalg.norm(L @ found.x), rel=1e-6)


def test_dependent_rows_and_a_null_space_that_A_cannot_see():
    centred = np.vstack([A, A[:9]]) - np.vstack([A, A[:9]]).mean(axis=1, keepdims=True)
    b = rc.add_noise(centred @ X, 1e-2, seed=0)
    assert (
        distance(rc.solve(centred, b, 3 * as_penalty(D, N), mu=1e-4).x, stacked(centred, 3 * D.toarray(), b, 1e-4))
        < 1e-7
    )


@pytest.mark.parametrize("order", [2, 3])
def test_high_differences_on_a_long_line_do_not_go_through_the_normal_equations(order):
    inverse = as_penalty(rc.derivative(900, order).tocsr(), 900).inverse
    assert not inverse.gram_solver
    assert inverse.null_space.shape[1] == order


def test_cgsvd_of_a_wide_pair_takes_a_few_copies_of_A():
    wide, x = survey((20, 20, 12), 200)
    L = as_penalty(grid_differences((20, 20, 12)), len(x))
    assert L.inverse.gram_solver
    tracemalloc.start()
    found = rc.solve(wide, wide @ x, L, method="cgsvd", mu=1e-3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * wide.nbytes
    pull = wide.T @ (wide @ (x - found.x))
    assert distance(1e-6 * (L.matrix.T @ (L @ found.x)), pull) < 1e-6


@pytest.mark.parametrize("shape", [(300, 150), (64, 64), (5, 1)])
def test_reflectors_give_a_qr_factorization(shape):
    M = np.random.default_rng(0).standard_normal(shape)
    reflectors = Reflectors(np.array(M, order="F"))
    assert_orthonormal(reflectors.Q())
    assert distance(reflectors.Q() @ reflectors.R, M) < 1e-14


def test_the_floor_is_the_distance_from_the_rows():
    rows, prior = survey(SHAPE, 70)[0], np.linspace(0, 5, N)[:, None]
    floor = row_space_floor(as_model(rows), as_penalty(D, N), prior, X)
    for found, span in zip(floor, (np.c_[rows.T, prior], np.c_[rows.T, prior, np.ones(N)]), strict=True):
        assert found == pytest.approx(np.linalg.norm(linalg.null_space(span.T).T @ X))


@pytest.mark.parametrize("samples", [20, 70, 500])
@pytest.mark.parametrize("wrap", [np.asarray, aslinearoperator])
def test_rgsvd_says_why_no_l_is_enough_and_advises_what_helps(samples, wrap):
    rows = survey(SHAPE, 70)[0]
    b = rc.add_noise(rows @ X, 1e-2, seed=0)
    found = rc.solve(wrap(rows), b, D, method="rgsvd", samples=samples)
    exact = rc.solve(rows, b, D, mu=found.mu).x
    assert distance(rc.solve(rows, b, D, method="rgsvd", samples=70, mu=found.mu).x, exact) > 0.1
    assert "no l closes the gap. Try the method rsvd, or an exact method." in found.warnings[0]
    assert distance(rc.solve(rows, b, D, method="rsvd", samples=70, mu=found.mu).x, exact) < 1e-6


def test_with_the_identity_a_larger_l_is_all_that_a_wide_A_needs():
    assert "Try a larger l (samples), or an exact" in rc.solve(A, B, method="rgsvd", samples=5).warnings[0]
    assert not any("sketch" in text for text in rc.solve(A, B, method="rgsvd", samples=70).warnings)
