import numpy as np
import pytest

from regcore.io.files.readers import read_table
from regcore.io.files.table import Source
from regcore.io.files.writers import csv_rows
from regcore.measurements.analysis import analyse_curve
from regcore.measurements.series import Series
from regcore.measurements.tables.columns import read_curve
from regcore.measurements.tables.frequencies import find_conversion

HERTZ = np.geomspace(0.01, 100, 41)
TURN = 2 * np.pi
RELAXED = 1 / (1 + 1j * TURN * HERTZ * 0.2)
"""With the time 0.2 s."""
NOISE = 1 + 1e-3 * np.random.default_rng(0).standard_normal(41)
SPECTRA = {"maxwell": 1 - RELAXED, "impedance": RELAXED, "debye": RELAXED.real}
OPTIONS = {"nonnegative": True, "points": 60}


def curve(name, s, b):
    rows = [[name, "real", "imaginary"], *np.column_stack([s, (NOISE * b).real, (NOISE * b).imag]).tolist()]
    return read_curve(read_table(Source("f.csv", csv_rows(rows).encode())), [1, 2], 3 if np.iscomplexobj(b) else None)


def main_time(analysis):
    return max(analysis.result.peaks, key=lambda peak: peak.share).position


@pytest.mark.parametrize(
    ("name", "for_maxwell", "for_debye", "t_unit"),
    [
        ("f (Hz)", TURN, 1, "s"),
        ("freq_hz", TURN, 1, "s"),
        ("FreqkHz", TURN, 1, "ms"),
        ("f/kHz [run 2]", TURN, 1, "ms"),
        ("f (mHz)", TURN, 1, "ks"),
        ("Frequency in MHz", TURN, 1, "µs"),
        ("w (rad/s)", 1, 1 / TURN, "s"),
        ("w [rad s^-1]", 1, 1 / TURN, "s"),
        ("w (krad/s)", 1, 1 / TURN, "ms"),
        ("Angular frequency (1/s)", 1, 1 / TURN, "s"),
        ("omega", 1, 1 / TURN, ""),
        ("omega (Hz)", 1, 1, "s"),
        ("frequency (s-1)", 1, 1, "s"),
        ("s", 1, 1, ""),
        ("ω/2π (1/s)", TURN, 1, "s"),
        ("omega/2pi", TURN, 1, ""),
        ("omega/(2*pi) (Hz)", TURN, 1, "s"),
        ("2*pi*f (Hz)", 1, 1 / TURN, "s"),
        ("f (cycles/s)", TURN, 1, "s"),
        ("f (cps)", TURN, 1, "s"),
    ],
)
def test_what_a_header_says_of_a_frequency(name, for_maxwell, for_debye, t_unit):
    for kernel, factor in (("maxwell", for_maxwell), ("debye", for_debye)):
        conversion = find_conversion(name, kernel)
        assert (conversion.factor, conversion.t_unit) == (factor, t_unit)


@pytest.mark.parametrize(
    ("kernel", "name", "factor"), [("maxwell", "f (Hz)", 1), ("debye", "w (rad/s)", TURN), ("impedance", "ω", TURN)]
)
def test_the_times_are_right_and_the_summary_says_why(kernel, name, factor):
    analysis = analyse_curve(curve(name, factor * HERTZ, SPECTRA[kernel]), kernel, **OPTIONS)
    assert main_time(analysis) == pytest.approx(0.2, rel=0.03)
    assert "by 2π" in analysis.summary()["Frequency"]


def test_the_range_the_data_and_the_messages_keep_the_files_unit():
    spoilt = np.where(np.arange(41) == 20, 1.1, 1) * SPECTRA["maxwell"]
    analysis = analyse_curve(curve("f (Hz)", HERTZ, spoilt), "maxwell", s_range=(0.01, HERTZ[35]), **OPTIONS)
    assert analysis.result.s.tolist() == HERTZ[:36].tolist()
    assert "1 point, at s = 1.000" in " ".join(analysis.result.warnings)
    with pytest.raises(ValueError, match=r"0 at s = 1\. "):
        analyse_curve(curve("f (Hz)", HERTZ, np.where(np.arange(41) == 20, 0, spoilt)), "maxwell")


def test_spectra_in_different_units_share_one_grid_of_times():
    factors = {"f (Hz)": 1, "w (rad/s)": TURN, "f (kHz)": 1e-3}
    series = Series({name: curve(name, factor * HERTZ, SPECTRA["maxwell"]) for name, factor in factors.items()})
    for analysis in series.solved("maxwell", **OPTIONS).analyses:
        assert (main_time(analysis), analysis.t_unit) == (pytest.approx(0.2, rel=0.03), "s")
        assert analysis.result.t[[0, -1]] == pytest.approx([0.3 / (TURN * 100), 3 / (TURN * 0.01)])


def under(line):
    rows = np.column_stack([HERTZ, (NOISE * SPECTRA["maxwell"]).real, (NOISE * SPECTRA["maxwell"]).imag]).tolist()
    table = read_table(Source("f.txt", f"{line}\n{csv_rows(rows).replace(',', ' ')}".encode()))
    return analyse_curve(read_curve(table, [1, 2], 3), "maxwell", **OPTIONS)


@pytest.mark.parametrize(
    "line",
    [
        "Frequency (Hz) Storage modulus (Pa) Loss modulus (Pa)",
        "Frequency (Hz)  Storage modulus  Loss modulus",
        "# Columns: f (Hz), G' (Pa), G'' (Pa)",
        "# f [Hz] | G1 | G2",
    ],
)
def test_hertz_is_found_in_a_header_that_is_separated_in_its_own_way(line):
    assert main_time(under(line)) == pytest.approx(0.2, rel=0.05)


def test_hertz_in_a_line_that_is_no_header_is_warned_of_and_the_summary_says_how_s_was_taken():
    analysis = under("#L f(Hz) G1 G2")
    assert "wrong by 2π" in analysis.warnings[0]
    assert "taken in radians" in analysis.summary()["Frequency"]
