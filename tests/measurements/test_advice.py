"""Following the first warning leads to the right answer."""

import re

import numpy as np
import pytest

import regcore as rc
from regcore.cli import main
from tests.measurements.spoiled import (
    EXPERIMENTS,
    Curve,
    bolus,
    creep,
    follow_advice,
    is_right,
    lifetime,
    light_scattering,
    moduli,
)

FAULTS = [(name, fault) for name, (_, faults) in EXPERIMENTS.items() for fault in faults]


@pytest.mark.parametrize(("name", "fault"), FAULTS)
def test_one_fault_is_cured(name, fault):
    assert follow_advice(EXPERIMENTS[name][0](1, {fault})).right


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_a_clean_curve_is_right_at_once(name):
    outcome = follow_advice(EXPERIMENTS[name][0](1, set()))
    assert (outcome.right, outcome.first_warnings) == (True, [])


@pytest.mark.parametrize(
    ("make", "faults"),
    [
        (light_scattering, {"wild start", "offset"}),
        (lifetime, {"rise", "late clock"}),
        (bolus, {"noisy response", "offset"}),
    ],
)
def test_two_faults_are_cured_in_two_steps(make, faults):
    assert follow_advice(make(1, faults)).right


@pytest.mark.parametrize(("draw", "clipped_at"), [(0, -np.inf), (4, -np.inf), (0, 0)])
def test_the_noise_in_the_tails_of_a_response_does_not_hide_the_baseline(draw, clipped_at):
    curve = bolus((1, 2, 0, draw), {"noisy response", "offset"})
    curve.options["response"] = np.maximum(curve.options["response"], clipped_at)
    outcome = follow_advice(curve)
    assert outcome.steps[0].get("baseline")
    assert outcome.right
    result = rc.invert_curve(*curve[:3], nonnegative=True, baseline=True, **curve.options)
    [peak] = [peak for peak in result.peaks if peak.required]
    assert (peak.position, peak.area) == pytest.approx(curve.peaks[0], rel=0.05)


def test_a_slow_mode_is_required_however_small_its_share():
    curve = moduli(2, {"slow mode"})
    [_, slow] = [peak for peak in follow_advice(curve).result.peaks if peak.required]
    assert slow.share < 0.004
    assert slow.position_interval[0] < curve.peaks[1][0] < slow.position_interval[1]


def test_a_misfit_of_the_kernel_does_not_cost_the_modulus():
    s, t = np.geomspace(1e-6, 1e8, 120), np.geomspace(1e-8, 1e2, 300)
    x = np.exp(-((np.log10(t) + 4) ** 2) / 4) / 100
    b = 0.01 + (1j * s[:, None] * t / (1 + 1j * s[:, None] * t)) @ x
    b = (b.real + 1.2j * b.imag + 1e-3j) * (1 + 0.005 * np.random.default_rng(0).standard_normal(120))
    result = rc.invert_curve(s, b, "maxwell", nonnegative=True)
    assert result.fit.real[-1] == pytest.approx(b.real[-1], rel=0.08)
    assert any("far from white" in warning for warning in result.warnings)


def test_a_close_fit_with_a_ripple_is_not_called_wrong():
    for seed in range(4):
        said = " ".join(follow_advice(creep(seed, {"ripple"})).first_warnings)
        assert "is wrong" not in said
        assert "no nonnegative" not in said


def test_local_weights_are_the_true_deviations():
    s = np.geomspace(1e-3, 10, 400)
    sigma = 1e-3 + 0.05 / (1 + s / 3e-3)
    b = np.exp(-s / 0.5) + sigma * np.random.default_rng(0).standard_normal(400)
    local, known = (
        rc.invert_curve(s, b, "exponential", mu=3, **how) for how in ({"local_sigma": True}, {"sigma": sigma})
    )
    assert np.median((local.upper - local.x) / (known.upper - known.x)) == pytest.approx(1, abs=0.15)
    assert local.noise == pytest.approx(1, abs=0.15)
    for count, more, words in ((400, {"sigma": 1}, "Drop one"), (20, {}, "30 points")):
        with pytest.raises(ValueError, match=words):
            rc.invert_curve(s[:count], b[:count], "exponential", local_sigma=True, **more)


@pytest.mark.parametrize("record", [lambda b, rng: np.round(b / 10 + 0.1 * rng.standard_normal(800)) * 10, None])
def test_local_weights_do_not_take_a_run_of_equal_values_for_exact(record):
    s, rng = np.linspace(0.002, 1.6, 800), np.random.default_rng(0)
    clean = 300 * np.exp(-s / 0.02) + 700 * np.exp(-s / 0.12)
    b = record(clean, rng) if record else rng.poisson(clean)
    result = rc.invert_curve(s, b, "exponential", nonnegative=True, local_sigma=True)
    assert is_right(result, [(0.02, 300), (0.12, 700)])


@pytest.mark.filterwarnings("error")
def test_local_weights_of_a_constant_blame_no_given_deviations():
    for baseline in (False, True):
        result = rc.invert_curve(np.arange(1, 41), np.ones(40), "exponential", local_sigma=True, baseline=baseline)
        assert "given standard deviations" not in " ".join(result.warnings)


