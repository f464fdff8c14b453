import math

import numpy as np
import pytest
from scipy import linalg, special

import regcore as rc
from tests.oracles import distance


def power(s, a):
    return (s ** (1 - a) + (1 - s) ** (1 - a)) / (1 - a)


KNOWN = {
    ("cos(3s t)", "1"): lambda s: np.sin(3 * s) / (3 * s),
    ("t < s", "exp(t)"): np.expm1,
    ("(t < s) / sqrt(s - t)", "t^2"): lambda s: 16 / 15 * s**2.5,
    ("(t > s) t / sqrt(t^2 - s^2)", "1"): lambda s: np.sqrt(1 - s**2),
    ("ln|s - t|", "1"): lambda s: special.xlogy(s, s) + special.xlogy(1 - s, 1 - s) - 1,
    ("|s - t|^-0.9", "1"): lambda s: power(s, 0.9),
    ("|s - t| < 0.0317", "1"): lambda s: np.minimum(s + 0.0317, 1) - np.maximum(s - 0.0317, 0),
    ("(t < 0.7s) / sqrt(0.7s - t)", "1"): lambda s: 2 * np.sqrt(0.7 * s),
    ("s |t - 0.5|^-0.8", "1"): lambda s: s * power(0.5, 0.8),
    ("|s + t - 1|^-0.5", "1"): lambda s: power(s, 0.5),
    ("s / sqrt(1 - t^2)", "1"): lambda s: np.pi / 2 * s,
    ("t < s^2", "1"): np.square,
    ("0.001 / (0.001^2 + (s - t)^2)", "1"): lambda s: np.arctan(1000 * s) + np.arctan(1000 * (1 - s)),
    ("sin(s - t) / (s - t)", "1"): lambda s: special.sici(s)[0] + special.sici(1 - s)[0],
    ("(1 - cos(s - t)) / (s - t)^2", "1"): lambda s: sum(special.sici(z)[0] + (np.cos(z) - 1) / z for z in (s, 1 - s)),
}


@pytest.mark.parametrize("s", [(0, 1), (0.1, 0.83), (0.00375, 0.50375)])
@pytest.mark.parametrize(("kernel", "x"), KNOWN)
def test_jumps_and_singularities_are_integrated_to_a_thousandth(kernel, x, s):
    problem = rc.problems.formula(200, kernel, x=x, s=s)
    assert distance(problem.b, KNOWN[kernel, x](problem.s)) < 1e-3


def test_a_typed_gravity_kernel_has_the_singular_values_of_the_catalogue():
    gaps = []
    for n in (100, 200):
        typed, own = rc.problems.formula(n, "0.25/(0.25^2+(s-t)^2)^1.5"), rc.problems.gravity(n)
        np.testing.assert_allclose(typed.t, own.t)
        gaps.append(np.abs(linalg.svdvals(typed.A)[:15] / linalg.svdvals(own.A)[:15] - 1).max())
    # What is left is the error of the catalogue's midpoint rule, which falls as 1 / n².
    assert gaps[1] < 3e-3
    assert gaps[0] / gaps[1] == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("kernel", ["exp(-s t)", "exp(-20(s - t)^2)", "cos(9s t)"])
def test_the_singular_values_of_a_smooth_kernel_fall_to_rounding(kernel):
    sigma = linalg.svdvals(rc.problems.formula(100, kernel).A)
    assert sigma[35] < 1e-15 * sigma[0]


@pytest.mark.parametrize("n", [200, 1000])
def test_a_logarithm_whose_argument_rounds_to_zero_near_the_diagonal(n):
    expanded, plain = (rc.problems.formula(n, kernel) for kernel in ("ln(s^2 + t^2 - 2s t)", "2 ln|s - t|"))
    assert distance(expanded.b, plain.b) < 1e-5


def test_a_box_narrower_than_a_cell_and_a_weak_singularity_at_an_end():
    assert rc.problems.formula(200, "|s - t| < 0.004", x="1").b[100] == pytest.approx(0.008, rel=0.02)
    assert rc.problems.formula(200, "s / sqrt(t)", x="1").b[-1] == pytest.approx(2 * 0.9975, rel=2e-3)


