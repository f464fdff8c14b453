"""The two channels of a spectrum, as instruments name them."""

import numpy as np
import pytest

from regcore.io.files.table import Table
from regcore.measurements.tables.columns import read_curve
from regcore.measurements.tables.frequencies import find_conversion

F = np.geomspace(0.01, 100, 9)
Z = 5 + 20 / (1 + 1j * F)


def read(names, first, second):
    return read_curve(Table.of_array("z", np.c_[F, first, second], ("f", *names)), [1, 2], 3)


@pytest.mark.parametrize(
    ("names", "first", "second"),
    [
        (("|Z| (Ohm)", "Phase (deg)"), abs(Z), np.angle(Z, deg=True)),
        *((("Z (Ohm)", name), abs(Z), np.angle(Z, deg=True)) for name in ("Φ (°)", "Θ (deg)", "P [deg]")),
        (("Zmod", "Zphz"), abs(Z), np.angle(Z, deg=True)),
        (("Amplitude", "φ [rad]"), abs(Z), np.angle(Z)),
        (("Gain (dB)", "theta/°"), 20 * np.log10(abs(Z)), np.angle(Z, deg=True)),
        (("Storage modulus", "tan delta"), Z.real, Z.imag / Z.real),
        (("Complex modulus", "Loss factor"), abs(Z), Z.imag / Z.real),
        (("Storage modulus", "Loss modulus"), Z.real, Z.imag),
        *(
            (tuple(names.split(",")), Z.real, Z.imag)
            for names in (
                "G' 25°C,G'' 25°C",
                "Re,Im (phase corrected)",
                "Re(ΔZ),Im(ΔZ)",
                "X (0 deg),Y (90 deg)",
                "a (Tg+10),b (tank)",
                "Dielectric constant,Loss factor",
            )
        ),
        (("in-phase", "out-of-phase"), Z.real, Z.imag),
    ],
)
def test_each_pair_of_columns_gives_the_same_b(names, first, second):
    curve = read(names, first, second)
    np.testing.assert_allclose(curve.b, Z)
    assert not curve.warnings


def test_what_the_names_leave_open_is_said():
    assert "taken in radians" in read(("|Z|", "phase"), abs(Z), np.angle(Z)).warnings[0]
    assert "name of a modulus" in read(("|Z|", "Z''"), abs(Z), Z.imag).warnings[0]


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("w", 1 / 2 / np.pi),
        ("w (1/s)", 1 / 2 / np.pi),
        ("w aT", 1 / 2 / np.pi),
        ("w (Hz)", 1),
        ("width", 1),
        ("w (rpm)", 1),
    ],
)
def test_w_is_omega_unless_its_unit_says_otherwise(name, factor):
    assert find_conversion(name, "debye").factor == pytest.approx(factor)
