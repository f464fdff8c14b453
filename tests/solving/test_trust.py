import numpy as np
import pytest

import regcore as rc
from regcore.core.solving.solution import check_against
from tests.oracles import distance

CASES = [
    ("shaw", {}, 2),
    ("heat", {}, 1),
    ("phillips", {}, 0),
    ("i_laplace", {"example": 2}, 0),
    ("i_laplace", {"example": 4}, 1),
]


def case(name, options, order, n=600, level=1e-4):
    problem = getattr(rc.problems, name)(n, **options)
    return problem, rc.derivative(n, order), rc.add_noise(problem.b, level, seed=0)


@pytest.mark.parametrize(("name", "options", "order"), CASES)
def test_a_sketch_warns_when_far_and_is_quiet_when_close(name, options, order):
    problem, L, b = case(name, options, order)
    exact, seen = rc.solve(problem.A, b, L, method="csvd"), set()
    for method in ("rsvd", "rgsvd"):
        for samples in (3, 50, 200):
            found = rc.solve(problem.A, b, L, method=method, samples=samples, mu=exact.mu)
            gap = distance(found.x, exact.x)
            if not 1e-3 < gap < 0.1:
                assert any("Try a larger l" in warning for warning in found.warnings) == (gap > 0.1)
                seen.add(gap > 0.1)
    assert seen == {True, False}


@pytest.mark.parametrize(("name", "options", "order"), CASES)
@pytest.mark.parametrize("filter", ["tikhonov", "truncated"])
def test_auto_agrees_with_the_exact_solution(name, options, order, filter):
    problem, L, b = case(name, options, order)
    found, exact = (rc.solve(problem.A, b, L, method=method, filter=filter) for method in ("auto", "csvd"))
    assert distance(found.x, exact.x) < 1e-3


def test_auto_reports_what_it_used():
    problem, L, b = case("shaw", {}, 2)
    found = rc.solve(problem.A, b, L)
    assert (found.method, found.samples) == ("rsvd", 50)
    small = rc.solve(problem.A[:100], b[:100], L)
    assert (small.method, small.samples) == ("csvd", None)
    problem, L, b = case("deriv2", {}, 0, level=1e-8)
    assert rc.solve(problem.A, b, L).method == "csvd"


def test_auto_does_not_depend_on_earlier_solves():
    problem, L, b = case("phillips", {}, 2, level=1e-2)
    factors = rc.factorize(problem.A, L)
    first = factors.solve(b)
    assert factors.solve(b, k=300).k == 300
    assert np.array_equal(factors.solve(b).x, first.x)


def test_amplified_noise_is_announced():
    problem, L, _ = case("gravity", {}, 0, n=200)
    factors, failures = rc.factorize(problem.A, L), 0
    for seed in range(60):
        b = rc.add_noise(problem.b, 1e-2, seed=seed)
        assert factors.solve(b).warnings == []
        if distance((plain := factors.solve(b, rule="gcv")).x, problem.x) > 0.5:
            failures += 1
            assert any("amplified noise" in warning for warning in plain.warnings)
    assert failures >= 3


def test_i_laplace_with_second_differences_is_doubted():
    problem, L, b = case("i_laplace", {"example": 1}, 2, n=200)
    assert any("amplified noise" in warning for warning in rc.solve(problem.A, b, L).warnings)


def test_a_rule_that_leaves_signal_is_doubted():
    problem, L, b = case("phillips", {}, 0, n=200)
    found = rc.solve(problem.A, b, L, filter="truncated", rule="quasi-optimality")
    assert distance(found.x, problem.x) > 0.1
    assert any("too smooth" in warning for warning in found.warnings)


@pytest.mark.parametrize("rows", [15, 20])
def test_with_few_data_robust_gcv_does_not_fail_silently_and_seldom_fails(rows):
    problem, failures = rc.problems.shaw(200), 0
    A = problem.A[np.linspace(0, 199, rows).astype(int)]
    factors = rc.factorize(A, rc.derivative(200, 2))
    for seed in range(100):
        found = factors.solve(rc.add_noise(A @ problem.x, 1e-3, seed=seed))
        if distance(found.x, problem.x) > 1:
            failures += 1
            assert "amplified noise" in " ".join(found.warnings)
    assert failures <= 10


def test_the_constraint_hides_neither_noise_nor_misfit():
    problem, L, _ = case("shaw", {}, 2, n=100)
    factors = rc.factorize(problem.A, L)
    found = [factors.solve(rc.add_noise(problem.b, 1e-2, seed=i), mu=1e-5, nonnegative=True) for i in range(20)]
    failed = [solution for solution in found if distance(solution.x, problem.x) > 1.5]
    assert failed
    assert all("amplified noise" in " ".join(solution.warnings) for solution in failed)
    negative = rc.add_noise(problem.A @ (problem.x - 1), 1e-3, seed=0)
    assert "no nonnegative solution fits" in rc.solve(problem.A, negative, nonnegative=True).warnings[0]


def test_a_well_conditioned_problem_is_told_to_regularize_less():
    A, x = np.diag(np.linspace(1, 2, 100)), np.sin(np.arange(100) / 9)
    (warning,) = rc.solve(A, A @ x).warnings
    assert "regularize less" in warning
    assert rc.solve(A, A @ x, mu=0).warnings == []


def test_rows_of_L_that_drown_beside_a_huge_one_are_announced():
    problem, L, b = case("heat", {}, 2, n=50)
    assert "rows of L" in rc.solve(problem.A, b, np.vstack([1e12 * np.eye(1, 50), L.toarray()]), mu=0.03).warnings[0]


def test_a_k_by_hand_that_means_less_to_rgsvd_is_announced():
    problem, L, b = case("shaw", {}, 2, n=200)
    factors, exact = rc.factorize(problem.A, L, method="rgsvd"), rc.solve(problem.A, b, L, k=7)
    assert "use k = 9" in " ".join(factors.solve(b, k=7).warnings)
    assert distance(factors.solve(b, k=9).x, exact.x) < 1e-3
    assert rc.solve(problem.A, b, L, method="rgsvd", augment="null", k=7).warnings == []


@pytest.mark.parametrize("name", ["shaw", "heat", "deriv2"])
@pytest.mark.parametrize("samples", [4, 12, 60])
def test_an_exact_method_at_hand_gives_a_sketch_the_same_warning(name, samples):
    problem, L = getattr(rc.problems, name)(100), rc.derivative(100, 2)
    b = rc.add_noise(problem.b, 1e-4, seed=0)
    sketched, exact = (rc.solve(problem.A, b, L, method=method, samples=samples) for method in ("rgsvd", "cgsvd"))
    assert check_against(sketched, exact).warnings == sketched.warnings
