import shlex

import numpy as np
import pytest

import regcore as rc
from regcore.cli import main
from tests.measurements import spoiled
from tests.oracles import distance


def save(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), delimiter=",", header=header, comments="")
    return path


def numbers(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(11))


def shown_command(visitor):
    visitor.click("Command")
    words = shlex.split(visitor.page.get_by_test_id("stCode").inner_text())
    visitor.page.keyboard.press("Escape")
    return words[1:]


def test_from_two_channels_to_the_peaks_that_the_command_line_gives(visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    f = np.geomspace(1e4, 1e-2, 61)
    Z = 5 + 8 / (1 + 2j * np.pi * f * 2e-3) + 20 / (1 + 2j * np.pi * f * 0.3)
    parts = [rc.add_noise(part, 2e-3, seed=seed) for seed, part in enumerate((Z.real, -Z.imag))]
    visitor = visit("your_data?kernel=impedance")
    visitor.upload("curve", save(tmp_path / "cell.csv", "f (Hz),Zre (ohm),-Zim (ohm)", f, *parts))
    assert "Nyquist plot" in visitor.titles
    assert all(words in visitor.text for words in ("Position (s)", "Area (ohm)", "is −Z″"))
    assert "baseline" not in visitor.text
    downloaded = numbers(visitor.download("Peaks"))
    np.testing.assert_allclose(downloaded[downloaded[:, 6] > 0.05][:, [0, 3]], [[2e-3, 8], [0.3, 20]], rtol=0.05)
    typed = ["solve", "--data", "cell.csv", "--kernel", "impedance", "--imaginary", "3", "--nonnegative"]
    for words in (typed, shown_command(visitor)):
        assert main([*words, "--peaks", "peaks.csv", "--out", "x.csv"]) == 0
        np.testing.assert_allclose(downloaded, numbers("peaks.csv"), rtol=1e-5)


def test_an_area_a_crop_outliers_and_the_slider(visit, tmp_path):
    s = np.geomspace(1e-3, 3, 120)
    b = rc.add_noise(0.6 * np.exp(-s / 0.03) + 0.4 * np.exp(-s / 0.5), 3e-3, seed=0)
    b[70] += 0.1
    visitor = visit("your_data?points=80")
    visitor.upload("curve", save(tmp_path / "decay.csv", "s,b", s, b))
    assert "Far outside the noise" in visitor.text
    visitor.page.get_by_role("button", name="Leave outliers out").click()
    assert "Left out as outliers" in visitor.settle().text
    [area] = [row[3] for row in visitor.brush("Solution", 0.1, 0.55).table if row[0] == "Range"]
    assert float(area) == pytest.approx(0.6, abs=0.01)
    visitor.brush("Data and fit", 0.2, 0.99)
    words = shown_command(visitor)
    s_range = tuple(map(float, words[words.index("--range") + 1 :][:2]))
    assert 0.003 < s_range[0] < 0.006
    visitor.hold("mu", 0.8)
    moving = visitor.curve("Solution", "Solution")[1]
    visitor.let_go()
    mu = float(visitor.page.url.rpartition("mu=")[2])
    x = rc.invert_curve(s, b, "exponential", nonnegative=True, points=80, robust=True, s_range=s_range, mu=mu).x
    assert distance(moving, x) < 1e-3
    assert distance(visitor.curve("Solution", "Solution")[1], x) < 1e-5


def test_several_curves_are_overlaid(visit, tmp_path):
    s = np.linspace(0, 3, 100)
    warm, cold, ice = (rc.add_noise(np.exp(-s / t), 2e-3, seed=0) for t in (0.1, 0.3, 0.6))
    visitor = visit("your_data?each=1&points=60")
    visitor.upload("curve", save(tmp_path / "a.csv", "time,warm,cold,dead", s, warm, cold, 0 * s))
    assert "dead failed" in visitor.text
    visitor.click("Several curves")
    visitor.upload("more-curves", save(tmp_path / "b.csv", "time,ice", s, ice))
    for name, time in (("a.csv: warm", 0.1), ("a.csv: cold", 0.3), ("b.csv: ice", 0.6)):
        t, x = visitor.curve("Solutions", name)
        assert t[x.argmax()] == pytest.approx(time, rel=0.15)


def test_a_guess_a_remedy_and_the_fold(visit, tmp_path):
    s = np.linspace(30, 60, 200)
    b = rc.add_noise(5 * np.exp(-(s - 30) / 4), 2e-3, seed=0)
    visitor = visit("your_data?points=60")
    visitor.upload("curve", save(tmp_path / "tail.csv", "", s, b, np.random.default_rng(0).standard_normal(200)))
    assert "A guess: s is column 1 and b is column 2" in visitor.text
    visitor.page.get_by_role("alert").get_by_role("button", name="Start at s = 30").click()
    assert float(visitor.settle().table[1][1]) == pytest.approx(4, rel=0.02)
    assert "--origin" in shown_command(visitor)
    visitor.page.get_by_text("x cannot be negative", exact=True).click()
    rows = visitor.settle().page.locator(".rc-board table").first.locator("tr:visible")
    assert rows.count() == 2
    visitor.page.get_by_role("button", name="that the data do not require").click()
    assert rows.count() == len(visitor.table) > 2


@pytest.mark.parametrize(
    ("make", "faults", "link"),
    [
        (spoiled.light_scattering, {"noisy start", "offset"}, "kernel=correlation"),
        (spoiled.lifetime, {"rise", "background"}, "poisson=1"),
    ],
)
def test_the_buttons_take_the_steps_of_the_warnings(visit, make, faults, link, tmp_path):
    curve = make(1, faults)
    expected = spoiled.follow_advice(curve)
    assert expected.right
    visitor = visit(f"your_data?{link}")
    visitor.upload("curve", save(tmp_path / "curve.csv", "s,b", curve.s, curve.b))
    for _ in expected.steps:
        visitor.page.get_by_role("alert").get_by_role("button").first.click()
        visitor.settle()
    assert distance(visitor.curve("Solution", "Solution")[1], expected.result.x) < 1e-3
