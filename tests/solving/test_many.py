"""`solve_many` gives what a loop over `solve` gives."""

import pickle
import tracemalloc

import numpy as np
import pytest

import regcore as rc
from regcore.core.solving.rules import RULES
from tests.oracles import distance, stacked, survey


def noisy(b, count, seed=0):
    """Columns of many sizes, with many levels and kinds of noise."""
    rng, kinds = np.random.default_rng(seed), ("white", "white", "correlated", "outliers")
    levels, sizes = 10 ** rng.uniform(-5, -0.5, count), 10 ** rng.uniform(-3, 3, count)
    return np.column_stack([sizes[j] * rc.add_noise(b, levels[j], seed=j, kind=kinds[j % 4]) for j in range(count)])


def assert_like_a_loop(factors, B, tolerance=1e-6, **options):
    many = factors.solve_many(B, **options)
    for j, b in enumerate(B.T):
        one = factors.solve(b, **options)
        assert np.linalg.norm(many.x[:, j] - one.x) <= tolerance * np.linalg.norm(one.x), j
        assert one.mu is None if many.mu is None else many.mu[j] == pytest.approx(one.mu, rel=100 * tolerance)
    return many


@pytest.mark.parametrize("order", [0, 2])
@pytest.mark.parametrize("filter", ["tikhonov", "truncated", "damped"])
@pytest.mark.parametrize("name", ["heat", "shaw", "foxgood", "wide"])
def test_the_default_rule_with_its_guards(name, filter, order):
    A, x = survey((6, 6, 4), 40) if name == "wide" else ((p := getattr(rc.problems, name)(32)).A, p.x)
    assert_like_a_loop(rc.factorize(A, rc.derivative(len(x), order)), noisy(A @ x, 80), filter=filter)


@pytest.mark.parametrize("filter", ["tikhonov", "truncated", "cgls"])
@pytest.mark.parametrize("rule", [*RULES, "guarded-gcv"])
def test_every_rule(rule, filter):
    problem = rc.problems.phillips(40)
    factors = rc.factorize(problem.A, rc.derivative(40, 1), method="rgsvd", samples=20)
    assert_like_a_loop(factors, noisy(problem.b, 6), rule=rule, filter=filter, noise_norm=0.1, x0=0.3 * problem.t)


@pytest.mark.parametrize(
    ("method", "options"), [("krylov", {}), ("auto", {"nonnegative": True}), ("auto", {"norm": 1})]
)
def test_solvers_without_a_basis(method, options):
    problem = rc.problems.shaw(40)
    factors = rc.factorize(problem.A, method=method, seed=None)
    many = assert_like_a_loop(factors, noisy(problem.b, 3), **options)
    assert distance(many[-1].x, many.x[:, 2]) < 1e-9


def test_given_parameters_for_all_or_for_each():
    problem, L = rc.problems.gravity(30), rc.derivative(30, 1)
    factors, B, mus = rc.factorize(problem.A, L), noisy(problem.b, 3), [0.01, 0.3, 2]
    assert distance(factors.solve_many(B, mu=0.3).x, stacked(problem.A, L.toarray(), B, 0.3)) < 1e-9
    each, truncated = factors.solve_many(B, mu=mus), factors.solve_many(B, k=[0, 5, 2])
    norms = 0.4 * np.linalg.norm(B, axis=0) * mus[0]
    for j, b in enumerate(B.T):
        assert distance(each.x[:, j], stacked(problem.A, L.toarray(), b, mus[j])) < 1e-9
        assert distance(truncated.x[:, j], factors.solve(b, k=truncated[j].k).x) < 1e-9
    assert [one.mu for one in each] == each.mu.tolist() == mus
    assert (truncated.mu, [one.k for one in truncated]) == (None, [0, 5, 2])
    found = factors.solve_many(B, rule="discrepancy", noise_norm=norms)
    assert found.mu.tolist() == [
        factors.solve(b, rule="discrepancy", noise_norm=e).mu for b, e in zip(B.T, norms, strict=True)
    ]


def test_rereferenced_zero_and_ordinary_columns_side_by_side():
    A, x = survey((6, 6, 4), 30)
    A, B = A - A.mean(axis=0), noisy(A @ x, 12)
    B[:, ::2] -= B[:, ::2].mean(axis=0)
    B[:, 4] = 0
    assert_like_a_loop(rc.factorize(A), B)


def test_auto_on_a_large_problem_agrees_with_its_loop():
    problem = rc.problems.gravity(520)
    factors = rc.factorize(problem.A, rc.derivative(520, 1))
    B = np.column_stack([rc.add_noise(problem.b, 1e-3, seed=j) for j in range(30)])
    before = factors.solve(B[:, 0]).x
    assert_like_a_loop(factors, B[:, :2])
    assert distance(assert_like_a_loop(factors, B, 1e-3).x[:, 0], before) < 1e-3
    assert np.array_equal(factors.solve(B[:, 0]).x, before)


def test_a_stack_of_images():
    photo = rc.problems.blur(16)
    factors, B = rc.factorize(photo.A, rc.gradient((16, 16))), noisy(photo.b, 3)
    assert np.array_equal(factors.solve_many(B.reshape(16, 16, 3)).x, assert_like_a_loop(factors, B).x)


def test_items_are_solutions_of_the_data_as_they_were_given():
    problem = rc.problems.heat(32)
    factors, B = rc.factorize(problem.A), noisy(problem.b, 20)
    many, loop = pickle.loads(pickle.dumps(factors.solve_many(B))), [factors.solve(b) for b in B.T]
    B[:] = 0
    assert len(many) == 20
    assert any(one.warnings for one in loop)
    assert [(one.rule, one.warnings) for one in many] == [(one.rule, one.warnings) for one in loop]
    with pytest.raises(IndexError, match="no column 20"):
        many[20]


def test_memory_stays_near_that_of_the_data_and_the_result():
    problem = rc.problems.deriv2(60)
    factors = rc.factorize(problem.A)
    B = problem.b[:, None] + 1e-4 * np.random.default_rng(0).standard_normal((60, 60_000))
    tracemalloc.start()
    factors.solve_many(B)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * B.nbytes


@pytest.mark.parametrize(
    ("B", "options", "words"),
    [
        (np.ones(8), {}, "For a single b, use solve"),
        (np.ones((3, 8)), {}, "Give B.T"),
        (np.full((8, 2), np.nan), {}, "B contains NaN"),
        (np.ones((8, 2)), {"mu": [1, 2, 3]}, "mu has 3 entries, but B has 2 columns"),
        (np.ones((8, 2)), {"mu": [1, -2]}, "mu must be a finite number"),
        (np.ones((8, 2)), {"k": [1, 9]}, "k is 9"),
    ],
)
def test_bad_input_is_named(B, options, words):
    with pytest.raises(ValueError, match=words):
        rc.factorize(np.eye(8)).solve_many(B, **options)


def test_solve_names_solve_many_unless_b_is_an_image():
    photo = rc.problems.blur(8)
    for solve in rc.solve, rc.invert:
        for A, shape in ((np.eye(8), (8, 3)), (np.eye(8), (3, 8)), (photo.A, (64, 3)), (photo.A, (8, 8, 2))):
            with pytest.raises(ValueError, match="solve_many"):
                solve(A, np.ones(shape))
        with pytest.raises(ValueError, match=r"have the shape \(8, 8\)\.$"):
            solve(photo.A, np.ones((9, 8)))
