import numpy as np
import pytest
from scipy import stats

import regcore as rc
from regcore.measurements.inversion import get_fit, make_inversion
from regcore.measurements.noise import Noise
from regcore.plots.scene import Scene
from tests.measurements.simulated import decay, drifting, required
from tests.oracles import distance

S = np.geomspace(1e-3, 3, 300)
ONE, TWO = [(1, 0.05, 1.2)], [(0.6, 0.03, 0.3), (0.4, 0.5, 0.3)]


def inverted(peaks, noise, **keywords):
    return rc.invert_curve(
        S, decay(S, *peaks) + 1e-3 * noise, "exponential", **{"nonnegative": True, "points": 70} | keywords
    )


@pytest.mark.parametrize("peaks", [ONE, TWO])
def test_drift_makes_no_peaks_and_hides_none(peaks):
    rng, held = np.random.default_rng(0), []
    for _ in range(14):
        firm = [peak for peak in inverted(peaks, drifting(rng, len(S))).peaks if peak.required]
        for peak, (area, *_) in zip(firm, peaks, strict=True):
            held.append(peak.area_interval[0] <= area <= peak.area_interval[1])
    assert np.mean(held) >= 0.8


def test_the_size_and_the_memory_of_the_noise_are_found():
    rng = np.random.default_rng(0)
    found = [get_fit(inverted(TWO, drifting(rng, len(S), 0.7))).noise for _ in range(7)]
    assert np.median([noise.deviation for noise in found]) == pytest.approx(1e-3, rel=0.15)
    assert np.median([noise.memory for noise in found]) == pytest.approx(1.7 / 0.3, rel=0.35)


@pytest.mark.parametrize("size", [np.ones(len(S)), 3 * np.exp(-S / 0.003) + 0.1])
def test_white_noise_keeps_the_solution_of_the_plain_rule_also_where_its_size_varies(size):
    for seed in range(8):
        result = inverted(TWO, size * np.random.default_rng(seed).standard_normal(len(S)))
        assert not get_fit(result).noise.is_correlated
    A = np.log(result.t[1] / result.t[0]) * np.exp(-S[:, None] / result.t)
    assert distance(result.x, rc.solve(A, result.b, nonnegative=True).x) < 1e-6


def test_whitening_leaves_white_noise():
    rng = np.random.default_rng(0)
    draws = np.transpose([drifting(rng, 400) for _ in range(300)])
    power = np.mean(Noise(1.0, share=1.0, memory=19.0).whitened(draws) ** 2, axis=1)
    np.testing.assert_allclose(power.reshape(8, -1).mean(axis=1), 1, rtol=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_without_the_constraint_drift_is_not_amplified(seed):
    s = np.linspace(0, 10, 300)
    b = np.exp(-s / 1.5) + 2e-3 * drifting(np.random.default_rng(seed), len(s))
    assert np.abs(rc.invert_curve(s, b, "exponential", points=70).x).max() < 3


@pytest.mark.parametrize("seed", range(2))
def test_a_wandering_baseline_adds_no_lines_to_a_blur(seed):
    s = np.linspace(0, 10, 250)
    lines = stats.norm.pdf(s, 4, 0.25) + 0.6 * stats.norm.pdf(s, 5, 0.25)
    b = 3 + lines + 5e-3 * drifting(np.random.default_rng(seed), len(s))
    result = rc.invert_curve(s, b, "gaussian", width=0.2, nonnegative=True, baseline=True, points=110)
    np.testing.assert_allclose(required(result), [(4, 1), (5, 0.6)], atol=0.04)


def test_a_ripple_that_x_absorbs_is_called_a_comb():
    s = np.geomspace(1e-4, 1e6, 300)
    t = np.geomspace(1e-4, 1e6, 900)
    b = np.exp(-s[:, None] / t) @ stats.norm.pdf(np.log(t), 2, 6) * np.log(t[1] / t[0])
    b += 2e-3 * np.sin(2.4 * np.log(s)) + 2e-5 * np.random.default_rng(0).standard_normal(len(s))
    assert any("comb" in text for text in rc.invert_curve(s, b, "exponential", nonnegative=True, points=120).warnings)


def test_a_mu_by_hand_is_kept_and_the_slider_knows_the_rule():
    noise = drifting(np.random.default_rng(0), len(S))
    by_rule, by_hand = inverted(ONE, noise), inverted(ONE, noise, mu=1e-3)
    assert by_hand.solution.mu == 1e-3
    assert Scene([by_hand.solution]).shown[0].pick == pytest.approx(by_rule.solution.mu, rel=0.03)
    assert distance(make_inversion(get_fit(by_hand).at(None)).x, by_rule.x) < 0.01
    assert distance(make_inversion(get_fit(by_rule).at(1e-3)).x, by_hand.x) < 1e-8


def bell(s, centre, width=0.15):
    return np.exp(-0.5 * ((s - centre) / width) ** 2)


@pytest.mark.parametrize("lines", [[(c, 0.15, 1) for c in (1, 1.7, 2.9, 3.5, 4.8)], [(3, 0.15, 1), (6, 2, 0.3)]])
def test_lines_that_fill_the_curve_are_not_taken_for_drift(lines):
    s = np.linspace(0, 10, 300)
    b = sum(height * bell(s, centre, width) for centre, width, height in lines) + 0.2
    b += 5e-3 * np.random.default_rng(0).standard_normal(len(s))
    result = rc.invert_curve(s, b, "gaussian", width=0.12, baseline=True, nonnegative=True, points=150)
    assert result.noise == pytest.approx(5e-3, rel=0.2)
    assert result.baseline == pytest.approx(0.2, abs=0.02)


def test_what_regularization_or_a_sketch_leaves_is_not_taken_for_drift():
    s, rng = np.linspace(0, 100, 1200), np.random.default_rng(0)
    b = sum(bell(s, centre) for centre in rng.uniform(2, 98, 12)) + 5e-3 * rng.standard_normal(len(s))
    for keywords in ({}, {"method": "rsvd", "samples": 40}):
        assert not get_fit(rc.invert_curve(s, b, "gaussian", width=0.12, **keywords)).noise.is_correlated


@pytest.mark.parametrize("mu", [0.01, 0.03])
def test_noise_at_too_small_a_mu_does_not_join_a_line(mu):
    s = np.linspace(0, 10, 400)
    b = bell(s, 3) + 0.2 + 5e-3 * np.random.default_rng(0).standard_normal(len(s))
    keywords = {"width": 0.12, "baseline": True, "nonnegative": True, "points": 150}
    by_hand = rc.invert_curve(s, b, "gaussian", mu=mu, **keywords)
    np.testing.assert_allclose(required(by_hand), [(3, 0.376)], rtol=0.04)
    assert distance(make_inversion(get_fit(rc.invert_curve(s, b, "gaussian", **keywords)).at(mu)).x, by_hand.x) < 1e-6
