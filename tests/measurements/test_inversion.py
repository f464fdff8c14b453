import numpy as np
import pytest
from scipy import sparse, stats

import regcore as rc
from tests.oracles import distance, peaks, stacked


def decay(points=3000, seed=0):
    s = np.linspace(0, 3, points)
    clean = 0.6 * np.exp(-s / 0.03) + 0.4 * np.exp(-s / 0.5)
    return s, clean, clean + 0.002 * np.random.default_rng(seed).standard_normal(points)


@pytest.mark.parametrize("seed", range(3))
def test_two_decay_times_are_found(seed):
    s, _, b = decay(seed=seed)
    result = rc.invert_curve(s, b, "exponential", nonnegative=True)
    np.testing.assert_allclose(peaks(result.t, result.x), [0.03, 0.5], rtol=0.15)
    assert np.trapezoid(result.x, np.log(result.t)) == pytest.approx(1, rel=0.02)
    assert result.noise == pytest.approx(0.002, rel=0.05)
    assert result.warnings == []


def test_uneven_descending_data_are_differentiated():
    rng = np.random.default_rng(0)
    s = np.sort(rng.uniform(2, 8, 300))[::-1]
    b = 5 + np.sin(s) + 0.005 * rng.standard_normal(300)
    result, ascending = rc.invert_curve(s, b, "integral"), rc.invert_curve(s[::-1], b[::-1], "integral")
    assert distance(result.x, np.cos(result.t)) < 0.05
    np.testing.assert_allclose(result.x, ascending.x, atol=1e-9)
    assert np.abs(result.fit - 5 - np.sin(s)).max() < 0.01


@pytest.mark.parametrize("convert", [np.asarray, sparse.csr_array])
def test_weights_and_a_free_baseline_equal_stacked_least_squares(convert):
    rng = np.random.default_rng(0)
    A, b, sigma = rng.standard_normal((30, 12)), rng.standard_normal(30) - 4, rng.uniform(0.5, 2, 30)
    L = rc.derivative(12, 1).toarray()
    expected = stacked(np.c_[A, np.ones(30)] / sigma[:, None], np.c_[L, np.zeros(11)], b / sigma, 0.7)
    result = rc.invert(convert(A), b, L, sigma=sigma, baseline=True, mu=0.7)
    assert distance(np.r_[result.x, result.baseline], expected) < 1e-10
    assert rc.invert(convert(A), b, L, baseline=True, nonnegative=True).baseline < -3
    assert "discrepancy" in result.alternatives


def test_wrong_standard_deviations_are_doubted():
    s, _, b = decay(300)
    assert rc.invert_curve(s, b, "exponential", sigma=0.002, nonnegative=True).warnings == []
    for sigma in (1e-4, 0.05):
        assert "standard deviations" in rc.invert_curve(s, b, "exponential", sigma=sigma).warnings[-1]


def test_a_blurred_peak_on_a_baseline():
    s = np.linspace(0, 10, 200)
    b = rc.add_noise(2 + stats.norm.pdf(s, 5, 0.5), 1e-3, seed=0)
    assert rc.invert_curve(s, b, "gaussian", width=0.3, baseline=True, nonnegative=True).baseline == pytest.approx(
        2, abs=0.02
    )
    assert "only up to" in rc.invert_curve(s, b, "gaussian", width=0.3, baseline=True).warnings[-1]


def test_the_band_covers_the_noise_free_solution_95_times_in_100():
    problem, L = rc.problems.phillips(60), rc.derivative(60, 2)
    centre, rng = stacked(problem.A, L.toarray(), problem.b, 0.5), np.random.default_rng(0)
    results = [rc.invert(problem.A, problem.b + 0.05 * rng.standard_normal(60), L, mu=0.5) for _ in range(200)]
    assert np.mean([(r.lower <= centre) & (centre <= r.upper) for r in results]) == pytest.approx(0.95, abs=0.025)


def test_the_constrained_band_covers_about_as_often():
    s, clean, _ = decay(300)
    options = {"nonnegative": True, "mu": 0.005, "points": 50}
    centre = rc.invert_curve(s, clean, "exponential", **options).x
    results = [rc.invert_curve(s, decay(300, seed)[2], "exponential", **options) for seed in range(80)]
    assert 0.88 < np.mean([((r.lower <= centre) & (centre <= r.upper))[centre > 0] for r in results]) < 0.99


def test_a_kernel_that_does_not_fit_leaves_a_residual_that_is_not_white():
    s, _, b = decay(500)
    assert any("far from white" in w for w in rc.invert_curve(s, b + 0.02 * np.sin(40 * s), "exponential").warnings)
    assert rc.invert_curve(s, b, "exponential", rule="lcurve", nonnegative=True).warnings == []


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"kernel": "gaussian"}, "needs width"),
        ({"width": 1}, "no width"),
        ({"kernel": "gaussian", "width": 1, "baseline": True, "order": 2}, "cannot be told"),
        ({"s": np.arange(-1, 9)}, "s ≥ 0"),
        ({"s": np.ones(10)}, "different values"),
        ({"t_min": 0}, "0 < t_min"),
        ({"sigma": np.arange(10)}, "at point 1"),
        ({"points": 10**6}, "points must be"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(ValueError, match=message):
        rc.invert_curve(**{"s": np.arange(10), "b": np.ones(10), "kernel": "exponential"} | keywords)


@pytest.mark.parametrize("rule", [None, "lcurve"])
@pytest.mark.parametrize("keywords", [{"nonnegative": True}, {"norm": 1}])
def test_each_alternative_is_what_its_rule_gives_on_its_own(rule, keywords):
    problem = rc.problems.heat(40)
    b = rc.add_noise(problem.b, 1e-2, seed=0)
    alternatives = rc.invert(problem.A, b, rule=rule, **keywords).alternatives
    assert alternatives
    for name, other in alternatives.items():
        alone = rc.solve(problem.A, b, rule=name, **keywords)
        assert (other.rule, other.mu) == (name, pytest.approx(alone.mu))
        assert distance(other.x, alone.x) < 1e-6
