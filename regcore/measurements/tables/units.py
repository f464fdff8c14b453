"""This module reads the units in the names of columns, as in "time (ms)", "time [ms]", "time/ms" or "time_ms"."""

import re

BRACKETED = re.compile(r"[(\[]([^()\[\]]{1,16})[)\]]")
AT_END = re.compile(r"(?:/ ?| in )(\S{1,8})$|_([numµμk]?s|[mkMG]?Hz|min|h|[Oo]hm|Pa)$")
TIME_OR_FREQUENCY = re.compile(
    r"[fpnuµμmk]?s|h|[kMG]?yrs?|(?i:(nano|micro|milli|[nuµμm])?sec(ond)?s?|min(ute)?s?|hrs?|(hour|day|week|year)s?"
    r"|[uµμmkgt]?hz|k?rad/s(ec)?)"
)
OTHER_UNITS = re.compile(
    r"([fpnuµμmckMG]|kilo|milli|micro|nano)?(V|A|K|Ω|Pa|m|g|(?i:ohm|volt|amp|count|channel|met(er|re)|deg(ree)?|pixel"
    r"|rad(ian)?|mol|bar|cps|pp[mbt]|rpm|psi|atm|torr|hertz|kelvin|celsius|pascal|watt|gauss|tesla|percent|month"
    r"|cycle|bin|cts|cal|inch|micron|angstrom|poise|siemens|a\. ?u\.?|arb\.?( u(nit)?)?)s?\.?)"
)
REMARK = re.compile(
    r"(?i:raw|re(peat|run|ference)|corr(ected|\.)?|norm(ali[sz]ed|\.)?|(un)?filtered|smoothed|scaled|mean|avg|average"
    r"|measured|observed|simulated|fit(ted)?|calc(ulated|\.)?|real|imag(inary|\.)?|total|net|new|old|copy|final|test"
    r"|blank|control|sample|run|scan|trial|optional|first|second|last)([ _#]*\d+)?"
    r"|[^\W\d_]{3,} \w+.*|[A-Z]{4,}.*|[#\d ]+|\d+(st|nd|rd|th)\b.*|\d[\d.]* \S+|.*[=,].*"
)
"""A common remark, a phrase, a count or a condition: "(repeat)", "(not used)", "(2)", "(25 °C)"."""
MULTIPLE = re.compile(r"(10*|0\.0*1|1e-?\d+) ?(?P<unit>[^\W\d_]+)")


def _is_familiar(unit: str) -> bool:
    """Return whether a unit is a known one. In a compound such as "counts/s" or "ohm cm2", the first part decides."""
    first = re.split(r"[/ ·*^]", unit)[0]
    return any(pattern.fullmatch(text) for pattern in (TIME_OR_FREQUENCY, OTHER_UNITS) for text in (unit, first))


def _is_multiple(text: str) -> bool:
    """Return whether a text is a known unit times a power of ten, as "0.1 ms" is."""
    return bool((found := MULTIPLE.fullmatch(text)) and _is_familiar(found["unit"]))


def parse_unit(name: str) -> str:
    """Return the unit in a column's name, or "". Brackets may also hold remarks, on either side of the unit.

    >>> parse_unit("Lag (µs) sample 7 [repeat]"), parse_unit("signal (raw)")
    ('µs', '')
    """
    name = name.strip()
    texts = [text.strip() for text in BRACKETED.findall(name)]
    bracketed = [part.strip() for text in texts for part in re.split("[,;]", text)]
    ending = AT_END.search(BRACKETED.sub("", name).strip())
    after = [ending[1] or ending[2]] if ending else []
    if ending and ending[1] and OTHER_UNITS.fullmatch(above := ending.string[: ending.start()]) and len(above) > 1:
        # "counts/s" is a unit as a whole, where "time/s" is a name over its unit.
        after = [ending.string]
    for is_unit in (TIME_OR_FREQUENCY.fullmatch, _is_familiar):
        if found := next(filter(is_unit, [*reversed(bracketed), *after]), ""):
            return found
    # An unfamiliar unit is known only by standing last.
    last = texts[-1:] if name.endswith((")", "]")) else after
    return next((text for text in last if _is_multiple(text) or not REMARK.fullmatch(text)), "")


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
