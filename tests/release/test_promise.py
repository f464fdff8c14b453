"""Programs and commands that were written against a release. Its links are in tests/browser/test_release.py."""

import pytest

import regcore as rc
from tests.release import cases, readings
from tests.release.promise import assert_same_numbers, assert_same_parameters, records

SURFACE, FLAGS, CALLS, COMMANDS, PEAKS = map(records, ("surface", "flags", "calls", "commands", "peaks"))
KEYWORDS = {name for then in SURFACE["rc.solve"] for name, kind, _ in then if kind != "POSITIONAL_OR_KEYWORD"}


@pytest.mark.parametrize("name", SURFACE)
def test_public_names_keep_their_parameters_and_attributes(name):
    now = readings.surface(cases.public()[name])
    for then in SURFACE[name]:
        if then and isinstance(then[0], list):
            assert_same_parameters(now, then)
        else:
            assert set(then) <= set(now)


@pytest.mark.parametrize("keyword", sorted(KEYWORDS))
def test_inversions_take_every_released_keyword_of_solve(keyword, names):
    default = rc.solve.__kwdefaults__[keyword]
    assert rc.invert(names["A"], names["b"], **{keyword: default}).x.any()
    assert rc.invert_curve(names["s"], names["decay"], "exponential", **{keyword: default}).x.any()


@pytest.mark.parametrize("command", FLAGS)
def test_flags_stay(command):
    assert set().union(*FLAGS[command]) <= set(readings.flags()[command])


@pytest.mark.parametrize("call", CALLS)
def test_calls_keep_their_numbers(call, names):
    now = readings.numbers_of(eval(call, names))
    for then in CALLS[call]:
        assert_same_numbers(now, then, call)


@pytest.mark.usefixtures("names")
@pytest.mark.parametrize("flags", COMMANDS)
def test_commands_keep_their_columns_and_numbers(flags):
    now = readings.command_columns(flags)
    for then in COMMANDS[flags]:
        assert list(now) == list(then)
        assert_same_numbers(now, then, flags)


@pytest.mark.usefixtures("names")
@pytest.mark.parametrize("flags", PEAKS)
def test_the_table_of_peaks_keeps_its_columns_and_numbers(flags):
    now = readings.peak_columns(flags)
    for then in PEAKS[flags]:
        assert list(now) == list(then)
        assert_same_numbers(now, then, flags)


@pytest.mark.parametrize("release", cases.RELEASES, ids=lambda path: path.name)
def test_a_generated_script_gives_what_its_page_showed(release):
    record = cases.recorded(release)
    assert record["scripts"]
    for link, text in record["scripts"].items():
        assert_same_numbers(readings.script_numbers(text), record["links"][link], link)


@pytest.mark.parametrize(
    "broken",
    [
        lambda b, size, *, seed=None: None,
        lambda level, b, *, seed=None: None,
        lambda b, level, *, seed: None,
        lambda b, level, *, seed=None, kind: None,
        lambda b, level: None,
    ],
)
def test_a_broken_signature_is_noticed(broken):
    for then in SURFACE["rc.add_noise"]:
        with pytest.raises(AssertionError):
            assert_same_parameters(readings.surface(broken), then)


def test_a_drift_of_a_thousandth_is_noticed(names):
    drifted = readings.numbers_of(rc.solve(names["A"], 1.001 * names["b"]))
    for then in CALLS["rc.solve(A, b)"]:
        with pytest.raises(AssertionError):
            assert_same_numbers(drifted, then)
