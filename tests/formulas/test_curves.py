import shlex
import tracemalloc

import numpy as np
import pytest

import regcore as rc
from regcore.cli import main
from regcore.ui.reports.command import write_command
from tests.oracles import distance

S = np.linspace(0.01, 0.6, 60)
ECHO = rc.add_noise(0.7 * np.exp(-10 * S**2) + 0.3 * np.exp(-150 * S**2), 1e-3, seed=0)


def test_diffusion_coefficients_come_with_their_intervals():
    result = rc.invert_curve(S, ECHO, "exp(-t s^2)", t_min=1, t_max=1000, nonnegative=True, points=80)
    for peak, (position, area) in zip([p for p in result.peaks if p.required], [(10, 0.7), (150, 0.3)], strict=True):
        assert peak.position_interval[0] <= position <= peak.position_interval[1] < 1.2 * position
        assert peak.area == pytest.approx(area, abs=0.02)
    assert ["over ln t" in warning and "spacing" in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize("spacing", ["linear", "logarithmic"])
def test_an_area_is_the_same_on_either_grid(spacing):
    result = rc.invert_curve(S, ECHO, "exp(-t s^2)", t_min=2, t_max=300, spacing=spacing, nonnegative=True, order=0)
    assert np.allclose(np.diff(result.t, 2), 0) == (spacing == "linear")
    assert sum(peak.area for peak in result.peaks) == pytest.approx(1, abs=0.01)


def test_abel_inversion_takes_its_range_from_the_data():
    s = np.linspace(0, 1, 120)
    b = rc.add_noise(4 / 3 * (1 - s**2) ** 1.5, 1e-3, seed=0)
    result = rc.invert_curve(s, b, "(t > s) 2t / sqrt(t^2 - s^2)")
    assert distance(result.x, 1 - result.t**2) < 0.01


def test_a_singularity_on_a_logarithmic_grid():
    s = np.geomspace(0.02, 9, 50)
    result = rc.invert_curve(
        s, 2 * np.sqrt(s - 0.01), "(t < s) t / sqrt(s - t)", t_min=0.01, t_max=10, order=1, mu=1, spacing="logarithmic"
    )
    np.testing.assert_allclose(result.x, 1, rtol=1e-3)


@pytest.mark.parametrize(
    "kernel",
    [
        "(t > s) 2t / sqrt(t^2 - s^2)",
        "K(y, r) = if(y/r < 1, 2/sqrt(1 - (y/r)^2), 0)",
        lambda s, t: np.where(t > s, 2 * t / np.sqrt(t**2 - s**2), 0),
    ],
)
def test_a_range_of_decades_does_not_change_abels_equation(kernel):
    s = np.linspace(1, 300, 150)
    result = rc.invert_curve(
        s, rc.add_noise(400 * (1 - (s / 300) ** 2) ** 1.5, 1e-3, seed=0), kernel, t_min=1, t_max=300
    )
    assert distance(result.x, 1 - (result.t / 300) ** 2) < 0.02
    assert not [warning for warning in result.warnings if "spacing" in warning]


@pytest.mark.parametrize(
    ("kernel", "logarithmic"),
    [("1/(s + t)", True), ("exp(-(ln s - ln t)^2)", True), ("exp(-(-s + t)^2)", False), ("min(s, t)", False)],
)
def test_only_a_ratio_or_a_sum_of_s_and_t_may_have_a_logarithmic_grid(kernel, logarithmic):
    result = rc.invert_curve(S, ECHO, kernel, t_min=0.01, t_max=1, points=20, mu=1)
    assert np.allclose(np.diff(np.log(result.t), 2), 0) == logarithmic


@pytest.mark.parametrize(
    ("kernel", "b", "start"),
    [
        ("t < s", lambda s: 2 * s, 0.5),
        ("(t < s) / sqrt(s - t)", lambda s: 4 * np.sqrt(s), 0.5),
        ("(t < s) exp(3(t - s))", lambda s: 2 / 3 + 0 * s, 0),
    ],
)
def test_an_integral_that_starts_before_the_data_names_its_start(kernel, b, start):
    s = np.linspace(start, 10, 40)
    data = rc.add_noise(b(s), 1e-3, seed=0)
    warning = rc.invert_curve(s, data, kernel).warnings[0]
    assert "t_min=" in warning
    mended = rc.invert_curve(s, data, kernel, **warning.changes)
    assert distance(mended.x, 2 + 0 * mended.x) < 0.02
    assert not [warning for warning in mended.warnings if "t_min" in warning]


def test_a_profile_that_goes_on_beyond_the_data_names_its_end():
    s = np.linspace(0, 0.7, 60)
    result = rc.invert_curve(s, rc.add_noise(4 / 3 * (1 - s**2) ** 1.5, 1e-3, seed=0), "(t > s) 2t / sqrt(t^2 - s^2)")
    assert "t_max" in result.warnings[0]


@pytest.mark.parametrize(
    ("kernel", "gain"),
    [
        ("exp(-(s-t)^2/0.18) / sqrt(0.18 pi)", np.exp(-0.045)),
        ("2exp(-4|s - t|)", 16 / 17),
        ("2(|s - t| < 0.25)", np.sin(0.25) / 0.25),
    ],
)
def test_a_typed_blur_sees_beyond_the_data(kernel, gain):
    s = np.linspace(0, 9, 120)
    result = rc.invert_curve(s, rc.add_noise(3 + gain * np.cos(s), 2e-3, seed=0), kernel)
    inside = (result.t > 0) & (result.t < 9)
    assert distance(result.x[inside], 3 + np.cos(result.t[inside])) < 0.01


def test_a_typed_blur_with_a_baseline_keeps_the_range_of_the_data():
    s = np.linspace(0, 10, 150)
    b = rc.add_noise(1 + np.exp(-((s - 4) ** 2) / 1.18) / np.sqrt(1.18), 1e-3, seed=0)
    result = rc.invert_curve(s, b, "exp(-(s-t)^2/0.18) / sqrt(0.18 pi)", baseline=True)
    assert result.baseline == pytest.approx(1, abs=0.01)
    assert distance(result.x, np.exp(-((result.t - 4) ** 2))) < 0.05


def test_a_kernel_that_does_not_fall_off_keeps_the_range_of_the_data():
    for kernel in "exp(-|s - t|)", "1/(s + t)":
        result = rc.invert_curve(S, ECHO, kernel, mu=1)
        assert result.t[[0, -1]] == pytest.approx(S[[0, -1]], abs=0.002)
        assert "give t_min and t_max" in result.warnings[0]


def test_a_grid_that_the_data_see_half_of_or_that_is_too_coarse_gets_its_remedy():
    y = np.linspace(-1, 1, 81)
    side = rc.invert_curve(y, rc.add_noise(4 / 3 * (1 - y * y) ** 1.5, 1e-3, seed=0), "(t > |s|) 2t / sqrt(t^2 - s^2)")
    assert side.warnings[0].changes["t_min"] == pytest.approx(0, abs=0.02)
    s = np.linspace(0, 1000, 500)
    b = sum(np.exp(-((s - centre) ** 2) / 16) for centre in (203, 450, 711))
    lines = rc.invert_curve(s, rc.add_noise(b, 1e-2, seed=0), "exp(-(s - t - 20)^2 / 8)", t_min=-20, t_max=980)
    assert lines.warnings[0].changes == {"points": 500}


def test_data_from_zero_take_the_limit_of_the_kernel():
    s = np.linspace(0, 2, 40)
    both = [
        rc.invert_curve(s, np.exp(-(s**2)), K, t_min=0, t_max=10, mu=0.1).x for K in ("sin(s t)/(s t)", "sinc(s t/pi)")
    ]
    assert distance(*both) < 1e-6


def test_a_long_curve_takes_no_more_memory_typed_than_named():
    s, highest = np.linspace(0.001, 3, 6000), []
    for kernel in "exponential", "exp(-s/t)":
        tracemalloc.start()
        rc.invert_curve(s, np.exp(-s / 0.4), kernel, t_min=0.003, t_max=6, mu=0.1)
        highest.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert highest[1] < 2 * highest[0]


def test_a_reading_is_named_in_python_and_on_the_command_line(tmp_path, capsys):
    with pytest.warns(UserWarning, match="above the line"):
        rc.invert_curve(S, ECHO, "exp(-s^2/2 t)", t_min=1, t_max=50)
    np.savetxt(path := tmp_path / "echo.txt", np.c_[S, ECHO])
    assert main(["solve", "--data", str(path), "--kernel", "exp(-s^2/2 t)", "--t-min", "1", "--t-max", "50"]) == 0
    assert "Warning: The kernel was read as exp(-s^2 / 2 * t)" in capsys.readouterr().err


def test_the_command_takes_a_formula_for_one_curve_and_for_several(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("echo.csv", np.c_[S, -ECHO, -ECHO], delimiter=",", header="g (T/m),a,b", comments="")
    flags = {"data": "echo.csv", "kernel": "-exp(-t*s^2)", "t_min": 1, "t_max": 1000, "nonnegative": True, "points": 40}
    expected = rc.invert_curve(S, ECHO, "exp(-t s^2)", t_min=1, t_max=1000, nonnegative=True, points=40)
    for more in ({"columns": [1, 2]}, {"each": True}):
        assert main(shlex.split(write_command(flags | more | {"out": "x.csv"}))[1:]) == 0
        np.testing.assert_allclose(rc.read("x.csv").T[:2], [expected.t, expected.x], atol=1e-6)
    err = capsys.readouterr().err
    assert "Position (T/m)" not in err
    assert err.count("Set --spacing to linear") == 3


@pytest.mark.parametrize(
    ("kernel", "keywords", "message"),
    [
        ("exponentail", {}, "one of exponential"),
        ("exp(-s t)", {"t_min": 1}, "t_min and t_max"),
        ("exp(-s)", {"t_min": 1, "t_max": 2}, "both s and t"),
        ("exp(-D s t)", {"t_min": 1, "t_max": 2}, "not on D"),
        ("s t", {"t_min": 0, "t_max": 2, "spacing": "logarithmic"}, "0 < t_min"),
        ("s - t", {"spacing": "even"}, "spacing"),
        ("s - t", {"width": 1}, "no width"),
        ("debye", {"spacing": "linear"}, "of its own"),
    ],
)
def test_refusals(kernel, keywords, message):
    with pytest.raises(ValueError, match=message):
        rc.invert_curve(S, ECHO, kernel, **keywords)
