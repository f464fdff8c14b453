import numpy as np
import pytest
from scipy import stats

import regcore as rc
from regcore.measurements.grids import Grid
from regcore.measurements.inversion import workings_of
from regcore.measurements.peaks import area_between, peaks_of

S, U = np.geomspace(1e-3, 5, 150), np.linspace(-9, 4, 2000)


def density(u):
    return 0.6 * stats.norm.pdf(u, np.log(0.03), 0.3) + 0.4 * stats.norm.pdf(u, np.log(0.5), 0.3)


def measured(seed, **keywords):
    clean = np.trapezoid(np.exp(-S[:, None] / np.exp(U)) * density(U), U)
    b = clean + 2e-3 * np.random.default_rng(seed).standard_normal(len(S))
    return rc.invert_curve(S, b, "exponential", **{"nonnegative": True, "points": 60} | keywords)


def test_the_measures_of_known_bells():
    u, step = np.linspace(-7, 2, 900, retstep=True)
    grid, x = Grid(np.exp(u), step, logarithmic=True), density(u)
    found = peaks_of(grid, x, np.array([x, x]), lambda cells: True)
    np.testing.assert_allclose(
        [(p.position, p.area, p.share) for p in found], [(0.03, 0.6, 0.6), (0.5, 0.4, 0.4)], 1e-4
    )
    area, _ = area_between(grid, x, np.array([x, x]), 0.03, 0.5 * np.exp(0.3))
    assert area == pytest.approx(0.3 + 0.4 * stats.norm.cdf(1), rel=1e-4)


def test_intervals_and_the_band_hold_the_truth():
    held, covered = [], []
    for seed in range(15):
        result = measured(seed)
        large = [peak for peak in result.peaks if peak.share > 0.1]
        for peak, truth in zip(large, [(0.03, 0.6), (0.5, 0.4)], strict=True):
            assert peak.required
            assert not peak.at_edge
            for (low, high), value in zip((peak.position_interval, peak.area_interval), truth, strict=True):
                held.append(low <= value <= high)
                assert high - low < 0.2 * value
        (lower, upper), x = workings_of(result).band, density(np.log(result.t))
        covered.append(((lower <= x) & (x <= upper))[x > 0.01 * x.max()])
    assert np.mean(held) >= 0.85
    assert np.mean(covered) >= 0.85


def test_peaks_of_noise_are_not_required():
    spurious = [peak for seed in range(6) for peak in measured(seed, mu=1e-7).peaks if peak.share < 0.05]
    assert spurious
    assert not any(peak.required for peak in spurious)


def test_a_peak_cut_by_the_grid_is_marked_and_warned_of():
    result = measured(0, t_min=0.035)
    assert result.peaks[0].at_edge
    assert any("end of the grid" in warning for warning in result.warnings)


def test_a_neighbour_that_is_not_required_may_be_a_tail():
    u, step = np.linspace(-7, 2, 900, retstep=True)
    x = density(u)
    main, _ = peaks_of(Grid(np.exp(u), step, logarithmic=True), x, np.array([x, x]), lambda cells: cells.start == 0)
    assert main.area_interval == pytest.approx((0.6, 1), rel=1e-4)
