import numpy as np
import pytest
from scipy import ndimage, sparse

import regcore as rc
from regcore.core.operators.catalogue import PENALTIES, as_penalty
from tests.oracles import assert_orthonormal, distance


@pytest.mark.parametrize("order", [1, 2, 3])
def test_differences_equal_numpys(order):
    x = np.random.default_rng(0).standard_normal(9)
    np.testing.assert_allclose(rc.derivative(9, order) @ x, np.diff(x, order))
    np.testing.assert_allclose(rc.derivative(9, order, boundary="zero") @ x, np.diff(np.pad(x, 1), order))
    np.testing.assert_allclose(rc.derivative(9, order, boundary="periodic") @ x, np.diff(np.r_[x, x[:order]], order))
    blend = np.sum((rc.sobolev(9, order, length=0.5) @ x) ** 2)
    assert blend == pytest.approx(x @ x + np.sum((4.5**order * np.diff(x, order)) ** 2))


def test_image_differences_equal_numpys_and_scipys():
    image = np.random.default_rng(0).random((5, 7))
    expected = np.r_[np.diff(image, axis=0).ravel(), np.diff(image, axis=1).ravel()]
    np.testing.assert_allclose(rc.gradient((5, 7)) @ image.ravel(), expected)
    np.testing.assert_allclose(rc.laplacian((5, 7)) @ image.ravel(), -ndimage.laplace(image, mode="reflect").ravel())


@pytest.mark.parametrize(
    "L", [*(entry.build(30) for entry in PENALTIES.values()), rc.gradient((5, 6)), rc.laplacian((5, 2, 3))]
)
@pytest.mark.parametrize("form", ["itself", "dense", "sparse"])
def test_the_inverse_is_the_pseudoinverse(L, form):
    dense = L.toarray()
    inverse = as_penalty({"itself": L, "dense": dense, "sparse": sparse.coo_matrix(dense)}[form], 30).inverse
    lift, pseudo = inverse.lift(np.eye(inverse.width)), np.linalg.pinv(dense, rcond=1e-12)
    assert distance(lift @ lift.T, pseudo @ pseudo.T) < 1e-9
    assert distance(inverse.lift_adjoint(np.eye(30)), lift.T) < 1e-9
    assert inverse.null_space.shape[1] == 30 - np.linalg.matrix_rank(dense)
    assert_orthonormal(inverse.null_space)
    np.testing.assert_allclose(dense @ inverse.null_space, 0, atol=1e-12)


def test_a_large_sparse_penalty_of_the_users_own_equals_the_running_sums():
    n = 30_000
    problem = rc.problems.gravity(n, matrix_free=True)
    b, own = (
        rc.add_noise(problem.b, 1e-4, seed=0),
        sparse.diags_array([1.0, -2, 1], offsets=[0, 1, 2], shape=(n - 2, n)),
    )
    expected = rc.solve(problem.A, b, rc.derivative(n, 2), method="rsvd", samples=30)
    assert distance(rc.solve(problem.A, b, own, method="rsvd", samples=30, mu=expected.mu).x, expected.x) < 1e-5


def test_a_large_rank_deficient_sparse_penalty_equals_the_cosine_route():
    problem, L = rc.problems.blur(60, width=12), rc.gradient((60, 60))
    found = rc.solve(problem.A, problem.b, L.matrix, method="rsvd", samples=120, mu=0.1)
    assert distance(found.x, rc.solve(problem.A, problem.b, L, mu=0.1).x) < 1e-6
