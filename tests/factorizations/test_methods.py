import numpy as np
import pytest
from scipy import linalg, sparse

import regcore as rc
from regcore.core.solving.solution import get_family
from tests.oracles import METHODS, assert_orthonormal, distance, of_rank, stacked


@pytest.mark.parametrize("seed", range(60))
def test_every_shape_and_rank_gives_the_solution_of_least_norm(seed):
    rng = np.random.default_rng(seed)
    m, n, p = rng.integers(1, 16, 3)
    rank = rng.integers(0, min(p, n) + 1)
    A, L, b = of_rank(rng, m, n, rng.integers(1, min(m, n) + 1)), of_rank(rng, p, n, rank), rng.standard_normal(m)
    shared = np.linalg.svd(L)[2][rank:][: min(rng.integers(0, 4), n - 1)]
    A -= A @ shared.T @ shared
    expected = stacked(A, L, b, 0.4)
    for method in ("csvd", "rsvd", "cgsvd", "auto"):
        for penalty in (L, sparse.csr_array(L)):
            found = rc.solve(A, b, penalty, method=method, mu=0.4)
            assert distance(found.x, expected) < 1e-8, method
            assert found.residual_norm == pytest.approx(np.linalg.norm(A @ found.x - b), abs=1e-9)
            assert found.seminorm == pytest.approx(np.linalg.norm(L @ found.x), abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("order", range(4))
@pytest.mark.parametrize("name", ["shaw", "foxgood", "heat"])
def test_reported_norms_are_true_on_severely_ill_posed_problems(name, order, method):
    problem, L = getattr(rc.problems, name)(120), rc.derivative(120, order)
    b = rc.add_noise(problem.b, 1e-3, seed=1)
    found = rc.solve(problem.A, b, L, method=method, mu=0.02)
    assert found.residual_norm == pytest.approx(np.linalg.norm(problem.A @ found.x - b), rel=1e-7)
    assert found.seminorm == pytest.approx(np.linalg.norm(L @ found.x), rel=1e-6)
    basis = get_family(found).basis
    assert_orthonormal(np.hstack([basis.U0, basis.U]))


@pytest.mark.parametrize("method", METHODS)
def test_gamma_solves_the_generalized_eigenproblem(method):
    rng = np.random.default_rng(0)
    A, L = rng.standard_normal((20, 12)), rc.derivative(12, 2)
    reciprocals = linalg.eigh(L.toarray().T @ L.toarray(), A.T @ A, eigvals_only=True)[2:]
    np.testing.assert_allclose(rc.factorize(A, L, method=method).gamma, reciprocals**-0.5, rtol=1e-9)


@pytest.mark.parametrize("name", ["shaw", "heat", "phillips"])
def test_cgsvd_is_as_accurate_where_it_deflates(name):
    problem, L = getattr(rc.problems, name)(400), rc.derivative(400, 2)
    b, factors = rc.add_noise(problem.b, 1e-9, seed=0), rc.factorize(problem.A, L, method="cgsvd")
    assert len(factors.gamma) == 398
    assert distance(factors.solve(b, mu=1e-5).x, stacked(problem.A, L.toarray(), b, 1e-5)) < 1e-6


@pytest.mark.parametrize("augment", [None, "null", "priors"])
def test_rgsvd_solves_the_problem_on_the_span_of_the_randomized_svd(augment):
    problem, L = rc.problems.heat(90), rc.derivative(90, 1)
    extra = {None: np.empty((90, 0)), "null": np.ones((90, 1)), "priors": np.c_[problem.t**2, np.sin(problem.t)]}[
        augment
    ]
    V = np.hstack([rc.rsvd(problem.A, 12, seed=3).Vh.T, extra])
    keyword = extra if augment == "priors" else augment
    found = rc.solve(problem.A, problem.b, L, method="rgsvd", samples=12, seed=3, augment=keyword, mu=0.01)
    assert distance(found.x, V @ stacked(problem.A @ V, L @ V, problem.b, 0.01)) < 1e-9


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [1e-8, 1e8])
def test_units_only_rescale_mu_and_x(method, scale):
    problem, L = rc.problems.phillips(60), rc.derivative(60, 1).toarray()
    A, b = problem.A, rc.add_noise(problem.b, 1e-2, seed=0)
    plain = rc.solve(A, b, L, method=method)
    for a, c, l in np.where(np.eye(3), scale, 1.0):
        found = rc.solve(a * A, c * b, l * L, method=method)
        assert found.mu == pytest.approx(plain.mu * a / l, rel=1e-4)
        assert distance(found.x, plain.x * c / a) < 1e-5


@pytest.mark.parametrize("method", ["csvd", "cgsvd"])
def test_an_exact_method_declines_what_cannot_fit_in_memory(method):
    with pytest.raises(ValueError, match="Use the method rsvd"):
        rc.factorize(sparse.eye_array(500_000), method=method)


@pytest.mark.parametrize("method", METHODS)
def test_a_shared_null_space_is_found_in_the_smallest_problems(method):
    for row in [np.array([[1.0, 6]]), *np.random.default_rng(0).standard_normal((200, 1, 3))]:
        assert distance(rc.solve(row, [1], row, mu=1, method=method).x, row[0] / (2 * np.sum(row**2))) < 1e-12
    assert not rc.solve(np.zeros((2, 30)), [1, 2], rc.derivative(30, 2), mu=0, method=method).x.any()
