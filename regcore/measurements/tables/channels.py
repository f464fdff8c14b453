"""Two columns make one complex b. Their names say whether they are its parts, or its modulus and its phase."""

import re

import numpy as np

from regcore._util.checks import Array

ANGLE = re.compile(
    r"(?i:phase|phz|angle|winkel|(?<![a-z])(phi|theta|delta|arg|ang)(?![a-z]))|[φϕΦθΘδ]"
    r"|[(\[/] *([Dd]eg(rees?)?|°) *[)\]]?$"
)
QUADRATURE = re.compile(
    r"(in|out)[-_ ]?(of[-_ ]?)?phase|quadrature|imag|(?<![a-z])z?im(?![a-z])|''|[″\"]|loss mod", re.IGNORECASE
)
"""The names of an imaginary part, which count whatever else the name says."""
TANGENT = re.compile(r"(?<![a-z])(tan|tg)(?=[-_ (]*(δ|d|phi|φ|$))|loss[-_ ]?tangent", re.IGNORECASE)
LOSS_FACTOR = re.compile(r"(loss|damping)[-_ ]?factor", re.IGNORECASE)
"""Beside a mechanical modulus this is tan δ, but beside a permittivity it is the imaginary part."""
REAL = re.compile(r"storage|real|(?<![a-z])z?re(?![a-z])|['′]", re.IGNORECASE)
MODULUS = re.compile(r"\|.+\||(?<![a-z])z?(mod|mag|abs)(?![a-z])|magnitude|betrag|complex mod", re.IGNORECASE)
DEGREES, RADIANS = (
    re.compile(r"deg|°(?![CF])|(?<![a-z])grad", re.IGNORECASE),
    re.compile(r"(?<![a-z])rad", re.IGNORECASE),
)


def _read_angle(values: Array, name: str) -> tuple[Array, str, tuple[str, ...]]:
    """Return a phase in radians, what it was taken for, and a warning if that is a guess."""
    if TANGENT.search(name) or LOSS_FACTOR.search(name):
        return np.arctan(values), "the tangent of its phase", ()
    if "mrad" in name:
        return values / 1000, "its phase in milliradians", ()
    if RADIANS.search(name):
        return values, "its phase in radians", ()
    if DEGREES.search(name) or np.nanmax(np.abs(values), initial=0) > np.pi:
        return np.radians(values), "its phase in degrees", ()
    return (
        values,
        "its phase in radians",
        (f"{name} was taken in radians. If it is in degrees, add (deg) to its name.",),
    )


def join_channels(first: Array, second: Array, first_name: str, second_name: str) -> tuple[Array, str, tuple[str, ...]]:
    """Return b, what the second column was taken for, and any warnings."""
    is_loss = LOSS_FACTOR.search(second_name) and re.search("modul|storage|[EG]['′*]", first_name, re.IGNORECASE)
    if QUADRATURE.search(second_name) or not (ANGLE.search(second_name) or TANGENT.search(second_name) or is_loss):
        is_modulus = MODULUS.search(first_name) and not REAL.search(first_name)
        text = f"{first_name} was taken for the real part, but has the name of a modulus. Choose the phase beside it."
        return first + 1j * second, "its imaginary part", (text,) if is_modulus else ()
    angle, role, warnings = _read_angle(second, second_name)
    if REAL.search(first_name):
        return first * (1 + 1j * np.tan(angle)), role, warnings
    modulus = 10 ** (np.minimum(first, 1e3) / 20) if re.search(r"(?<![a-zA-Z])dB", first_name) else first
    return modulus * np.exp(1j * angle), role, warnings
