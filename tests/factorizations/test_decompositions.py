import numpy as np
import pytest
from scipy import linalg

import regcore as rc
from regcore.core.factorizations.orthogonal import Complement, range_basis, thin_qr, thin_svd, triangle
from tests.oracles import assert_orthonormal, distance, of_rank


def assert_gsvd(A, L):
    U, V, G, C, S = result = rc.gsvd(A, L)
    size = np.linalg.norm(G, axis=0)
    assert np.abs((A @ G - U @ C) / size).max() <= 1e-13 * np.linalg.norm(A)
    assert np.abs((L @ G - V @ S) / size).max() <= 1e-13 * np.linalg.norm(L)
    assert_orthonormal(U)
    assert_orthonormal(V)
    np.testing.assert_allclose(C.T @ C + S.T @ S, np.eye(G.shape[1]), atol=1e-14)
    return result


@pytest.mark.parametrize("seed", range(40))
def test_gsvd_of_any_shape_and_rank(seed):
    rng = np.random.default_rng(seed)
    m, n, p = rng.integers(1, 14, 3)
    A, L = of_rank(rng, m, n, rng.integers(1, 14)), of_rank(rng, p, n, rng.integers(1, 14))
    result = assert_gsvd(A, L)
    assert result.G.shape == (n, np.linalg.matrix_rank(np.vstack([A, L])))
    assert np.all(np.diff(np.arctan2(result.s, result.c)) > -1e-12)


@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
@pytest.mark.parametrize("order", range(4))
def test_gsvd_stays_orthonormal_where_c_and_s_are_tiny(order, scale):
    assert_gsvd(scale * rc.problems.shaw(150).A, rc.derivative(150, order).toarray())


@pytest.mark.parametrize("shape", [(30, 80), (80, 30), (50, 50)])
def test_rsvd_recovers_a_matrix_of_low_rank(shape):
    A = of_rank(np.random.default_rng(0), *shape, 7)
    U, S, Vh = rc.rsvd(A, 10)
    assert_orthonormal(U)
    assert_orthonormal(Vh.T)
    assert distance(U * S @ Vh, A) < 1e-13
    np.testing.assert_allclose(S[:7], np.linalg.svd(A, compute_uv=False)[:7])
    assert len(rc.rsvd(A, 1000).S) == min(shape)


def test_power_iterations_sharpen_a_slowly_decaying_spectrum():
    A = np.diag(np.arange(1.0, 201) ** -0.5)
    errors = [distance(rc.rsvd(A, 20, power_iterations=q).S[:10], np.diag(A)[:10]) for q in (0, 1, 3)]
    assert errors[0] > 5 * errors[1] > 25 * errors[2]


def test_a_seed_repeats_and_the_noise_is_not_in_the_sketch():
    assert np.array_equal(rc.rsvd(np.eye(400), 3, seed=5).Vh, rc.rsvd(np.eye(400), 3, seed=5).Vh)
    noise = rc.add_noise(np.ones(400), 1, seed=5) - 1
    assert np.linalg.norm(rc.rsvd(np.eye(400), 3, seed=5).Vh @ noise) < 0.3 * np.linalg.norm(noise)


def test_qr_by_bands_of_a_rank_deficient_matrix():
    M = of_rank(np.random.default_rng(0), 9001, 6, 4)
    Q, R = thin_qr(M)
    assert_orthonormal(Q)
    assert distance(Q @ R, M) < 1e-14
    assert distance(triangle(M).T @ triangle(M), M.T @ M) < 1e-14


@pytest.mark.parametrize("B", [np.eye(7, 2), np.random.default_rng(0).standard_normal((7, 3))])
def test_the_complement_is_orthonormal_and_orthogonal_to_its_columns(B):
    P = Complement(B).extend(np.eye(7 - B.shape[1]))
    assert_orthonormal(P)
    np.testing.assert_allclose(B.T @ P, 0, atol=1e-14)
    np.testing.assert_allclose(Complement(B).restrict(np.eye(7)), P.T, atol=1e-14)


@pytest.mark.parametrize("rows", [900, 9000])
@pytest.mark.parametrize("digits", [0, 3, 6, 7, 8, 9, 12, 20])
def test_a_thin_qr_is_as_accurate_as_householders_at_any_condition(rows, digits):
    rng = np.random.default_rng(digits)
    M = (rng.standard_normal((rows, 30)) * np.logspace(0, -digits, 30)) @ rng.standard_normal((30, 30))
    M *= 10.0 ** rng.integers(-12, 1, 30)
    Q, R = thin_qr(M)
    assert_orthonormal(Q, 1e-14)
    assert np.all(np.linalg.norm(Q @ R - M, axis=0) < 1e-14 * np.linalg.norm(M, axis=0))
    unit = M / np.linalg.norm(M, axis=0)
    for sigma in (linalg.svdvals(triangle(unit)), thin_svd(unit)[1]):
        np.testing.assert_allclose(sigma, linalg.svdvals(unit), rtol=0, atol=5e-14)


def awkward_blocks():
    rng = np.random.default_rng(0)
    yield pytest.param(of_rank(rng, 900, 40, 40) * np.logspace(0, -30, 40), id="graded")
    yield pytest.param(of_rank(rng, 9000, 40, 7), id="rank 7")
    yield pytest.param(np.zeros((900, 40)), id="zero")
    yield pytest.param(np.eye(900, 40) - np.tri(900, 40, -1), id="ill-conditioned lower factor")
    yield pytest.param(np.vstack([np.eye(20) - np.tri(20, k=-1), np.zeros((880, 20))]), id="the same, less so")


@pytest.mark.parametrize("M", list(awkward_blocks()))
def test_a_range_basis_is_orthonormal_and_nested(M):
    Q = range_basis(M)
    assert_orthonormal(Q, 1e-12)
    assert np.all(np.linalg.norm(Q @ np.triu(Q.T @ M) - M, axis=0) <= 1e-12 * np.linalg.norm(M, axis=0))
