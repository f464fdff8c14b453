"""What an instrument adds, and the warnings that name it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import regcore as rc
from regcore._util.messages import get_message
from regcore.measurements.inversion import get_fit
from regcore.measurements.tables.padding import count_padding
from tests.measurements.simulated import decay, drifting, required
from tests.oracles import distance, stacked

S = np.linspace(0, 10, 250)
LINE = 100 * stats.norm.pdf(S, 4, 0.25) + 0.02 * np.random.default_rng(0).standard_normal(len(S))
CHANNELS = 0.05 * np.arange(400)


def messages(result):
    return [get_message(warning) for warning in result.warnings]


def inverted(s, b, kernel="exponential", **keywords):
    return rc.invert_curve(s, b, kernel, **{"nonnegative": True, "points": 70} | keywords)


def blurred(b, **keywords):
    return inverted(S, b, "gaussian", **{"width": 0.2, "baseline": True, "points": 110} | keywords)


def modulus(clean, deviation, seed=0):
    return np.abs(clean + deviation * (np.random.default_rng(seed).standard_normal((len(clean), 2)) @ [1, 1j]))


def lifetime(late, dark=0, **keywords):
    def pulse(s):
        return stats.norm.pdf(s, 3, 0.12)

    clean = 8000 * 3.4 * stats.exponnorm.pdf(CHANNELS, 3.4 / 0.12, 3 + late, 0.12)
    counts = np.random.default_rng(0).poisson(clean + 2)
    response = np.random.default_rng(1).poisson(1e4 * pulse(CHANNELS) + dark) if dark else pulse(CHANNELS)
    return inverted(CHANNELS, counts, response=response, sigma="poisson", baseline=True, **keywords)


@pytest.mark.parametrize("late", [-0.5, -0.03, 0, 0.02, 0.3])
def test_the_shift_of_a_response_is_fitted(late):
    result = lifetime(late)
    assert result.extras["shift"] == pytest.approx(late, abs=0.006)
    np.testing.assert_allclose(required(result), [(3.4, 8000)], rtol=0.03)
    assert result.warnings == []


def test_dark_counts_are_taken_off_the_response():
    result = lifetime(0.02, dark=40)
    assert result.extras["dark"] == pytest.approx(40 * 0.12 * np.sqrt(2 * np.pi) / 1e4, rel=0.1)
    np.testing.assert_allclose(required(result), [(3.4, 8000)], rtol=0.03)


def test_counts_are_named_where_their_weights_change_the_peaks():
    clean = 3e4 * np.exp(-CHANNELS / 0.2) + 300 * np.exp(-CHANNELS / 3) + 5
    results = [inverted(CHANNELS, np.random.default_rng(seed).poisson(clean), baseline=True) for seed in range(4)]
    wrong = [result for result in results if len(required(result)) != 2 or abs(required(result)[1][0] - 3) > 0.15]
    assert wrong
    assert all("sigma='poisson'" in result.warnings[0] for result in wrong)


@pytest.mark.parametrize("seed", range(2))
def test_a_falling_baseline_is_not_called_constant(seed):
    s = np.linspace(0.002, 3, 600)
    b = 60 * np.exp(-s / 0.05) + 40 * np.exp(-s / 0.5) + 2 - 1.5 * s
    assert "drift=True" in inverted(s, b + 0.3 * np.random.default_rng(seed).standard_normal(600)).warnings[0]


def test_a_remedy_that_does_not_fit_is_not_offered():
    assert not any(warning.action for warning in messages(blurred(LINE + 50, baseline=False, t_min=0, t_max=4)))


def test_a_width_that_fits_is_not_doubted():
    assert not any("width" in text for text in blurred(stats.norm.pdf(S, 4, 0.5), baseline=False).warnings)
    assert not any("width" in text for text in blurred(LINE, baseline=False, width=0.25).warnings)


def test_a_late_start_hides_no_other_cause_and_is_normal_for_a_recovery():
    s = np.linspace(0.3, 5, 120)
    assert inverted(s, rc.add_noise(1 - np.exp(-s / 0.6), 2e-3, seed=0), "saturation-recovery").warnings == []
    found = inverted(s, rc.add_noise(np.exp(-s / 0.5) + 0.02, 2e-2, seed=0))
    assert [warning.action for warning in messages(found)] == ["Start at s = 0.3", "Fit a baseline"]


def test_a_shift_can_be_held():
    held = lifetime(0.3, shift=0.3)
    assert "shift" not in held.extras
    np.testing.assert_allclose(required(held), [(3.4, 8000)], rtol=0.03)
    assert lifetime(0.3, shift=0).warnings


def test_a_tail_says_nothing_about_the_shift():
    result = lifetime(0, s_range=(4, 20))
    assert "shift" not in result.extras
    assert max(result.peaks, key=lambda peak: peak.area).position == pytest.approx(3.4, rel=0.05)


def test_a_fitted_number_widens_the_intervals():
    s = np.geomspace(0.03, 8, 50)
    b = rc.add_noise(1 - 1.8 * decay(s, (0.5, 0.06, 0.2), (0.5, 0.8, 0.2)), 2e-3, seed=0)
    loose = get_fit(inverted(s, b, "inversion-recovery"))
    fixed = replace(loose, system=replace(loose.system, slopes=lambda x: {}))
    fast = loose.grid.t < 0.2
    assert loose.bootstrap[:, fast].sum(axis=1).std() > 1.1 * fixed.bootstrap[:, fast].sum(axis=1).std()


def test_a_late_start_is_offered_its_origin():
    s = np.linspace(30, 60, 300)
    b = rc.add_noise(5 * np.exp(-(s - 30) / 4), 2e-3, seed=0)
    for keywords in ({}, {"t_min": 0.5}):
        assert messages(inverted(s, b, **keywords))[0].changes == {"origin": 30}
    result = inverted(s, b, origin=30)
    np.testing.assert_allclose(result.x, inverted(s - 30, b).x, atol=1e-6)
    np.testing.assert_array_equal(result.s, s)
    assert result.warnings == []
    assert inverted(s, b, origin=31).s.min() >= 31


def test_a_drift_equals_stacked_least_squares():
    b = LINE + 50 + 0.2 * S
    result = rc.invert_curve(S, b, "exponential", drift=True, mu=0.1, points=30)
    A = np.log(result.t[1] / result.t[0]) * np.exp(-S[:, None] / result.t)
    expected = stacked(np.c_[A, np.ones(len(S)), S], np.eye(30, 32), b, 0.1)
    assert distance(np.r_[result.x, result.baseline, result.extras["drift"]], expected) < 1e-8


def test_a_drift_is_suggested_and_then_fitted():
    assert "drift=True" in blurred(LINE + 50 + 0.2 * S).warnings[0]
    result = blurred(LINE + 50 + 0.2 * S, drift=True)
    np.testing.assert_allclose(required(result), [(4, 100)], rtol=0.01)
    assert (result.baseline, result.extras["drift"]) == pytest.approx((50, 0.2), abs=0.03)
    assert result.warnings == []


def test_a_level_under_a_blur_is_suggested():
    assert "baseline=True" in blurred(LINE + 50, baseline=False).warnings[0]
    assert blurred(LINE, baseline=False).warnings == []


def test_too_wide_a_blur_keeps_its_baseline_and_is_given_the_widest_that_fits():
    result = blurred(LINE + 50, width=0.28)
    assert result.baseline == pytest.approx(50, abs=0.02)
    np.testing.assert_allclose(result.fit + result.residual, LINE + 50)
    assert len(required(result)) == 1
    [warning] = messages(result)
    assert 0.23 <= warning.changes["width"] <= 0.25
    assert blurred(LINE + 50, **warning.changes).warnings == []


@pytest.mark.parametrize("seed", range(3))
def test_the_floor_of_a_modulus_is_suggested_and_then_fitted(seed):
    s = 10.0 * np.arange(1, 65)
    b = modulus(1000 * np.exp(-s / 60), 15, seed)
    assert "magnitude=True" in inverted(s, b).warnings[0]
    result = inverted(s, b, magnitude=True)
    np.testing.assert_allclose(required(result), [(60, 1000)], rtol=0.12)
    assert result.extras["floor"] == pytest.approx(15 * np.sqrt(np.pi / 2), rel=0.3)


@pytest.mark.parametrize("seed", range(3))
def test_a_magnitude_recovery_gets_its_sign_back(seed):
    s = np.geomspace(2e-3, 8, 40)
    clean = 1 - 1.85 * (0.4 * np.exp(-s / 0.05) + 0.6 * np.exp(-s / 0.8))
    b = modulus(clean, 3e-3, seed)
    assert "magnitude=True" in inverted(s, b, "inversion-recovery").warnings[0]
    result = inverted(s, b, "inversion-recovery", magnitude=True)
    np.testing.assert_allclose(result.b, clean, atol=0.012)
    np.testing.assert_allclose(required(result), [(0.05, 0.4), (0.8, 0.6)], rtol=0.08)


@pytest.mark.parametrize("seed", range(3))
def test_an_offset_in_light_scattering_is_named_and_makes_no_slow_peak(seed):
    s = np.geomspace(1e-3, 1e5, 200)
    b = 0.9 * np.exp(-2 * s / 0.2) + 2e-3 + 1e-3 * drifting(np.random.default_rng(seed), len(s), 0.7)
    assert "baseline=True" in inverted(s, b, "correlation").warnings[0]
    np.testing.assert_allclose(required(inverted(s, b, "correlation", baseline=True)), [(0.2, 0.95)], rtol=0.05)


def test_padding_is_left_out_in_any_order_of_s():
    b = rc.add_noise(np.exp(-S) + 0.01, 0.01, seed=0) * (S < 8)
    result = inverted(S[::-1], b[::-1], baseline=True)
    np.testing.assert_allclose(result.x, inverted(S[S < 8], b[S < 8], baseline=True).x, atol=1e-8)
    assert "50 exact zeros" in result.warnings[-1]
    assert len(inverted(S, b, sigma=0.002 * (S < 8)).s) == 200
    assert count_padding(np.r_[np.random.default_rng(0).poisson(500 * np.exp(-S) + 4), np.zeros(40)]) == 40


def test_zeros_that_are_data_are_no_padding():
    rng = np.random.default_rng(0)
    for time in (0.02, 0.05, 0.2, 0.5, 1):
        assert not count_padding(np.round(np.exp(-S / time), 3))
        for size in (30, 1e3, 1e5) * 10:
            assert not count_padding(rng.poisson(size * np.exp(-S / time)).astype(float))
    assert not any(count_padding(np.maximum(np.exp(-S) + 0.01 * rng.standard_normal(len(S)), 0)) for _ in range(100))
    assert not count_padding(np.maximum(0, 1 - (S / 5) ** 2))


@pytest.mark.parametrize("sigma", ["poisson", None])
def test_counts_are_no_outliers_but_a_spike_among_them_is(sigma):
    for seed in range(16):
        counts = np.random.default_rng(seed).poisson(300 * np.exp(-CHANNELS / 2) + (0.3, 2)[seed % 2])
        assert not len(inverted(CHANNELS, counts, sigma=sigma, baseline=True, points=30).outliers)
    counts[300] += 60
    assert list(inverted(CHANNELS, counts, sigma=sigma, baseline=True, points=30).outliers) == [300]


def test_ringing_is_sent_to_the_constraint():
    b = rc.add_noise(np.exp(-S / 2), 1e-3, seed=0)
    assert "nonnegative=True" in inverted(S, b, nonnegative=False).warnings[0]


def test_too_large_a_mu_is_named_as_the_cause_of_trends():
    b = rc.add_noise(decay(S, (1, 1, 0.3)), 1e-3, seed=0)
    assert any("a smaller μ" in text for text in inverted(S, b, mu=1).warnings)


@pytest.mark.parametrize(
    ("kernel", "keywords", "message"),
    [
        ("debye", {"origin": 1}, "has none"),
        ("exponential", {"origin": 9.95}, "after the origin"),
        ("exponential", {"origin": "soon"}, "origin"),
        ("exponential", {"origin": 1, "response": [0, 1, 0]}, "already says"),
        ("exponential", {"shift": 1}, "measured response"),
        ("integral", {"drift": True}, "no drift"),
        ("correlation", {"magnitude": True}, "modulus of a decay"),
        ("exponential", {"magnitude": True, "baseline": True}, "a baseline"),
        ("exponential", {"magnitude": True}, "never negative"),
    ],
)
def test_refusals(kernel, keywords, message):
    with pytest.raises(ValueError, match=message):
        rc.invert_curve(S, LINE, kernel, **keywords)
