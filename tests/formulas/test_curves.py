import shlex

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
    assert result.warnings == []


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
    result = rc.invert_curve(s, 2 * np.sqrt(s - 0.01), "(t < s) t / sqrt(s - t)", t_min=0.01, t_max=10, order=1, mu=1)
    np.testing.assert_allclose(result.x, 1, rtol=1e-3)


def test_the_command_takes_a_formula_for_one_curve_and_for_several(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("echo.csv", np.c_[S, -ECHO, -ECHO], delimiter=",", header="g (T/m),a,b", comments="")
    flags = {"data": "echo.csv", "kernel": "-exp(-t*s^2)", "t_min": 1, "t_max": 1000, "nonnegative": True, "points": 40}
    expected = rc.invert_curve(S, ECHO, "exp(-t s^2)", t_min=1, t_max=1000, nonnegative=True, points=40)
    for more in ({"columns": [1, 2]}, {"each": True}):
        assert main(shlex.split(write_command(flags | more | {"out": "x.csv"}))[1:]) == 0
        np.testing.assert_allclose(rc.read("x.csv").T[:2], [expected.t, expected.x], atol=1e-6)
    assert "Position (T/m)" not in capsys.readouterr().err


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
