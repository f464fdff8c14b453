"""`Solution.path` and `Solution.components`, against their definitions."""

import numpy as np
import pytest

import regcore as rc
from regcore import plots
from regcore.core.minimizers.active_set import ActiveSet
from tests.oracles import distance, nonnegative, stacked

PROBLEM, L = rc.problems.deriv2(60), rc.derivative(60, 1)
A, D, B = PROBLEM.A, L.toarray(), rc.add_noise(PROBLEM.b, 1e-2, seed=0)


@pytest.mark.parametrize(("method", "tolerance"), [("csvd", 1e-8), ("cgsvd", 1e-8), ("krylov", 1e-2)])
def test_the_path_is_that_of_stacked_least_squares_also_far_from_the_solution(method, tolerance):
    mus = [3, 1e-7, 0.02, 1e-4, 1e4]
    path = rc.solve(A, B, L, method=method).path(mus)
    assert path.mu.tolist() == mus
    for mu, rho, eta, dof, gcv in zip(*path, strict=True):
        x, trace = stacked(A, D, B, mu), np.trace(A @ stacked(A, D, np.eye(60), mu))
        assert (rho, eta) == pytest.approx((np.linalg.norm(A @ x - B), np.linalg.norm(D @ x)), rel=max(tolerance, 1e-5))
        assert dof == pytest.approx(trace, rel=10 * tolerance)
        assert gcv == pytest.approx((rho / (60 - dof)) ** 2)


@pytest.mark.parametrize(
    "options", [{}, {"method": "krylov"}, {"nonnegative": True}, {"norm": 1}, {"filter": "truncated"}]
)
def test_the_default_path_surrounds_the_solution_and_passes_through_it(options):
    solution = rc.solve(A, B, L, **options)
    path, parameter = solution.path(), solution.mu or solution.k
    assert path.mu[0] < parameter < path.mu[-1]
    assert all(type(values) is np.ndarray and values.shape == path.mu.shape for values in path)
    assert solution.path(parameter).residual_norm[0] == pytest.approx(solution.residual_norm, rel=1e-4)


def test_the_path_has_no_numbers_where_the_solver_fails(monkeypatch):
    solution = rc.solve(A, B, L, nonnegative=True, mu=0.1)
    solution.path()
    monkeypatch.setattr(ActiveSet, "minimize", lambda self, start: (start, False))
    assert np.isnan(solution.path([0.1, 0.2]).residual_norm).tolist() == [False, True]


def test_the_path_under_a_constraint():
    b = B - 0.3 * B.mean()
    path = rc.solve(-A, b, L, nonnegative=True).path([0.01, 0.2])
    expected = [np.linalg.norm(-A @ nonnegative(-A, D, b, mu) - b) for mu in path.mu]
    assert path.residual_norm == pytest.approx(expected)


@pytest.mark.parametrize(
    "options", [{"filter": "truncated"}, {"filter": "cgls"}, {"filter": "cgls", "method": "krylov"}]
)
def test_a_discrete_path_goes_beyond_the_steps_that_were_taken(options):
    path = rc.solve(A, B, L, k=2, **options).path([1, 45])
    assert path.residual_norm == pytest.approx([rc.solve(A, B, L, k=k, **options).residual_norm for k in (1, 45)])


@pytest.mark.parametrize(("options", "mus"), [({}, [1, -1]), ({}, []), ({}, [np.nan]), ({}, "a"), ({"k": 3}, [0.5])])
def test_bad_parameters_are_refused(options, mus):
    with pytest.raises(ValueError, match="mus"):
        rc.solve(A, B, **options).path(mus)


@pytest.mark.parametrize(
    "options", [{"mu": 1e-3}, {"k": 7}, {"filter": "cgls", "k": 4}, {"filter": "damped", "mu": 0.01}]
)
def test_the_components_add_up_to_the_solution(options):
    U, sigma, Vt = np.linalg.svd(A)
    solution = rc.solve(A, B, **options)
    gamma, coefficients, factors = solution.components()
    assert distance(gamma, sigma) + distance(np.abs(coefficients), np.abs(U.T @ B)) < 1e-9
    assert distance(Vt.T @ (factors * (U.T @ B) / sigma), solution.x) < 1e-8


def test_a_constrained_solution_has_no_filter_factors():
    parts = rc.solve(A, B, L, nonnegative=True).components()
    assert parts.filter_factors is None
    assert np.array_equal(parts.coefficients, rc.solve(A, B, L).components().coefficients)


def test_the_plots_show_these_numbers_and_the_arrays_are_the_callers_own():
    solution = rc.solve(A, B, L, rule="gcv")
    for values in (*solution.path(), *solution.components()):
        values[:] = 0
    curve, picard = plots.gcv(solution).data[0], plots.picard(solution).data
    assert distance(curve.y, solution.path(curve.x).gcv) < 1e-5
    assert distance(picard[1].y, np.abs(solution.components().coefficients[: len(picard[1].y)])) < 1e-5
