from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

import regcore as rc
from regcore.measurements.analysis import Analysis
from regcore.measurements.diagnostics.shape import check_peak_count
from regcore.measurements.forward.grids import Grid
from regcore.measurements.inversion import get_fit
from regcore.measurements.noise import Noise
from regcore.measurements.peaks.intervals import area_between, measure_peaks
from regcore.measurements.peaks.lobes import Lobe, find_lobes
from regcore.measurements.peaks.refits import ConstrainedRefits
from regcore.ui.views.data.findings import peak_rows
from tests.measurements.simulated import decay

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
    found = measure_peaks(grid, x, np.array([x, x]), find_lobes(x))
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
        (lower, upper), x = get_fit(result).band, density(np.log(result.t))
        covered.append(((lower <= x) & (x <= upper))[x > 0.01 * x.max()])
    assert np.mean(held) >= 0.85
    assert np.mean(covered) >= 0.85


def test_lobes_of_noise_join_their_peak_or_are_not_required():
    results = [measured(seed, mu=1e-7) for seed in range(6)]
    assert sum(len(find_lobes(result.x)) for result in results) > 18
    for result in results:
        firm = [peak.area for peak in result.peaks if peak.required]
        np.testing.assert_allclose(firm, [0.6, 0.4], atol=0.04)


def test_the_intervals_of_overlapping_peaks_allow_for_where_they_are_cut():
    truths, held = [(0.5, 0.05, 0.35), (0.5, 0.25, 0.35)], []
    for seed in range(8):
        b = decay(S, *truths) + 7e-4 * np.random.default_rng(seed).standard_normal(len(S))
        peaks = rc.invert_curve(S, b, "exponential", nonnegative=True, points=100).peaks
        for peak, (area, position, _) in zip([peak for peak in peaks if peak.required], truths, strict=True):
            held.append(peak.area_interval[0] <= area <= peak.area_interval[1])
            held.append(peak.position_interval[0] <= position <= peak.position_interval[1])
    assert np.mean(held) >= 0.85


def test_a_negative_lobe_is_a_peak():
    s = np.linspace(0, 5, 200)
    result = rc.invert_curve(s, rc.add_noise(1.5 * np.exp(-s) - np.exp(-s / 0.2), 4e-3, seed=0), "exponential")
    rise, fall = (peak for peak in result.peaks if peak.required)
    np.testing.assert_allclose([rise.position, fall.position], [0.2, 1], rtol=0.15)
    assert rise.area_interval[0] < rise.area < -0.8
    assert -1 < rise.share < 0 < fall.share
    assert result.warnings == []


def test_a_negated_curve_has_the_negated_peaks():
    b = rc.add_noise(np.exp(-S / 0.03) + np.exp(-S), 1e-3, seed=0)
    up, down = (rc.invert_curve(S, sign * b, "exponential", points=60).peaks for sign in (1, -1))
    np.testing.assert_allclose(
        [(p.position, -p.area, -p.share) for p in down], [(p.position, p.area, p.share) for p in up]
    )
    assert [p.required for p in down] == [p.required for p in up]


def test_thirty_lines_are_all_in_the_table():
    s, places = np.linspace(0, 40, 500), np.cumsum(np.random.default_rng(0).uniform(0.8, 1.6, 30)) + 1
    b = rc.add_noise(stats.norm.pdf(s[:, None], places, 0.16).sum(axis=1), 0.01, seed=0)
    x = rc.invert_curve(s, b, "gaussian", width=0.12, points=400, order=0, mu=0.1)
    np.testing.assert_allclose([p.position for p in x.peaks if p.required and p.area > 0.5], places, atol=0.03)


def test_more_peaks_than_the_table_holds_are_counted():
    x = np.tile([0.0, 1, 0], 130)
    assert len(find_lobes(x)) == 100
    assert "130 peaks" in check_peak_count(x)


