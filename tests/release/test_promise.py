"""Programs and commands that were written against a release. Its links are in tests/browser/test_release.py."""

import pytest

import regcore as rc
from tests.release import cases
from tests.release.promise import assert_same_numbers, assert_same_parameters, each


@pytest.fixture
def names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return cases.inputs()


@pytest.mark.parametrize(("name", "then"), each("surface"))
def test_public_names_keep_their_parameters_and_attributes(name, then):
    now = cases.surface(cases.public()[name])
    if then and isinstance(then[0], list):
        assert_same_parameters(now, then)
    else:
        assert set(then) <= set(now)


@pytest.mark.parametrize(
    "keyword", [name for name, kind, _ in dict(each("surface"))["rc.solve"] if kind != "POSITIONAL_OR_KEYWORD"]
)
def test_inversions_take_every_released_keyword_of_solve(keyword, names):
    default = rc.solve.__kwdefaults__[keyword]
    assert rc.invert(names["A"], names["b"], **{keyword: default}).x.any()
    assert rc.invert_curve(names["s"], names["decay"], "exponential", **{keyword: default}).x.any()


@pytest.mark.parametrize(("command", "then"), each("flags"))
def test_flags_stay(command, then):
    assert set(then) <= set(cases.flags()[command])


@pytest.mark.parametrize(("call", "then"), each("calls"))
def test_calls_keep_their_numbers(call, then, names):
    assert_same_numbers(cases.numbers_of(eval(call, names)), then)


@pytest.mark.parametrize(("flags", "then"), each("commands"))
def test_commands_keep_their_columns_and_numbers(flags, then, names):
    now = cases.command_columns(flags)
    assert list(now) == ["t", "x", "noise_lower", "noise_upper"]
    assert_same_numbers(now, then)


@pytest.mark.parametrize("release", cases.RELEASES, ids=lambda path: path.name)
def test_a_generated_script_gives_what_its_page_showed(release):
    record, names = cases.recorded(release), {}
    exec(record["script"]["text"], names)
    now = {"CGSVD": names["cgsvd"].x, "RGSVD": names["rgsvd"].x, "Exact": names["problem"].x}
    assert_same_numbers({name: cases.sample(x) for name, x in now.items()}, record["links"][record["script"]["link"]])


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
    with pytest.raises(AssertionError):
        assert_same_parameters(cases.surface(broken), dict(each("surface"))["rc.add_noise"])


def test_a_drift_of_a_thousandth_is_noticed(names):
    drifted = cases.numbers_of(rc.solve(names["A"], 1.001 * names["b"]))
    with pytest.raises(AssertionError):
        assert_same_numbers(drifted, dict(each("calls"))["rc.solve(A, b)"])
