import csv
import html
import re
import shlex
from importlib.metadata import version

import numpy as np
import pytest

import regcore as rc
from regcore.cli import main
from regcore.measurements.tables.units import parse_unit

SOLVE = ["solve", "--kernel", "exponential", "--nonnegative", "--points", "60", "--out", "x.csv", "--peaks", "p.csv"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def decays(name, header, end, *times):
    s = np.linspace(0, end, 200)
    columns = [rc.add_noise(np.exp(-s / t), 2e-3, seed=0) if t else 0 * s for t in times]
    np.savetxt(name, np.column_stack([s, *columns]), delimiter=",", header=header, comments="")


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def positions(folder):
    return {row["curve"]: float(row["position"]) for row in rows(folder / "p.csv") if float(row["share"]) > 0.5}


def test_each_column_is_solved_and_a_dead_one_is_named(folder, capsys):
    decays("a.csv", "time (ms),warm,dead,=cold", 3, 0.1, 0, 0.4)
    assert main([*SOLVE, "--data", "a.csv", "--each"]) == 0
    assert "dead failed" in capsys.readouterr().err
    assert list(rows(folder / "x.csv")[0]) == ["t", "warm", "'=cold"]
    assert positions(folder) == pytest.approx({"warm": 0.1, "'=cold": 0.4}, rel=0.03)
    assert {row["position_unit"] for row in rows(folder / "p.csv")} == {"ms"}


def test_several_files_share_a_grid_that_holds_them_all(folder, capsys):
    decays("a.csv", "s,b", 1, 0.1)
    decays("b.csv", "s,b", 30, 5)
    assert main([*SOLVE, "--data", "a.csv", "missing.csv", "b.csv"]) == 0
    assert "missing.csv failed" in capsys.readouterr().err
    assert positions(folder) == pytest.approx({"a.csv": 0.1, "b.csv": 5}, rel=0.05)


def test_the_command_in_a_report_repeats_it(folder):
    decays("my data.csv", "s,b", 3, 0.1)
    assert main([*SOLVE, "--data", "my data.csv", "--range", "-0.00001", "2", "--robust", "--report", "r.html"]) == 0
    report, first = (folder / "r.html").read_text(encoding="utf-8"), rows(folder / "p.csv")
    assert f"regcore {version('regcore')}" in report
    (folder / "p.csv").unlink()
    assert main(shlex.split(html.unescape(re.search("<code>regcore (solve .*?)</code>", report)[1]))) == 0
    assert rows(folder / "p.csv") == first


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("time (ms)", "ms"),
        ("Z [Ω]", "Ω"),
        ("freq/Hz", "Hz"),
        ("signal", ""),
        ("Lag (µs) sample 7 [repeat]", "µs"),
        ("time (run 2) (min)", "min"),
        ("time/ms (A)", "ms"),
        ("time (s, corrected)", "s"),
        ("Re(Z)/Ohm", "Ohm"),
        ("rate (counts/s) (2)", "counts/s"),
        ("pressure (mmHg)", "mmHg"),
        ("signal (raw)", ""),
        ("signal [25 °C]", ""),
    ],
)
def test_units_come_from_the_header(name, unit):
    assert parse_unit(name) == unit


def test_curves_whose_times_differ_in_their_unit_are_warned_of(capsys):
    decays("a.csv", "t (s),b", 1, 0.1)
    decays("b.csv", "t (ms),b", 30, 5)
    assert main([*SOLVE, "--data", "a.csv", "b.csv"]) == 0
    assert "b.csv: Its t is in ms" in capsys.readouterr().err


@pytest.mark.parametrize("first_error", [1e-3, 0.8])
def test_columns_of_errors_are_no_curves(first_error, folder, capsys):
    s = np.linspace(0, 3, 100)
    first, second = (rc.add_noise(np.exp(-s / t), 2e-3, seed=0) for t in (0.1, 0.4))
    np.savetxt(
        "a.csv",
        np.c_[s, first, np.where(s, 1e-3, first_error), second + 1, second],
        delimiter=",",
        header="time,a,a_err,Se,b",
        comments="",
    )
    assert main([*SOLVE, "--data", "a.csv", "--each"]) == 0
    assert list(rows(folder / "x.csv")[0]) == ["t", "a", "Se", "b"]
    assert "a: a_err holds its errors. To weight by them, solve it alone (--columns 1 2 3)" in capsys.readouterr().err
