"""Matrices as their owners have them: projected, rounded, or small enough for Krylov to exhaust."""

import numpy as np
import pytest
from scipy import linalg, sparse

import regcore as rc
from regcore.core.operators.rounding import restore_null_space
from tests.oracles import distance, grid_differences, stacked

T = np.linspace(0, 1, 160)
A = 1 / (1 + (np.subtract.outer(np.linspace(0, 1, 48), T) / 0.06) ** 2) / 160
X = np.exp(-(((T - 0.6) / 0.12) ** 2))


def six_digits(M):
    return np.vectorize(lambda value: float(f"{value:.6g}"))(M)


SAVED = {"exactly": np.asarray, "single": np.float32, "six digits": six_digits}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("lost", [1, 7, 20])
@pytest.mark.parametrize(
    "options",
    [{}, {"rule": "gcv"}, {"method": "cgsvd"}, {"method": "rgsvd"}, {"method": "rsvd"}, {"nonnegative": True}],
)
def test_projected_data_give_the_solution_of_the_independent_rows(lost, saved, options):
    K = linalg.null_space(np.random.default_rng(lost).standard_normal((lost, 48)))
    b = rc.add_noise(A @ X, 0.03, seed=lost)
    found = rc.solve(SAVED[saved](K @ K.T @ A), SAVED[saved](K @ K.T @ b), **options)
    assert distance(found.x, rc.solve(K.T @ A, K.T @ b, **options).x) < 0.01


@pytest.mark.parametrize(
    "options",
    [
        {"L": rc.derivative(160, 2)},
        {"L": rc.derivative(160, 1), "method": "rsvd"},
        {"method": "krylov"},
        {"filter": "truncated"},
    ],
)
def test_an_average_reference(options):
    K, b = linalg.null_space(np.ones((1, 48))), rc.add_noise(A @ X, 0.03, seed=0)
    found = rc.solve(A - A.mean(axis=0), b - b.mean(), **options)
    assert distance(found.x, rc.solve(K.T @ A, K.T @ b, **options).x) < 0.02


@pytest.mark.parametrize("name", ["shaw", "wing", "baart", "gravity", "foxgood"])
def test_data_without_noise_are_not_taken_for_projected(name):
    problem = getattr(rc.problems, name)(64)
    assert rc.solve(problem.A, problem.b).residual_norm < 1e-11 * np.linalg.norm(problem.b)


def test_a_repeated_row_with_noise_of_its_own_still_counts():
    rows = np.vstack([A, A[:10]])
    b = rc.add_noise(rows @ X, 0.03, seed=0)
    mus = np.geomspace(1e-4, 1e-1, 600)
    hats = [rows @ np.linalg.solve(rows.T @ rows + mu**2 * np.eye(160), rows.T) for mu in mus[::3]]
    best = mus[::3][np.argmin([np.sum((b - H @ b) ** 2) / (58 - np.trace(H)) ** 2 for H in hats])]
    assert rc.solve(rows, b, rule="gcv").mu == pytest.approx(best, rel=0.04)


def test_rows_in_other_units_are_not_lost_at_a_mu_by_hand():
    scaled = np.diag([100, 10, 1, 1e-7])
    np.testing.assert_allclose(rc.solve(scaled, scaled @ np.ones(4), mu=0).x, 1)


@pytest.mark.parametrize("seed", range(5))
def test_accurate_data_of_a_repeated_column_or_on_a_background_are_not_taken_for_projected(seed):
    rng = np.random.default_rng(seed)
    tall = rng.standard_normal((30, 19))[:, [*range(19), 0]]
    assert distance(rc.solve(tall, tall.sum(axis=1)).x, np.ones(20)) < 1e-6
    rows, L = np.vstack([A, A[:10]]), rc.derivative(160, 1)
    b = rows @ X + 1e-5 * rng.standard_normal(58)
    assert rc.solve(rows, b + 293 * rows.sum(axis=1), L).mu == pytest.approx(rc.solve(rows, b, L).mu, rel=1e-3)


def rounded_penalties():
    rng = np.random.default_rng(0)
    uneven = np.gradient(np.eye(160), T + 0.004 * rng.random(160), axis=0) / 160
    weights, mesh = rng.uniform(0.5, 2, 160), grid_differences((16, 10)).toarray()
    return {
        "uneven": uneven,
        "second": np.gradient(uneven, T, axis=0)[np.r_[1:159, 1:159]] * rng.uniform(0.5, 2, (316, 1)) / 160,
        "weighted": mesh * weights,
        "laplacian": mesh.T @ (mesh * rng.uniform(0.5, 2, (len(mesh), 1))),
    }


@pytest.mark.parametrize("saved", ["single", "six digits"])
@pytest.mark.parametrize("name", rounded_penalties())
@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array])
def test_a_rounded_L_gives_the_solution_of_the_unrounded(name, saved, wrap):
    L, b = rounded_penalties()[name], rc.add_noise(A @ X, 0.03, seed=0) + 2 * A.sum(axis=1)
    for method in ("csvd", "cgsvd"):
        found, expected = (rc.solve(A, b, M, rule="lcurve", method=method) for M in (wrap(SAVED[saved](L)), L))
        assert found.mu == pytest.approx(expected.mu, rel=0.02)
        assert distance(found.x, expected.x) < 1e-3


def test_small_singular_values_that_were_meant_are_kept():
    mesh = np.pi * grid_differences((16, 10))
    damped = sparse.vstack([mesh, 1.234567e-7 * sparse.eye_array(160)])
    shifted = grid_differences((160,)).T @ grid_differences((160,)) + 1e-4 * sparse.eye_array(160)
    assert restore_null_space(shifted) is shifted
    for L in (damped, np.pi * rc.derivative(3000, 2, boundary="zero").tocsr()):
        L = sparse.csr_array(L.astype(np.float32), dtype=float)
        assert (restore_null_space(L) != L).nnz == 0


def test_krylov_that_fills_the_space_is_exact_and_says_nothing_of_convergence():
    rng = np.random.default_rng(0)
    tall = linalg.orth(rng.standard_normal((900, 340))) * np.r_[np.linspace(2, 0.1, 280), np.geomspace(0.1, 1e-4, 60)]
    b = tall @ rng.standard_normal(340) + 1e-5 * rng.standard_normal(900)
    found = rc.solve(tall, b, method="krylov")
    assert distance(found.x, stacked(tall, np.eye(340), b, found.mu)) < 1e-8
    assert not any("converged" in text for text in found.warnings)


def test_a_rule_that_the_solver_cannot_offer_is_left_out_of_the_alternatives():
    photo = rc.problems.blur(48, psf=np.tri(3))
    found = rc.invert(photo.A, rc.add_noise(photo.b, 0.02, seed=0), rc.gradient((48, 48)), mu=0.3)
    assert "robust-gcv" in found.alternatives
    assert "gml" not in found.alternatives


def test_a_band_that_cannot_be_computed_does_not_cost_the_solution(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("regcore.core.families.uncertainty.LinearUncertainty.pointwise_std", exhausted)
    found = rc.invert(A, A @ X, mu=1e-3)
    assert np.isnan(found.lower).all()
    assert distance(found.x, stacked(A, np.eye(160), A @ X, 1e-3)) < 1e-9
