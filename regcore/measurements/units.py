"""The units in the names of columns, as in "time (ms)", "time [ms]", "time/ms" or "time_ms"."""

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
REMARK = re.compile(r"[^\W\d_][a-zß-ÿ]{2,}.*|[A-Z]{4,}.*|[#\d ]+|\d+(st|nd|rd|th)\b.*|\d[\d.]* \S+|.*[=,].*")
"""A word, a count or a condition: "(repeat)", "(2)", "(25 °C)"."""


def _is_familiar(unit: str) -> bool:
    """Of a compound such as "counts/s" or "ohm cm2", the first part decides."""
    first = re.split(r"[/ ·*^]", unit)[0]
    return any(pattern.fullmatch(text) for pattern in (TIME_OR_FREQUENCY, OTHER_UNITS) for text in (unit, first))


def unit_of(name: str) -> str:
    """Brackets may also hold remarks, on either side of the unit.

    >>> unit_of("Lag (µs) sample 7 [repeat]"), unit_of("signal (raw)")
    ('µs', '')
    """
    name = name.strip()
    texts = [text.strip() for text in BRACKETED.findall(name)]
    bracketed = [part.strip() for text in texts for part in re.split("[,;]", text)]
    ending = AT_END.search(BRACKETED.sub("", name).strip())
    after = [ending[1] or ending[2]] if ending else []
    for is_unit in (TIME_OR_FREQUENCY.fullmatch, _is_familiar):
        if found := next(filter(is_unit, [*reversed(bracketed), *after]), ""):
            return found
    # An unfamiliar unit is known only by standing last.
    last = texts[-1:] if name.endswith((")", "]")) else after
    return next((text for text in last if not REMARK.fullmatch(text)), "")


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
