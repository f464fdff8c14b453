"""What users of SciPy and PyLops try first."""

import numpy as np
import pylops
import pytest
from scipy import sparse
from scipy.optimize import lsq_linear
from scipy.sparse.linalg import aslinearoperator

import regcore as rc
from tests.oracles import distance, one_norm, stacked

SHAW, L = rc.problems.shaw(40), rc.derivative(40, 1)
A, B, D = SHAW.A, rc.add_noise(SHAW.b, 1e-2, seed=0), L.toarray()
GUESS = 0.5 * np.sin(np.linspace(0, 9, 40))
SCAN = rc.problems.tomography(8, angles=5)
BLUR = rc.problems.blur(image=np.random.default_rng(0).random((12, 9)), width=1)


@pytest.mark.parametrize("method", ["auto", "csvd", "cgsvd", "krylov"])
def test_a_guess_is_what_the_penalty_pulls_toward(method):
    found = rc.solve(A, B, L, x0=GUESS, mu=0.3, method=method)
    expected = np.linalg.lstsq(np.vstack([A, 0.3 * D]), np.r_[B, 0.3 * D @ GUESS], rcond=None)[0]
    assert distance(found.x, expected) < 1e-5
    assert found.residual_norm == pytest.approx(np.linalg.norm(A @ found.x - B))


def test_with_a_guess_it_is_still_x_that_cannot_be_negative():
    b = B - 0.8 * B.mean()
    expected = lsq_linear(np.vstack([A, 0.3 * D]), np.r_[b, 0.3 * D @ GUESS], (0, np.inf), "bvls", tol=1e-14).x
    assert expected.min() == pytest.approx(0, abs=1e-12)
    assert distance(rc.solve(A, b, L, x0=GUESS, mu=0.3, nonnegative=True).x, expected) < 1e-7


def test_a_guess_under_the_one_norm():
    x = rc.solve(A, B, L, x0=GUESS, mu=0.3, norm=1).x
    value = np.sum((A @ x - B) ** 2) + 0.09 * np.abs(D @ (x - GUESS)).sum()
    assert value == pytest.approx(one_norm(A, D, B - A @ GUESS, 0.3), rel=1e-5)


def test_a_guess_that_already_fits_is_kept_and_said_to_be():
    found = rc.solve(A, B, x0=SHAW.x)
    assert distance(found.x, SHAW.x) < 0.02
    assert "little more than the guess" in found.warnings[0]


def test_a_guess_that_fits_exactly_does_not_blame_the_constraint():
    assert not any("nonnegative" in text for text in rc.solve(A, SHAW.b, x0=SHAW.x, nonnegative=True).warnings)


def test_the_band_of_an_inversion_lies_round_x_and_not_round_its_distance_from_the_guess():
    found = rc.invert(A, B, L, x0=GUESS + 50, mu=0.3)
    assert np.all((found.lower <= found.x) & (found.x <= found.upper))
    assert np.max(found.upper - found.lower) < 5


@pytest.mark.parametrize("scaled", [3 * L, L * 3, np.float64(3) * L, -L * 3, L / (1 / 3), 3 * L.tocsr()])
@pytest.mark.parametrize("method", ["csvd", "cgsvd", "krylov"])
def test_a_multiple_of_L(scaled, method):
    assert distance(rc.solve(A, B, scaled, mu=0.1, method=method).x, stacked(A, 3 * D, B, 0.1)) < 1e-5


def test_a_multiple_of_the_gradient_still_gives_isotropic_total_variation():
    G = rc.gradient((12, 9))
    found, expected = rc.solve(BLUR.A, BLUR.b, 4 * G, norm=1, mu=0.05), rc.solve(BLUR.A, BLUR.b, G, norm=1, mu=0.1)
    assert distance(found.x, expected.x) < 5e-3


def test_L_mixes_with_matrices():
    np.testing.assert_array_equal((L.T @ L).toarray(), D.T @ D)
    np.testing.assert_array_equal(np.asarray(L), D)
    np.testing.assert_array_equal((L + L - 3 * L)[1:].toarray(), -D[1:])
    np.testing.assert_array_equal(L[2:5].toarray(), D[2:5])
    np.testing.assert_allclose(aslinearoperator(L).T @ L.dot(B), D.T @ D @ B, atol=1e-13)
    np.testing.assert_array_equal(sparse.vstack([L.tocsr(), sparse.eye(40)]).toarray(), np.vstack([D, np.eye(40)]))


def test_b_may_keep_the_shape_of_its_image():
    image = rc.add_noise(BLUR.b.reshape(12, 9), 0.01, seed=0)
    np.testing.assert_array_equal(image.ravel(), rc.add_noise(BLUR.b, 0.01, seed=0))
    np.testing.assert_array_equal(rc.solve(BLUR.A, image, mu=0.1).x, rc.solve(BLUR.A, image.ravel(), mu=0.1).x)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: rc.solve(BLUR.A, np.ones((9, 12))), "12"),
        (lambda: rc.solve(A, B, x0=np.ones(7)), "x0"),
        (lambda: rc.solve(A, B, x0="zero"), "x0"),
        (lambda: rc.solve(A, B, lambda x: x), "L"),
        (lambda: rc.solve(lambda x: x, B), "A"),
        (lambda: rc.solve(SCAN.A, SCAN.b.reshape(SCAN.data_shape).T), "shape"),
        (lambda: rc.invert(SCAN.A, SCAN.b.reshape(SCAN.data_shape).T), "shape"),
        (lambda: rc.solve(pylops.Identity((4, 6)), np.ones((6, 4))), "shape"),
        (lambda: rc.solve(BLUR.A, BLUR.b, rc.gradient((12, 9)), x0=np.ones((8, 5))), r"shape \(12, 9\)"),
        (lambda: rc.solve(BLUR.A, BLUR.b, rc.gradient((8, 5))), "image_shape"),
        (lambda: L + 1, "matrix"),
        (lambda: L * L, "write @"),
        (lambda: L / 0, "other than 0"),
    ],
)
def test_what_cannot_work_is_refused_in_words(attempt, cause):
    with pytest.raises(ValueError, match=cause):
        attempt()
