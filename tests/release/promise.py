"""What counts as keeping a promise."""

import re
from decimal import Decimal

import numpy as np

from regcore._util.formats import in_ascii
from tests.release import cases
from tests.release.tolerances import DEFAULT, LOOSENED

ROUNDED = re.compile(r"(-?\d+\.\d+(?:e-?\d+)?|-?\d{3,})(%?)")
"""A number that a table has rounded. Flags and counts have fewer digits."""


def records(section):
    """Each case, with the values of all the releases that recorded it."""
    found = {}
    for release in cases.RELEASES:
        for case, value in cases.recorded(release).get(section, {}).items():
            found.setdefault(case, []).append(value)
    return found


def same_text(now, then, tolerance=0):
    """Rounding can tip the last digit either way, however small the change."""
    ours, theirs = (ROUNDED.fullmatch(in_ascii(text)) for text in (now, then))
    if not ours or not theirs or ours[2] != theirs[2]:
        return now == then
    value, expected = Decimal(ours[1]), Decimal(theirs[1])
    last_digit = Decimal(10) ** max(number.as_tuple().exponent for number in (value, expected))
    return abs(value - expected) <= last_digit + Decimal(tolerance) * abs(expected)


def assert_same_numbers(now, then, case=None):
    for name, expected in then.items():
        tolerance = LOOSENED.get(case, {}).get(name, DEFAULT)
        assert len(now[name]) == len(expected), name
        if expected and isinstance(expected[0], str):
            tolerances = np.broadcast_to(tolerance, len(expected))
            assert all(map(same_text, now[name], expected, tolerances)), f"{name}: {now[name]} was {expected}"
        else:
            np.testing.assert_allclose(
                now[name], expected, rtol=0, atol=tolerance * np.abs(expected).max(initial=0), err_msg=name
            )


def assert_same_parameters(now, then):
    """Released parameters keep their name, place and kind, and no new one is required."""
    kinds = {name: (kind, required) for name, kind, required in now}
    for place, (name, kind, required) in enumerate(then):
        if kind == "VAR_KEYWORD":
            continue
        assert name in kinds, name
        assert kind == "KEYWORD_ONLY" or now[place][:2] == [name, kind], name
        assert required or not kinds[name][1], name
    released = {name for name, _, _ in then}
    assert not [name for name, (kind, required) in kinds.items() if required and name not in released]
