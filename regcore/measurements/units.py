"""The units in the names of columns, as in "time (ms)", "time [ms]", "time/ms" or "time_ms"."""

import re

UNIT = re.compile(r"[(\[]([^()\[\]]{1,12})[)\]]$|(?:/ ?| in )(\S{1,8})$|_([numµμk]?s|[kM]?Hz|min|h|[Oo]hm|Pa)$")
RECIPROCALS = {"hz": "s", "khz": "ms", "rad/s": "s", "1/s": "s", "s-1": "s", "s^-1": "s"}


def unit_of(name: str) -> str:
    found = UNIT.search(name.strip())
    return next(filter(None, found.groups())) if found else ""


def reciprocal_unit(unit: str) -> str:
    return RECIPROCALS.get(unit.lower(), f"1/{unit}" if unit else "")


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
