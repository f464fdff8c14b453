import dask.array
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator, lsqr

import regcore as rc
from regcore.core.minimizers import krylov
from regcore.core.solving.rules import RULES
from regcore.core.solving.solution import get_family
from tests.oracles import distance, of_rank, stacked

SCAN = rc.problems.tomography(20, angles=18)
SCANNED = rc.add_noise(SCAN.b, 1e-2, seed=0)
HEAT = rc.problems.heat(80)
HEATED = rc.add_noise(HEAT.b, 1e-3, seed=0)


@pytest.mark.parametrize("seed", range(40))
def test_every_shape_and_rank_gives_the_solution_of_least_norm(seed):
    rng = np.random.default_rng(seed)
    m, n, p = rng.integers(1, 16, 3)
    A, L = of_rank(rng, m, n, rng.integers(1, min(m, n) + 1)), of_rank(rng, p, n, rng.integers(0, min(p, n) + 1))
    b = rng.standard_normal(m)
    assert distance(rc.solve(A, b, L, method="krylov", mu=0.4).x, stacked(A, L, b, 0.4)) < 1e-6


@pytest.mark.parametrize("convert", [aslinearoperator, sparse.csr_array, lambda A: dask.array.from_array(A, chunks=50)])
def test_it_needs_only_products(convert):
    L = rc.derivative(80, 1)
    found = rc.solve(convert(HEAT.A), HEATED, L, method="krylov", mu=0.05)
    assert distance(found.x, stacked(HEAT.A, L.toarray(), HEATED, 0.05)) < 1e-4
    assert found.residual_norm == pytest.approx(np.linalg.norm(HEAT.A @ found.x - HEATED), rel=1e-9)


def test_a_tiny_mu_is_as_accurate():
    problem, L = rc.problems.shaw(200), rc.derivative(200, 2)
    b = rc.add_noise(problem.b, 1e-9, seed=0)
    assert (
        distance(rc.solve(problem.A, b, L, method="krylov", mu=1e-6).x, stacked(problem.A, L.toarray(), b, 1e-6)) < 1e-6
    )


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("problem", "b", "L"),
    [(HEAT, HEATED, rc.derivative(80, 2)), (SCAN, SCANNED, rc.gradient((20, 20)))],
    ids=["heat", "tomography"],
)
def test_its_rules_choose_what_the_exact_methods_do(problem, b, L, rule):
    options = {"rule": rule, "noise_norm": np.linalg.norm(b - problem.b)}
    found, exact = (rc.solve(problem.A, b, L, method=method, **options) for method in ("krylov", "csvd"))
    assert found.mu == pytest.approx(exact.mu, rel=0.25)
    assert distance(found.x, rc.solve(problem.A, b, L, method="csvd", mu=found.mu).x) < 5e-3


@pytest.mark.parametrize("L", [None, rc.gradient((20, 20)), rc.laplacian((20, 20)), rc.gradient((20, 20)).matrix])
def test_it_is_right_wherever_it_lets_itself_be_drawn(L):
    wide = get_family(rc.solve(SCAN.A, SCANNED, L, method="krylov")).widened()
    exact, stops = get_family(rc.solve(SCAN.A, SCANNED, L, method="csvd")), wide.spaced(1e-9, 1e9, 9)
    assert stops[-1] > 10 * stops[0]
    assert max(map(distance, wide.solutions(stops).T, exact.solutions(stops).T)) < 0.02
    np.testing.assert_allclose(wide.path(stops).gcv, exact.path(stops).gcv, rtol=0.15)


def test_it_says_when_it_has_not_converged(monkeypatch):
    monkeypatch.setattr(krylov, "MOST_STEPS", 8)
    assert "has not converged" in rc.solve(SCAN.A, SCANNED, method="krylov", mu=0.01).warnings[0]


def test_auto_turns_to_it_only_where_the_spectrum_decays_slowly():
    scan, heat = rc.problems.tomography(36), rc.problems.heat(1200)
    for L in (None, rc.gradient((36, 36)), rc.gradient((36, 36)).matrix):
        assert rc.solve(scan.A, rc.add_noise(scan.b, 0.01, seed=0), L).method == "krylov"
    for order in range(3):
        assert rc.solve(heat.A, rc.add_noise(heat.b, 1e-3, seed=0), rc.derivative(1200, order)).method == "rsvd"


def test_filters_that_need_singular_vectors_are_refused():
    with pytest.raises(ValueError, match="cgls for k steps"):
        rc.solve(HEAT.A, HEATED, method="krylov", k=3)


@pytest.mark.parametrize("method", ["csvd", "cgsvd", "krylov", "auto"])
@pytest.mark.parametrize("order", [0, 1])
def test_k_steps_of_cgls_are_k_steps_of_lsqr_on_the_standard_form(method, order):
    L, W = rc.derivative(80, order).toarray(), np.ones((80, order))
    free = W @ np.linalg.pinv(HEAT.A @ W) if order else np.zeros((80, 80))
    weighted, x0 = (np.eye(80) - free @ HEAT.A) @ np.linalg.pinv(L), free @ HEATED
    for k in (1, 2, 3):
        y = lsqr(HEAT.A @ weighted, HEATED - HEAT.A @ x0, atol=0, btol=0, iter_lim=k)[0]
        found = rc.solve(HEAT.A, HEATED, L, method=method, filter="cgls", k=k)
        assert distance(found.x, x0 + weighted @ y) < 1e-8
        assert (found.k, found.seminorm) == (k, pytest.approx(np.linalg.norm(y)))
        assert found.residual_norm == pytest.approx(np.linalg.norm(HEAT.A @ found.x - HEATED))


@pytest.mark.parametrize("method", ["csvd", "krylov"])
def test_cgls_semiconverges_and_its_rule_stops_near_the_best_step(method):
    found = rc.solve(HEAT.A, HEATED, method=method, filter="cgls")
    errors = get_family(found).errors(get_family(found).grid, HEAT.x)
    assert errors[1] > 5 * errors.min() < 2.5 * errors[-1]
    assert errors[found.k] < 1.5 * errors.min()
