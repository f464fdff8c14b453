import numpy as np
import pytest

import regcore as rc
from regcore.core.solving.rules import rules_for
from regcore.core.solving.solution import get_family
from tests.oracles import distance, nonnegative, of_rank, stacked

S, T = np.geomspace(1e-3, 5, 60), np.geomspace(1e-3, 10, 80)
DECAY, SPECTRUM = np.log(T[1] / T[0]) * np.exp(-S[:, None] / T), np.exp(-2 * np.log(T / 0.1) ** 2)
B = DECAY @ SPECTRUM + 2e-3 * np.random.default_rng(0).standard_normal(60)


def objective(A, L, b, mu, x):
    return np.sum((A @ x - b) ** 2) + mu**2 * np.sum((L @ x) ** 2)


@pytest.mark.parametrize("seed", range(40))
def test_any_shape_and_rank_reaches_the_minimum(seed):
    rng = np.random.default_rng(seed)
    m, n, p = rng.integers(1, 90, 3)
    A, L = of_rank(rng, m, n, rng.integers(1, min(m, n) + 1)), of_rank(rng, p, n, rng.integers(0, min(p, n) + 1))
    b, mu = rng.standard_normal(m), 10 ** rng.uniform(-3, 1)
    x = rc.solve(A, b, L, mu=mu, nonnegative=True).x
    assert x.min() >= 0
    assert objective(A, L, b, mu, x) <= objective(A, L, b, mu, nonnegative(A, L, b, mu)) + 1e-9 * b @ b


@pytest.mark.parametrize("name", ["shaw", "heat"])
@pytest.mark.parametrize(
    "L", [*(rc.derivative(260, order) for order in range(4)), rc.derivative(260, 1, boundary="periodic")]
)
def test_each_mu_started_from_the_last_is_exact(name, L):
    problem = getattr(rc.problems, name)(260)
    b = rc.add_noise(problem.A @ np.maximum(problem.x - 0.25 * problem.x.max(), 0), 1e-3, seed=0)
    family = get_family(rc.solve(problem.A, b, L, mu=1, nonnegative=True))
    for mu in (0.1, 1e-4):
        assert distance(family.solutions(mu)[:, 0], nonnegative(problem.A, L.toarray(), b, mu)) < 1e-5


@pytest.mark.parametrize(
    ("A", "b", "mu"),
    [
        pytest.param(DECAY, B, 0.1, id="a small face"),
        pytest.param((heat := rc.problems.heat(600)).A, heat.b + 0.01, 0.1, id="fewer free entries than data"),
        pytest.param(heat.A[::4], heat.b[::4] + 0.01, 0.1, id="more free entries than data"),
        pytest.param((shaw := rc.problems.shaw(300)).A, shaw.b, 1, id="low rank"),
    ],
)
def test_the_degrees_of_freedom_are_the_trace_on_the_free_entries(A, b, mu):
    L = rc.derivative(A.shape[1], 2)
    found = rc.solve(A, b, L, mu=mu, nonnegative=True)
    free = found.x > 0
    H = A[:, free] @ stacked(A[:, free], L.toarray()[:, free], np.eye(len(b)), mu)
    path = get_family(found).path(mu)
    assert (len(b) - path.residual_dof[0], path.influence[0]) == pytest.approx((np.trace(H), np.trace(H @ H)))


def test_the_default_rule_is_contins_on_the_constrained_problem():
    found, bare = rc.solve(DECAY, B, nonnegative=True), nonnegative(DECAY, np.eye(80), B, 1e-9)
    least, free = np.sum((DECAY @ bare - B) ** 2), np.count_nonzero(bare > 1e-9)
    assert found.rule == "contin"
    assert found.residual_norm**2 - least == pytest.approx(least / (60 - free) * free / 2, rel=0.03)
    assert distance(found.x, SPECTRUM) < 0.15
    assert found.warnings == []


@pytest.mark.parametrize("rule", rules_for(2, True))
def test_every_rule_chooses_on_the_constrained_problem(rule):
    found = rc.solve(DECAY, B, nonnegative=True, rule=rule, noise_norm=0.02)
    assert distance(found.x, nonnegative(DECAY, np.eye(80), B, found.mu)) < 1e-6
    if rule == "gcv":
        # Plain GCV takes a μ a hundred times too small here, and has to say so.
        assert 1 < distance(found.x, SPECTRUM) < 3
        assert "amplified noise" in " ".join(found.warnings)
    else:
        assert distance(found.x, SPECTRUM) < (0.2 if rule == "discrepancy" else 0.14)
        assert found.warnings == []
    if rule == "discrepancy":
        assert np.linalg.norm(DECAY @ found.x - B) == pytest.approx(0.02, rel=0.01)


def test_two_bad_points_do_not_break_a_broad_peak_into_spikes():
    s = np.linspace(3e-4, 0.8, 2500)
    b = np.exp(-s[:, None] / T) @ np.exp(-0.5 * np.log(T / 0.03) ** 2) * 0.8
    b += 0.1 * np.random.default_rng(0).standard_normal(2500)
    spoiled = b + np.pad([-1.0, 0.7], (0, 2498))
    good, bad = (rc.invert_curve(s, data, "exponential", nonnegative=True).x for data in (b, spoiled))
    assert distance(bad, good) < 0.06


def test_a_close_fit_to_data_without_noise_is_not_called_a_misfit():
    f = np.geomspace(1e4, 0.1, 41)
    result = rc.invert_curve(f, 100 / (1 + (2 * np.pi * f * 0.2) ** 2), "debye", nonnegative=True, baseline=True)
    assert distance(result.fit, result.b) < 1e-3
    assert "no nonnegative" not in " ".join(result.warnings)


def test_without_a_dense_matrix_the_optimality_conditions_hold():
    problem, L = rc.problems.gravity(6000, matrix_free=True), rc.derivative(6000, 0)
    b = rc.add_noise(problem.A @ np.maximum(problem.x - 0.6, 0), 1e-3, seed=0)
    found = rc.solve(problem.A, b, L, nonnegative=True)
    slope = problem.A.T @ (problem.A @ found.x - b) + found.mu**2 * found.x
    assert 0.2 < np.mean(found.x == 0) < 0.7
    assert slope.min() > -1e-10
    assert np.abs(slope[found.x > 0]).max() < 1e-10


@pytest.mark.parametrize("problem", [rc.problems.blur(14, width=1), rc.problems.tomography(14, angles=8)])
def test_the_solver_for_large_images_reaches_the_minimum(problem, monkeypatch):
    monkeypatch.setattr("regcore.core.solving.sources.reduce_rows", lambda A: None)
    A, L, b = problem.A @ np.eye(196), rc.gradient((14, 14)), rc.add_noise(problem.b, 0.05, seed=0)
    found, best = rc.solve(problem.A, b, L, mu=0.05, nonnegative=True), nonnegative(A, L.toarray(), b, 0.05)
    assert (found.method, found.x.min()) == ("admm", 0)
    assert objective(A, L, b, 0.05, found.x) == pytest.approx(objective(A, L, b, 0.05, best), rel=4e-3)


@pytest.mark.parametrize("keywords", [{"nonnegative": True}, {"norm": 1}])
def test_a_mu_by_hand_is_solved_and_checked_without_a_sweep(keywords, monkeypatch):
    problem = rc.problems.gravity(40)
    monkeypatch.setattr("regcore.core.families.minima.PathSolver.sweep", None)
    result = rc.invert(problem.A, rc.add_noise(problem.b, 1e-3, seed=0), mu=0.1, **keywords)
    assert np.all(result.lower <= result.x)
    assert result.peaks