def test_a_gel_and_a_glass_are_offered_their_level():
    rng, s = np.random.default_rng(0), np.geomspace(0.01, 100, 41)
    modes = [(0.05, 1e4), (5, 2e3)]
    gel = 500 + sum(size * 1j * s * time / (1 + 1j * s * time) for time, size in modes)
    gel = gel + 0.005 * np.abs(gel) * (rng.standard_normal((41, 2)) @ [1, 1j])
    glass = 2 - np.exp(-s / 3) + 0.003 * rng.standard_normal(41)
    for curve in (Curve(s, gel, "maxwell", {}, modes), Curve(s, glass, "saturation-recovery", {}, [(3, 1)])):
        outcome = follow_advice(curve)
        assert (outcome.right, outcome.steps) == (True, [{"baseline": True}])


S = np.linspace(0, 10, 200)
NOISE = np.random.default_rng(0).standard_normal(200)
DECAY = np.exp(-S / 0.3) + 0.6 * np.exp(-S / 2)


def test_a_remedy_hides_only_what_it_cures():
    b = DECAY + 0.003 * NOISE + 0.05 * (np.arange(200) == 120)
    said = " ".join(rc.invert_curve(S, b, "exponential", nonnegative=True, mu=1e3).warnings)
    assert "robust=True" in said
    assert "too smooth" in said


def test_a_grid_that_was_cut_short_is_lengthened():
    curve = Curve(S, DECAY + 0.003 * NOISE, "exponential", {"t_min": 0.01, "t_max": 1}, [(0.3, 1), (2, 0.6)])
    outcome = follow_advice(curve)
    assert (outcome.right, outcome.steps) == (True, [{"t_max": 20}])


def test_a_negative_peak_that_is_real_needs_no_remedy():
    assert rc.invert_curve(S, np.exp(-S / 2) - 0.3 * np.exp(-S / 0.2) + 0.005 * NOISE, "exponential").warnings == []


@pytest.mark.parametrize("noise", [1e-2, 1e-5, 0])
def test_ringing_is_named_however_precise_the_data(noise):
    assert "nonnegative=True" in rc.invert_curve(S, DECAY + noise * NOISE, "exponential").warnings[0]


def test_no_remedy_is_offered_that_the_guess_rules_out():
    b = np.exp(-((S - 4) ** 2) / 0.02) + 0.003 * NOISE
    options = {"width": 0.1, "points": 20, "t_min": -5, "t_max": 15}
    assert "points=" in " ".join(rc.invert_curve(S, b, "gaussian", **options).warnings)
    assert "points=" not in " ".join(rc.invert_curve(S, b, "gaussian", x0=np.zeros(20), **options).warnings)


def test_the_flags_of_a_warning_do_what_its_changes_do(tmp_path, capsys):
    curve = lifetime(1, {"rise"})
    np.savetxt(data := tmp_path / "counts.txt", np.c_[curve.s, curve.b])
    words = [
        "solve",
        "--data",
        str(data),
        "--kernel",
        "exponential",
        "--nonnegative",
        "--poisson",
        "--out",
        str(tmp_path / "x.csv"),
    ]
    assert main(words) == 0
    flags = re.search(r"^Warning.*\((--range \S+ \S+ --origin \S+)\)", capsys.readouterr().err, re.MULTILINE)[1]
    assert main(words + flags.split()) == 0
    np.testing.assert_allclose(rc.read(tmp_path / "x.csv")[:, 1], follow_advice(curve).result.x, atol=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_error_of_a_baseline_is_no_small_peak(seed):
    s = np.linspace(0, 10, 400)
    b = 50 + 160 * np.exp(-((s - 4) ** 2) / 0.125) + 0.02 * np.random.default_rng(seed).standard_normal(400)
    result = rc.invert_curve(s, b, "gaussian", width=0.2, baseline=True, nonnegative=True)
    assert [round(peak.position, 1) for peak in result.peaks if peak.required] == [4]


def test_the_grid_of_a_formula_is_lengthened_where_x_runs_into_its_end():
    s = np.geomspace(1, 3000, 150)
    b = rc.add_noise(np.exp(-s[:, None] * [0.001, 0.03]) @ [0.5, 0.5], 2e-3, seed=0)
    options = {"t_min": 0.003, "t_max": 1, "spacing": "logarithmic"}
    outcome = follow_advice(Curve(s, b, "exp(-s t)", options, [(0.001, 0.5), (0.03, 0.5)]))
    assert (outcome.right, outcome.steps) == (True, [{"t_min": 0.0003}])


@pytest.mark.parametrize("noise", [2e-3, 2e-2])
def test_a_typed_blur_on_a_baseline_is_led_beyond_the_data(noise):
    s, area = np.linspace(0, 10, 300), np.sqrt(np.pi / 2)
    b = 0.5 + area * np.exp(-((s[:, None] - [0.6, 5]) ** 2) / 0.82).sum(axis=1) * np.sqrt(0.32 / 0.82)
    b += noise * np.random.default_rng(0).standard_normal(300)
    outcome = follow_advice(Curve(s, b, "exp(-(s-t)^2/0.32)", {"baseline": True}, [(0.6, area), (5, area)]))
    assert (outcome.right, outcome.steps[0]) == (True, {"order": 0})


def test_the_advice_to_constrain_a_truncated_solution_names_the_filter_too():
    s = np.geomspace(1e-3, 10, 150)
    b = rc.add_noise(np.exp(-s[:, None] / [0.03, 2]).sum(axis=1), 2e-3, seed=0)
    assert "(nonnegative=True). It needs Tikhonov's filter" in rc.invert_curve(s, b, "exponential", k=10).warnings[0]
