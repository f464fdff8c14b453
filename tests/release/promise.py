"""What counts as keeping a promise."""

import numpy as np

from tests.release import cases

TOLERANCE = 1e-5


def each(section):
    """The name and the recorded value of every case of every release."""
    return [case for release in cases.RELEASES for case in cases.recorded(release)[section].items()]


def assert_same_numbers(now, then):
    for name, expected in then.items():
        if expected and isinstance(expected[0], str):
            assert now[name] == expected, name
        else:
            np.testing.assert_allclose(
                now[name], expected, rtol=0, atol=TOLERANCE * np.abs(expected).max(initial=0), err_msg=name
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
