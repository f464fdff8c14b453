"""This module converts the frequencies of a file to those that a kernel takes: cycles or radians per unit of time."""

import math
import re
from dataclasses import dataclass

from regcore.measurements.forward.kernels import KERNELS
from regcore.measurements.tables.units import BRACKETED, parse_unit

HERTZ = re.compile(r"(?P<prefix>[kMG](?=Hz)|(?<![^\W\d_])(?:[uµμmkKMGT]|(?i:milli|kilo|mega)))?(?i:hz|hertz)(?![a-z])")
RADIANS = re.compile(
    r"(?<![^\W\d_])(?P<prefix>[kM])?(?i:rad(?:ian)?s?(?:[ _]*(?:/|per|_)[ _]*(?P<time>ms|min|s(?:ec(?:ond)?)?)"
    r"|[ ·.*]*s(?:ec)?\^?\(?(?:-1|⁻¹))(?![a-z]))"
)
PER_TIME = re.compile(r"1/(?P<time>\w+)|(?P<inverted>[a-zµμ]+)\^?(?:-1|⁻¹)", re.IGNORECASE)
ANGULAR_NAME = re.compile(r"omega|ω|\bang(ular|\.)|kreisfreq|pulsation", re.IGNORECASE)
PLAIN_OMEGA = re.compile(r"[wW](?:$|_rad|[ _*·]*(?:[(\[](?:1/|\w+\^?(?:-1|⁻¹))|a_?T)|/ ?(?:s|\())")
"""ω as it is typed without Greek letters, also times the shift factor of a master curve."""
TURNS = re.compile(r"(?P<over>/ *\(? *)?(?<![\w.])2 *[*·×]? *(?:π|pi(?![a-eg-z]))\)?", re.IGNORECASE)
"""ω/2π counts cycles and 2πf radians, whatever else the name says."""
CYCLES = re.compile(r"(cycles?|c)/s(ec)?|cps", re.IGNORECASE)
PREFIXES = {"milli": "m", "kilo": "k", "mega": "M", "K": "k", "u": "µ", "μ": "µ"}
PERIODS = {"µ": "Ms", "m": "ks", "": "s", "k": "ms", "M": "µs", "G": "ns", "T": "ps"}
"""The unit of time that goes with each prefix of a frequency."""
SECONDS = {"Ms": 1e6, "ks": 1e3, "min": 60, "s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "ps": 1e-12}


@dataclass(frozen=True)
class Conversion:
    factor: float
    """The factor from the file's s to the kernel's."""
    t_unit: str
    sentence: str = ""


def _period(found: re.Match[str]) -> str:
    """Return the unit of time that goes with a matched unit of frequency."""
    prefix = found["prefix"] or ""
    if found[0] == "mhz":
        # Without capitals, milli and mega look alike.
        return "1/mhz"
    return PERIODS[PREFIXES.get(prefix.lower() if prefix[1:] else prefix, prefix)]


def _declared(name: str) -> tuple[str, str]:
    """Return whether a column's name speaks of cycles or radians, and its unit of time. Either may be empty.

    >>> _declared("freq_kHz"), _declared("w (rad/s)"), _declared("frequency (1/s)")
    (('cycles', 'ms'), ('radians', 's'), ('', 's'))
    """
    if turns := TURNS.search(name):
        return "cycles" if turns["over"] else "radians", _declared(name.replace(turns[0], " "))[1]
    if any(CYCLES.fullmatch(text) for text in BRACKETED.findall(name)):
        return "cycles", "s"
    # "omega (rad/s) at 1 Hz" has both, and its unit decides.
    for text in (parse_unit(name), name):
        if found := RADIANS.search(text):
            time = (found["time"] or "s").lower()
            return "radians", time if time in SECONDS and time != "s" else _period(found)
        if found := HERTZ.search(text):
            return "cycles", _period(found)
    counted, unit = "radians" if ANGULAR_NAME.search(name) or PLAIN_OMEGA.match(name) else "", parse_unit(name)
    if per_time := PER_TIME.fullmatch(unit):
        return counted, per_time["time"] or per_time["inverted"]
    return counted, f"1/{unit}" if unit else ""


def find_conversion(s_name: str, kernel_name: str, t_unit: str = "") -> Conversion:
    """Return the conversion of a column's s for a kernel. `t_unit` asks for times in that unit, where possible."""
    kernel = KERNELS.get(kernel_name)
    if not kernel or not kernel.reciprocal:
        return Conversion(1, parse_unit(s_name))
    given, own_unit = _declared(s_name)
    factor, sentences = 1.0, []
    if given == "cycles" and ANGULAR_NAME.search(s_name) and not TURNS.search(s_name):
        sentences.append(
            f"{s_name} has the name of an angular frequency and the unit of cycles. It was taken as "
            f"{kernel.frequency}: if that is wrong, so is every time by 2π. Correct the header."
        )
    elif given and given != kernel.frequency:
        factor, verb = (math.tau, "multiplied") if given == "cycles" else (1 / math.tau, "divided")
        sentences.append(f"{s_name} counts {given} and the kernel takes {kernel.frequency}, so it was {verb} by 2π.")
    elif not given:
        sentences.append(f"s was taken in {kernel.frequency} per unit of time, since its header does not say.")
    if t_unit == own_unit or not {t_unit, own_unit} <= SECONDS.keys():
        return Conversion(factor, own_unit, " ".join(sentences))
    sentences.append(f"Its times are in {t_unit}, as those of the other curves are.")
    return Conversion(factor * SECONDS[t_unit] / SECONDS[own_unit], t_unit, " ".join(sentences))


def check_frequency(text_above: str, kernel_name: str) -> str:
    """Warn where a line above the table, not matched with any column, names another kind of frequency."""
    kernel, given = KERNELS.get(kernel_name), _declared(text_above)[0]
    if not kernel or not kernel.reciprocal or given in ("", kernel.frequency):
        return ""
    return (
        f"The line above the table speaks of a frequency in {given}, but s was taken in {kernel.frequency}. If it "
        "means s, every time is wrong by 2π: give the table a header with one name a column."
    )
