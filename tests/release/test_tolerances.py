"""Each tolerance above the default covers its cause, and still notices a real change."""

import numpy as np
import pytest

import regcore as rc
from regcore._util import formats
from tests.oracles import distance
from tests.release.cases import LIFETIME
from tests.release.promise import assert_same_numbers, records
from tests.release.readings import numbers_of, sample
from tests.release.tolerances import ALIGNMENT, LOOSENED, ROUNDING, STOPPING

RECORDS = records("calls") | records("links")
SKETCHED = {
    "": (lambda: rc.problems.shaw(1000), 2, 1e-4, {}),
    "?problem=i_laplace&example=2&n=200": (
        lambda: rc.problems.i_laplace(200, example=2),
        1,
        1e-4,
        {"samples": 60, "augment": "null"},
    ),
    "?problem=parallax&n=100&rule=gcv": (lambda: rc.problems.parallax(100), 1, 0, {"rule": "gcv"}),
}
"""The problem, the order of L, the noise and the keywords that a link stands for."""
[SCAN_LINK] = [case for case in STOPPING if case.startswith("images")]
STOPPED_CALLS = [case for case in STOPPING if case != SCAN_LINK]


def assert_kept(now, case):
    for then in RECORDS[case]:
        assert_same_numbers(now, {name: then[name] for name in LOOSENED[case]}, case)


def assert_noticed(now, case, curves=None):
    """By each curve alone."""
    for then in RECORDS[case]:
        for name in curves or LOOSENED[case]:
            with pytest.raises(AssertionError):
                assert_same_numbers(now, {name: then[name]}, case)


def test_every_loosened_case_is_recorded_and_tried_here():
    assert LOOSENED.keys() <= RECORDS.keys()
    assert LOOSENED.keys() == {*SKETCHED, *STOPPING, LIFETIME}


@pytest.mark.parametrize("link", ROUNDING)
def test_a_sketch_beyond_the_rank_may_follow_rounding_but_not_mu_l_or_the_data(link):
    build, order, noise, keywords = SKETCHED[link]
    problem, rng = build(), np.random.default_rng(0)
    L, b = rc.derivative(len(problem.t), order), rc.add_noise(problem.b, noise, seed=0)

    def solved(A=problem.A, b=b, **changes):
        return rc.solve(A, b, L, method="rgsvd", **keywords | changes)

    for _ in range(5):
        rounded = problem.A * (1 + np.finfo(float).eps * rng.standard_normal(problem.A.shape))
        assert_kept({"RGSVD": sample(solved(rounded).x)}, link)
    for changed in (solved(mu=1.03 * solved().mu, rule=None), solved(samples=10), solved(b=1.001 * b)):
        assert_noticed({"RGSVD": sample(changed.x)}, link)


@pytest.mark.parametrize("call", [call for call in STOPPED_CALLS if "krylov" in call])
def test_krylov_may_reach_the_exact_solution(call, names):
    assert_kept(numbers_of(eval(call.replace("krylov", "csvd"), names)), call)


@pytest.mark.parametrize("call", STOPPED_CALLS)
def test_an_iteration_may_not_solve_for_other_data_or_another_mu(call, names):
    scaled = {name: 1.03 * names[name] for name in ("b", "blurred", "rays")}
    stronger = call.replace("mu=", "mu=1.03 * ")
    # Under the 1-norm, ρ follows μ and x follows the data.
    assert_noticed(numbers_of(eval(stronger, names | scaled)), call)
    sharpest = "objective" if "objective" in STOPPING[call] else "rho"
    assert_noticed(numbers_of(eval(stronger, names)), call, [sharpest])


def test_total_variation_on_images_may_not_solve_for_other_data_or_another_mu():
    scan, (cells, profile) = rc.problems.tomography(16, angles=12), STOPPING[SCAN_LINK]
    b = rc.add_noise(scan.b, 1e-2, seed=0)

    def shown(b, mu):
        x = rc.solve(scan.A, b, rc.gradient((16, 16)), norm=1, nonnegative=True, mu=mu).x
        return {cells: ["0.300", formats.percent(distance(x, scan.x))], profile: sample(x.reshape(16, 16)[8])}

    assert_kept(shown(b, 0.3), SCAN_LINK)
    assert_noticed(shown(b, 1.2 * 0.3), SCAN_LINK, [cells])
    assert_noticed(shown(1.03 * b, 0.3), SCAN_LINK, [profile])


@pytest.mark.parametrize("call", ALIGNMENT)
def test_a_lifetime_may_follow_a_shift_within_the_noise_but_not_another_scale(call, names):
    s, response = names["s"], names["response"]
    for shift in np.array([[-1e-3, 0], [1e-3, 0]]):
        assert_kept(numbers_of(eval(call, names | {"response": response + shift})), call)
    assert_noticed(numbers_of(eval(call, names | {"s": 1.02 * s, "response": response * [1.02, 1]})), call)


@pytest.mark.parametrize(
    ("now", "then"),
    [("22.7%", "22.6%"), ("0.0341", "0.0342"), ("10.0%", "9.99%"), ("2.60×10⁻⁴", "2.59×10⁻⁴"), ("ms", "ms")],
)
def test_the_last_digit_of_a_table_may_tip(now, then):
    assert_same_numbers({"cell": [now]}, {"cell": [then]})


@pytest.mark.parametrize(
    ("now", "then"),
    [("22.8%", "22.6%"), ("22.6", "22.6%"), ("2.59×10⁻⁵", "2.59×10⁻⁴"), ("0", "1"), ("–", "1.56"), ("s", "ms")],
)
def test_any_other_change_of_a_table_is_noticed(now, then):
    with pytest.raises(AssertionError):
        assert_same_numbers({"cell": [now]}, {"cell": [then]})
