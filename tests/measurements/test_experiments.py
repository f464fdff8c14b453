import numpy as np
import pytest

import regcore as rc

DELAYS = np.geomspace(2e-3, 8, 80)
DECAY = 0.4 * np.exp(-DELAYS / 0.05) + 0.6 * np.exp(-DELAYS / 0.8)


def noisy(clean, size=1e-3):
    draws = np.random.default_rng(0).standard_normal((2, len(clean)))
    return clean + size * (draws[0] + 1j * draws[1] if np.iscomplexobj(clean) else draws[0])


def inverted(s, b, kernel, **keywords):
    return rc.invert_curve(s, b, kernel, nonnegative=True, points=80, **keywords)


def assert_peaks(result, positions, areas):
    large = [peak for peak in result.peaks if peak.share > 0.05]
    np.testing.assert_allclose([peak.position for peak in large], positions, rtol=0.08)
    np.testing.assert_allclose([peak.area for peak in large], areas, rtol=0.06)


@pytest.mark.parametrize("depth", [2, 1.7])
def test_an_inversion_may_be_imperfect(depth):
    result = inverted(DELAYS, noisy(1 - depth * DECAY), "inversion-recovery")
    assert_peaks(result, [0.05, 0.8], [0.4, 0.6])
    assert result.extras["depth"] == pytest.approx(depth, abs=0.02)


def test_a_rising_curve_is_sent_to_the_recovery_kernels():
    assert_peaks(inverted(DELAYS, noisy(1 - DECAY), "saturation-recovery"), [0.05, 0.8], [0.4, 0.6])
    [warning] = inverted(DELAYS, noisy(1 - DECAY), "exponential").warnings
    assert "saturation-recovery" in warning


@pytest.mark.parametrize("degrees", [0, 35, 90, -170])
def test_echoes_are_phased(degrees):
    result = inverted(DELAYS, noisy(DECAY * np.exp(1j * np.radians(degrees))), "exponential")
    assert_peaks(result, [0.05, 0.8], [0.4, 0.6])
    assert result.extras["phase"] == pytest.approx(degrees, abs=0.2)


def test_light_scattering_gives_the_times_of_the_field():
    assert_peaks(inverted(DELAYS, noisy(DECAY**2, 2e-4), "correlation"), [0.05, 0.8], [0.4, 0.6])


@pytest.mark.parametrize("sign", [1, -1])
def test_an_impedance_with_either_sign(sign):
    f = np.geomspace(1e5, 1e-2, 71)
    omega = 2j * np.pi * f
    Z = noisy(10 + 1e-5 * omega + 20 / (1 + omega * 1e-3) + 50 / (1 + omega * 0.1), 0.02)
    result = inverted(f, Z.real + 1j * sign * Z.imag, "impedance")
    assert_peaks(result, [1e-3, 0.1], [20, 50])
    assert result.extras == pytest.approx({"sign": sign, "resistance": 10, "inductance": 1e-5}, rel=0.02)
    assert np.abs(result.residual).max() < 0.01 * np.abs(Z).max()


def test_moduli_over_five_decades_are_weighted_by_their_size():
    w = np.geomspace(1e-2, 1e3, 51)
    G = sum(g * ((w * t) ** 2 + 1j * w * t) / (1 + (w * t) ** 2) for g, t in ((3000, 0.02), (1000, 1)))
    result = inverted(w, G * noisy(np.ones(51, complex), 5e-3), "maxwell")
    assert_peaks(result, [0.02, 1], [3000, 1000])
    assert result.noise == pytest.approx(5e-3, rel=0.25)


def test_a_lifetime_from_counts_and_a_response():
    s, fine = np.linspace(0, 20, 201), np.linspace(0, 20, 8001)
    pulse = np.exp(-0.5 * ((fine - 2) / 0.3) ** 2)
    clean = np.convolve(pulse / pulse.sum(), 2e4 * np.exp(-fine / 1.5))[: len(fine) : 40]
    counts = np.random.default_rng(0).poisson(clean + 20)
    result = inverted(s, counts, "exponential", response=pulse[::40], sigma="poisson", baseline=True)
    assert_peaks(result, [1.5], [2e4])
    assert result.noise == pytest.approx(1, abs=0.15)


def test_a_range_equals_cropping_by_hand():
    b, inside = noisy(DECAY), (DELAYS >= 0.01) & (DELAYS <= 3)
    cropped = inverted(DELAYS[inside], b[inside], "exponential")
    np.testing.assert_array_equal(inverted(DELAYS, b, "exponential", s_range=(0.01, 3)).x, cropped.x)


def test_outliers_are_named_and_can_be_left_out():
    b = noisy(DECAY)
    assert not len(inverted(DELAYS, b, "exponential").outliers)
    b[[20, 55]] += 0.1
    assert any("robust=True" in warning for warning in inverted(DELAYS, b, "exponential").warnings)
    result = inverted(DELAYS, b, "exponential", robust=True)
    assert list(result.outliers) == [20, 55]
    by_hand = inverted(np.delete(DELAYS, [20, 55]), np.delete(b, [20, 55]), "exponential")
    np.testing.assert_allclose(result.x, by_hand.x, atol=1e-8)