@pytest.mark.parametrize(
    ("kernel", "row"),
    [
        ("sin(s t)/(s t)", lambda t: 1 + 0 * t),
        ("(1 - exp(-s t))/s", lambda t: t),
        ("(1 - cos(s t))/s^2", lambda t: t**2 / 2),
    ],
)
def test_a_row_that_is_zero_over_zero_is_its_limit(kernel, row):
    problem = rc.problems.formula(200, kernel, s=(-1.05, 1.05), t=(0, 2), m=21)
    assert problem.s[10] == 0
    assert distance(problem.A[10], row(problem.t) / 100) < 1e-4


@pytest.mark.parametrize("kernel", ["sin(s t)/s^2", "t ln|s| sin(s)/s"])
def test_a_row_without_a_limit_is_refused(kernel):
    with pytest.raises(ValueError, match="at s = 0,"):
        rc.problems.formula(20, kernel, s=(-1.5, 1.5), m=3)


@pytest.mark.parametrize(
    ("kernel", "x"),
    [
        ("K(x, y) = (y < x) exp(-a(x - y)), a = 2", "y^2"),
        (lambda s, t: np.where(t < s, np.exp(-2 * (s - t)), 0), np.square),
        (lambda s, t: math.exp(2 * (t - s)) if t < s else 0, lambda t: math.pow(t, 2)),
    ],
)
def test_own_letters_and_python_functions_with_fewer_rows(kernel, x):
    problem = rc.problems.formula(100, kernel, x=x, m=7)
    s = (np.arange(7) + 0.5) / 7
    assert distance(problem.b, (2 * s**2 - 2 * s + 1 - np.exp(-2 * s)) / 4) < 1e-3


def test_a_formula_with_two_readings_warns_once():
    with pytest.warns(UserWarning, match=r"read as e\^\(-s\) \* t") as caught:
        problem = rc.problems.formula(20, "e^-s t")
    assert [warning.filename for warning in caught] == [__file__]
    assert distance(problem.A, np.outer(np.exp(-problem.s), problem.t) / 20) < 1e-12


def test_a_quotient_that_is_zero_over_zero_at_the_centres():
    kernel, ends = "(cos s + cos t)^2 (sin(pi (sin s + sin t)) / (pi (sin s + sin t)))^2", (-np.pi / 2, np.pi / 2)
    assert distance(rc.problems.formula(100, kernel, s=ends, t=ends).A, rc.problems.shaw(100).A) < 1e-3


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"kernel": "sqrt(s - t)"}, r"not a real number at s = 0.025, t = 0.0335"),
        ({"kernel": "exp(1000 s) t"}, "infinite at s = 0.725"),
        ({"kernel": "1 / (s - t)"}, "no integral at s = 0.025"),
        ({"kernel": "s / t"}, "no integral at s = 0.025, near t = 0,"),
        ({"kernel": "1 / (s + t - 1)^2"}, "no integral"),
        ({"kernel": "d s t"}, "not on d"),
        ({"kernel": "t > s + 1"}, "0 throughout"),
        ({"kernel": "s / |t - 0.52|"}, "no integral"),
        ({"kernel": "1 / (1 + s^2 t^2)", "s": (0, 5e6)}, "too narrow"),
        ({"kernel": np.exp}, "function of s and t"),
        ({"kernel": lambda s: s}, "function of s and t, but failed"),
        ({"kernel": lambda s, t: np.exp(1j * s * t)}, "complex"),
        ({"kernel": lambda s, t: (t < s) / np.sqrt(s - t)}, "numpy.where"),
        ({"kernel": [1, 2]}, "in a string"),
        ({"m": 0}, "m must be"),
        ({"x": "s"}, "only on t"),
        ({"x": "ln(t - 0.5)"}, "at t = 0.025"),
        ({"t": (1, 0)}, "must rise"),
        ({"s": 1}, "range of s"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(ValueError, match=message):
        rc.problems.formula(20, **{"kernel": "s t"} | keywords)


def test_a_smooth_kernel_stays_exact_where_an_s_all_but_lies_on_an_edge():
    problem = rc.problems.formula(100, "exp(-(s - t)^2)", s=(0.005005, 1.005005), t=(0, 1))
    exact = np.sqrt(np.pi) / 2 * np.diff(np.vectorize(math.erf)(np.linspace(0, 1, 101) - problem.s[:, None]))
    assert distance(problem.A, exact) < 1e-12
