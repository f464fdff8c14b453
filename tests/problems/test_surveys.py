"""The gravity surveys, and the penalties of their grids."""

import numpy as np
import pytest
from scipy import integrate

import regcore as rc
from regcore.core.factorizations.orthogonal import wide_svd
from regcore.core.minimizers.preconditioners import make_preconditioner
from regcore.core.operators.model import as_model
from tests.oracles import distance, grid_differences, stacked


def pull_of_a_square(depth, row, column):
    """The solid angle that the unit square subtends at a station."""
    corners = [(u, v) for u in (row, 1 - row) for v in (column, 1 - column)]
    return sum(np.arctan(u * v / (depth * np.sqrt(u**2 + v**2 + depth**2))) for u, v in corners)


@pytest.mark.parametrize("matrix_free", [False, True])
def test_an_even_sheet_pulls_with_its_solid_angle(matrix_free):
    pulls = (rc.problems.gravity2d(30, 0.2, matrix_free=matrix_free).A @ np.ones(900)).reshape(30, 30)
    t = (np.arange(30) + 0.5) / 30
    np.testing.assert_allclose(pulls, pull_of_a_square(0.2, t[:, None], t), rtol=2e-3)


def test_deep_layers_pull_as_quadrature_says():
    volume, density = rc.problems.gravity3d(12, layers=8), np.zeros((12, 12, 8))
    density[:, :, 3:] = 1
    expected = integrate.quad(pull_of_a_square, 3.5 / 12, 8.5 / 12, (2.5 / 12, 7.5 / 12))[0]
    assert (volume.A @ density.ravel()).reshape(volume.data_shape)[2, 7] == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("n", [8, 13])
def test_fft_products_equal_the_dense_sheet(n):
    assert distance(rc.problems.gravity2d(n, matrix_free=True).A @ np.eye(n * n), rc.problems.gravity2d(n).A) < 1e-13


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: rc.problems.gravity2d(200), "matrix_free=True"),
        (lambda: rc.problems.gravity2d(513, matrix_free=True), "512"),
        (lambda: rc.problems.gravity3d(100), "Lower n or layers"),
        (lambda: rc.gradient((3, 3, 3, 3)), "needs axes"),
        (lambda: rc.gradient((3, 3), axes=(0, 0)), "only once"),
        (lambda: rc.gradient((3, 3), axes=(2,)), "axes"),
        (lambda: rc.gradient((3, 3, 3), spacing=(1, 1, 2)), "along 2 axes"),
        (lambda: rc.laplacian((3, 3), spacing=0), "spacing"),
        (lambda: rc.gradient((3, 4), spacing=(np.ones(2), np.ones(3))), "each step in spacing"),
        (lambda: rc.laplacian((3, 3), spacing=1e-200), "spacing"),
    ],
)
def test_limits_are_refused_by_name(attempt, cause):
    with pytest.raises(ValueError, match=cause):
        attempt()


@pytest.mark.parametrize(
    ("shape", "steps"), [((7,), (2,)), ((4, 5), (1, 3)), ((3, 4, 5), (1, 2, 0.5)), ((2, 3, 2, 3), None)]
)
@pytest.mark.parametrize("order", [1, 2])
def test_penalties_on_any_grid(shape, steps, order):
    G, rng = grid_differences(shape, steps).toarray(), np.random.default_rng(0)
    L = (rc.gradient, rc.laplacian)[order - 1](shape, axes=range(len(shape)), spacing=steps or 1)
    expected = G if order == 1 else G.T @ G
    np.testing.assert_allclose(L.toarray(), expected, atol=1e-13)
    A, z = rng.standard_normal((6, G.shape[1])), rng.standard_normal(len(expected))
    np.testing.assert_allclose(L.times(A[0]), expected @ A[0], atol=1e-12)
    np.testing.assert_allclose(L.adjoint_times(z), z @ expected, atol=1e-12)
    for method in ("csvd", "krylov"):
        assert (
            distance(rc.solve(A, np.arange(6), L, mu=0.3, method=method).x, stacked(A, expected, np.arange(6), 0.3))
            < 5e-3
        )


def test_total_variation_of_a_volume_is_isotropic():
    L, x = rc.gradient((3, 4, 5), axes=(0, 1, 2)), np.random.default_rng(0).random((3, 4, 5))
    steps = [np.diff(x, axis=axis, append=x.take([-1], axis)) for axis in range(3)]
    assert L.one_norm(L @ x.ravel()) == pytest.approx(np.linalg.norm(steps, axis=0).sum())


def test_a_large_wide_volume_is_solved_exactly():
    volume = rc.problems.gravity3d(17, layers=4)
    b, L = rc.add_noise(volume.b, 0.01, seed=0), rc.gradient(volume.image_shape, axes=(0, 1, 2))
    found = rc.solve(volume.A, b, L, method="cgsvd", mu=1e-3)
    assert distance(1e-6 * (L.T @ (L @ found.x)), (b - volume.A @ found.x) @ volume.A) < 1e-7


@pytest.mark.parametrize(("options", "warns"), [({}, True), ({"axes": (0, 1)}, False), ({"axes": (0, 1, 2)}, False)])
def test_a_volume_is_not_taken_for_colours_in_silence(options, warns):
    volume = rc.problems.gravity3d(8, layers=5)
    found = rc.solve(volume.A, volume.b, 2 * rc.gradient(volume.image_shape, **options), mu=0.1)
    assert any("axes=(0, 1, 2)" in text for text in found.warnings) == warns


def test_krylov_starts_near_the_right_mu_on_a_fine_map():
    sheet, G = rc.problems.gravity2d(200, matrix_free=True), rc.gradient((200, 200))
    found = rc.solve(sheet.A, rc.add_noise(sheet.b, 0.01, seed=0), G)
    assert distance(found.x, sheet.x) < 0.02
    assert found.mu / 3 < make_preconditioner(as_model(sheet.A), G).first_mu < 10 * found.mu


@pytest.mark.parametrize("rank", [150, 40, 0])
def test_the_svd_of_a_wide_matrix_is_orthonormal_at_any_rank(rank):
    rng = np.random.default_rng(0)
    M = rng.standard_normal((150, rank)) * np.logspace(0, -12, rank) @ rng.standard_normal((rank, 400))
    U, sigma, Vt = wide_svd(M)
    np.testing.assert_allclose(U * sigma @ Vt, M, atol=1e-11)
    np.testing.assert_allclose(Vt @ Vt.T, np.eye(150), atol=1e-13)