@pytest.mark.parametrize("seed", range(5))
def test_one_top_is_the_best_of_all_that_rise_and_then_fall(seed):
    rng, top = np.random.default_rng(seed), seed + 1
    A, b = rng.standard_normal((30, 8)), rng.standard_normal(30) + 2
    solution = rc.solve(A, b, nonnegative=True, mu=1e-9)
    found = ConstrainedRefits(solution, solution.x, Noise(1.0), slice(0, 8)).with_one_top_each([Lobe(0, 8, 1, top)])
    slopes = np.delete(np.diff(np.eye(8), axis=0) * np.where(np.arange(7) < top, 1, -1)[:, None], top, axis=0)
    shape = optimize.LinearConstraint(np.vstack([slopes, np.eye(8)]), 0)
    best = optimize.minimize(lambda x: np.sum((A @ x - b) ** 2), np.ones(8), constraints=shape, tol=1e-10)
    assert found == pytest.approx(best.fun, rel=1e-6)


def test_the_band_is_smooth_and_narrow_on_any_grid():
    widths = []
    for points in (100, 400):
        result = measured(0, points=points)
        (lower, upper), present = get_fit(result).band, result.x > 0.01 * result.x.max()
        widths.append((upper - lower)[present].sum() / result.x[present].sum())
        assert len([lobe for lobe in find_lobes(upper) if upper[lobe.top] > 0.1 * upper.max()]) == 2
    assert widths[1] == pytest.approx(widths[0], rel=0.2)
    assert max(widths) < 1.2


def test_a_peak_cut_by_the_grid_is_marked_and_warned_of():
    result = measured(0, t_min=0.035)
    assert result.peaks[0].at_edge
    assert any("end of the grid" in warning for warning in result.warnings)


def test_a_neighbour_that_is_not_required_may_be_a_tail():
    u, step = np.linspace(-7, 2, 900, retstep=True)
    x = density(u)
    first, second = find_lobes(x)
    lobes = [first, replace(second, required=False)]
    main, _ = measure_peaks(Grid(np.exp(u), step, logarithmic=True), x, np.array([x, x]), lobes)
    assert main.area_interval == pytest.approx((0.6, 1), rel=1e-4)


def test_a_peak_in_the_last_cell_is_shown_with_few_digits():
    s = np.linspace(0, 3, 100)
    result = rc.invert_curve(s, rc.add_noise(np.exp(-s / 5), 1e-5, seed=0), "exponential", nonnegative=True, t_max=2)
    peak = result.peaks[-1]
    result.peaks[-1] = replace(peak, position=2.0, position_interval=(2 - 1e-14, 2.0), area_interval=(peak.area,) * 2)
    row = peak_rows(Analysis(result, [], {}))[-1]
    assert row[1:3] == ["2.0000", "2.0000 to 2.0000"]
    assert len(row[3]) <= 8


@pytest.mark.parametrize("level", ["baseline", "drift"])
@pytest.mark.parametrize(("weak", "expected"), [(0, [40]), (0.04, [40, 70])])
def test_a_free_baseline_under_a_blur_does_not_make_noise_a_required_peak(level, weak, expected):
    s = np.linspace(0, 100, 400)
    lines = np.exp(-(((s[:, None] - [40, 70]) / 2.5) ** 2) / 2) @ [1, weak]
    for seed in range(4):
        b = 0.2 + (level == "drift") * s / 1000 + lines + 0.01 * np.random.default_rng(seed).standard_normal(400)
        result = rc.invert_curve(s, b, "gaussian", width=2, nonnegative=True, **{level: True})
        assert [peak.position for peak in result.peaks if peak.required] == pytest.approx(expected, abs=5)


@pytest.mark.parametrize("seed", range(4))
def test_a_weak_broad_band_on_a_baseline_stays_one_required_peak(seed):
    s = np.linspace(0, 100, 400)
    b = 0.2 + np.exp(-(((s[:, None] - [30, 70]) / [2.5, 6]) ** 2) / 2) @ [1, 0.025]
    b += 0.01 * np.random.default_rng(seed).standard_normal(400)
    result = rc.invert_curve(s, b, "gaussian", width=2, nonnegative=True, baseline=True)
    [_, band] = [peak for peak in result.peaks if peak.required]
    assert band.area == pytest.approx(0.025 * 6 * np.sqrt(2 * np.pi), rel=0.35)
