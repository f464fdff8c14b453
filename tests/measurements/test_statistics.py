"""Error bars where the user knows the noise, against the normal equations."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import regcore as rc
from tests.oracles import distance

PROBLEM, L = rc.problems.gravity(50), rc.derivative(50, 1)
A, D, PLACES = PROBLEM.A, L.toarray(), np.arange(50)
C = 0.02**2 * 0.7 ** np.abs(PLACES[:, None] - PLACES) * np.outer(1 + PROBLEM.t, 1 + PROBLEM.t)
B = PROBLEM.b + np.linalg.cholesky(C) @ np.random.default_rng(0).standard_normal(50)


def inverse(A, D, C, mu):
    """The matrix that takes b to x."""
    weighted = np.linalg.solve(C, A).T
    return np.linalg.solve(weighted @ A + mu**2 * D.T @ D, weighted)


def half_width(G, C):
    return 1.96 * np.sqrt(np.diag(G @ C @ G.T))


@pytest.mark.parametrize("method", ["auto", "cgsvd", "krylov"])
@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array, aslinearoperator])
def test_a_full_covariance_gives_generalized_least_squares(kind, method):
    result, G = rc.invert(kind(A), B, L, covariance=C, mu=3, method=method), inverse(A, D, C, 3)
    assert distance(result.x, G @ B) < 1e-4
    assert distance(result.covariance, G @ C @ G.T) + distance(result.resolution, G @ A) < 1e-7
    assert distance(result.upper - result.x, half_width(G, C)) < 0.02
    assert result.warnings == []


@pytest.mark.parametrize(("entries", "tolerance"), [(10**6, 1e-6), (0, 0.25)])
def test_the_band_of_krylov_holds_the_noise_outside_its_subspace(entries, tolerance, monkeypatch):
    monkeypatch.setattr("regcore.measurements.fitting.fit.EXACT_ENTRIES", entries)
    mild, white = 0.6 * np.eye(300) + 0.2 * (np.eye(300, k=1) + np.eye(300, k=-1)), np.eye(300)
    b = mild @ np.sin(np.arange(300) / 20) + np.random.default_rng(0).standard_normal(300)
    result = rc.invert(mild, b, sigma=1, absolute_sigma=True, method="krylov", mu=0.3)
    assert distance(result.upper - result.x, half_width(inverse(mild, white, white, 0.3), white)) < tolerance


def test_covariance_and_resolution_allow_for_a_baseline():
    result = rc.invert(A, B + 2, covariance=C, baseline=True, mu=1)
    G = inverse(np.c_[A, np.ones(50)], np.eye(50, 51), C, 1)
    assert distance(np.r_[result.x, result.baseline], G @ (B + 2)) < 1e-7
    assert distance(result.covariance, (G @ C @ G.T)[:50, :50]) + distance(result.resolution, G[:50] @ A) < 1e-7


def test_the_covariance_of_a_curve_follows_its_points():
    order, s = np.random.default_rng(1).permutation(50), np.linspace(0, 1, 50)
    options = {"width": 0.1, "points": 30, "mu": 2, "t_min": 0, "t_max": 1}
    shuffled = rc.invert_curve(
        s[order], B[order], "gaussian", covariance=C[np.ix_(order, order)], s_range=(0.1, 2), **options
    )
    cut = rc.invert_curve(s[5:], B[5:], "gaussian", covariance=C[5:, 5:], **options)
    assert distance(shuffled.x, cut.x) + distance(shuffled.covariance, cut.covariance) < 1e-8
    diagonal = rc.invert_curve(s, B, "gaussian", covariance=np.diag(np.diag(C)), **options)
    assert (
        distance(
            diagonal.upper,
            rc.invert_curve(s, B, "gaussian", sigma=np.diag(C) ** 0.5, absolute_sigma=True, **options).upper,
        )
        < 1e-8
    )


def test_absolute_sigma_changes_the_band_and_not_the_solution():
    b = PROBLEM.b + 0.02 * np.random.default_rng(2).standard_normal(50)
    scaled, absolute = (rc.invert(A, b, L, sigma=0.2, absolute_sigma=flag) for flag in (False, True))
    white = 0.04 * np.eye(50)
    expected = half_width(inverse(A, D, white, absolute.solution.mu), white)
    assert np.array_equal(scaled.x, absolute.x)
    assert distance(absolute.upper - absolute.x, expected) < 1e-7
    assert distance(1.96 * np.diag(scaled.covariance) ** 0.5, scaled.noise * expected) < 1e-7
    assert absolute.noise == scaled.noise == pytest.approx(0.1, rel=0.3)
    assert any("scatter" in warning for warning in absolute.warnings)


@pytest.mark.parametrize("rows", [3, 6, 12, 40])
def test_data_that_cannot_show_their_noise_leave_sigma_as_it_is(rows):
    rng, white = np.random.default_rng(rows), 0.01 * np.eye(rows)
    for _ in range(5):
        few = rng.standard_normal((rows, 100))
        result = rc.invert(few, few @ rng.standard_normal(100) + 0.1 * rng.standard_normal(rows), sigma=0.1, mu=1)
        assert distance(result.upper - result.x, half_width(inverse(few, np.eye(100), white, 1), white)) < 1e-7
        assert (result.noise, result.warnings) == (1, [])


def test_a_rule_that_misses_few_data_by_far_is_told_to_aim_at_their_noise():
    t, rng = np.linspace(0, 1, 30), np.random.default_rng(5)
    few, x = np.exp(-(((np.linspace(0, 1, 5)[:, None] - t) / 0.15) ** 2)) / 5, np.exp(-(((t - 0.5) / 0.15) ** 2))
    given = few, few @ x + 0.01 * rng.standard_normal(5), rc.derivative(30, 1)
    assert any("discrepancy" in warning for warning in rc.invert(*given, sigma=0.01).warnings)
    assert distance(rc.invert(*given, sigma=0.01, rule="discrepancy").x, x) < 0.25


def test_few_data_refute_sigma_only_by_what_no_x_can_fit():
    line = np.c_[np.ones(7), np.arange(7)]
    exact, result = (rc.invert(line, line @ [1, 2] + size * (-1) ** np.arange(7), sigma=0.01, mu=0) for size in (0, 1))
    assert distance(exact.covariance, 1e-4 * np.linalg.inv(line.T @ line)) < 1e-8
    assert distance(result.covariance, 48 / 35 * np.linalg.inv(line.T @ line)) < 0.1
    assert any("scatter 1.2e+02 times" in warning for warning in result.warnings)


@pytest.mark.parametrize("options", [{}, {"nonnegative": True}, {"rule": "gcv"}, {"method": "krylov"}])
@pytest.mark.parametrize(("n", "shift"), [(60, 2), (28, 4)])
def test_empty_bins_do_not_pass_for_exact_data(n, shift, options):
    rng, top, second = np.random.default_rng(3), n // 2, np.diff(np.eye(n), 2, axis=0)
    blur = 0.6 * np.eye(n, k=shift) + 0.2 * (np.eye(n, k=shift - 1) + np.eye(n, k=shift + 1))
    x, ratios, warned = 500 * np.exp(-(((np.arange(n) - top) / (n / 10)) ** 2)), [], 0
    variances = np.diag(np.maximum(blur @ x, 1))
    for _ in range(9):
        counts = rng.poisson(blur @ x)
        result = rc.invert(blur, counts, rc.derivative(n, 2), sigma="poisson", **options)
        width = half_width(inverse(blur, second, variances, result.solution.mu), variances)[top]
        least = min(distance(inverse(blur, second, variances, mu) @ counts, x) for mu in np.geomspace(1e-3, 1, 13))
        ratios.append([(result.upper - result.x)[top] / width, distance(result.x, x) / least])
        warned += any("scatter" in warning for warning in result.warnings)
    width, error = np.median(ratios, axis=0)
    assert width == pytest.approx(1, abs=0.25)
    assert error < 2.5
    assert not warned


@pytest.mark.parametrize("options", [{}, {"method": "krylov"}])
def test_a_few_counts_among_many_empty_bins_are_still_seen(options):
    place = np.arange(200)
    blur, x = np.exp(-((place[:, None] - place) ** 2) / 18) / 7.52, 20 * np.exp(-((place - 30) ** 2) / 18)
    for seed in range(4):
        result = rc.invert(blur, np.random.default_rng(seed).poisson(blur @ x), sigma="poisson", **options)
        assert distance(result.x, x) < 0.6
        assert 1 <= result.noise < 1.5


def test_a_decay_that_has_died_away_has_the_noise_of_counts():
    s = np.arange(600.0)
    counts = np.random.default_rng(4).poisson(3000 * np.exp(-s / 8))
    result = rc.invert_curve(s, counts, "exponential", sigma="poisson", nonnegative=True)
    peak = max(result.peaks, key=lambda peak: peak.area)
    assert result.noise == pytest.approx(1, abs=0.1)
    assert peak.position_interval[0] < 8 < peak.position_interval[1]
    assert result.warnings == []


@pytest.mark.parametrize("name", ["covariance", "resolution"])
@pytest.mark.parametrize(
    ("options", "cause"), [({"nonnegative": True}, "x ≥ 0"), ({"norm": 1}, "1-norm"), ({"filter": "cgls"}, "CGLS")]
)
def test_a_solution_that_is_not_linear_says_that_it_has_no_matrix(options, cause, name):
    with pytest.raises(ValueError, match=f"{cause}, x does not depend linearly on b, so it has no {name} matrix"):
        getattr(rc.invert(A, B, L, **options), name)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"covariance": np.triu(C)}, "covariance is not symmetric"),
        ({"covariance": C - 0.9 * np.diag(np.diag(C))}, "covariance is not positive definite"),
        ({"covariance": np.cov(np.random.default_rng(0).standard_normal((50, 50)))}, "not positive definite"),
        ({"covariance": -C}, "covariance is not positive definite"),
        ({"covariance": np.diag(C)}, "Give standard deviations as sigma"),
        ({"covariance": C, "sigma": 1}, "not both"),
        ({"sigma": C}, "Give a matrix as covariance"),
        ({"absolute_sigma": True}, "no sigma"),
    ],
)
def test_bad_noise_is_refused_by_name(options, words):
    with pytest.raises(ValueError, match=words):
        rc.invert(A, B, **options)
    with pytest.raises(ValueError, match=words):
        rc.invert_curve(PLACES, B, "exponential", **options)


@pytest.mark.parametrize("divisor", [100, 1e4])
def test_normalized_counts_are_not_taken_for_few(divisor):
    s = np.linspace(0, 30, 600)
    counts = np.random.default_rng(0).poisson(6000 * np.exp(-s) + 4000 * np.exp(-s / 3))
    result = rc.invert_curve(s, counts / divisor, "exponential", sigma="poisson", nonnegative=True)
    assert [peak.position for peak in result.peaks if peak.required] == pytest.approx([1, 3], rel=0.05)
    assert any("The data scatter" in warning for warning in result.warnings)
