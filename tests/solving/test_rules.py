"""Each rule against its definition, evaluated by brute force with dense least squares."""

import numpy as np
import pytest

import regcore as rc
from regcore.core.families.filters import FILTERS
from regcore.core.solving.rules import RULES
from regcore.core.solving.solution import get_family
from tests.oracles import METHODS, distance, stacked

N = 40
PROBLEM, L = rc.problems.gravity(N), rc.derivative(N, 1).toarray()
A, B = PROBLEM.A, rc.add_noise(PROBLEM.b, 1e-2, seed=2)
NOISE = 1e-2 * np.linalg.norm(PROBLEM.b)
GRID = np.geomspace(1e-3, 30, 300)


def log_point(mu):
    x = stacked(A, L, B, mu)
    return np.log([np.linalg.norm(A @ x - B), np.linalg.norm(L @ x)])


def curvature(mu, h=1e-2):
    before, at, after = (log_point(mu * np.exp(step)) for step in (-h, 0, h))
    d, dd = (after - before) / (2 * h), (after - 2 * at + before) / h**2
    return (d[0] * dd[1] - dd[0] * d[1]) / np.linalg.norm(d) ** 3


def gcv(H, robust=False):
    weight = 0.1 + 0.9 * np.trace(H @ H) / N if robust else 1
    return weight * np.sum((B - H @ B) ** 2) / (N - np.trace(H)) ** 2


def whiteness(residual):
    power = np.abs(np.fft.fft(residual))[1 : N // 2 + 1] ** 2
    return np.linalg.norm(np.cumsum(power) / power.sum() - np.arange(1, N // 2 + 1) / (N // 2))


def gml(H):
    return B @ (B - H @ B) / np.exp(np.mean(np.log(np.linalg.eigvalsh(np.eye(N) - (H + H.T) / 2)[1:])))


DEFINITIONS = {
    "gml": lambda mu: gml(A @ stacked(A, L, np.eye(N), mu)),
    "gcv": lambda mu: gcv(A @ stacked(A, L, np.eye(N), mu)),
    "robust-gcv": lambda mu: gcv(A @ stacked(A, L, np.eye(N), mu), robust=True),
    "lcurve": lambda mu: -curvature(mu),
    "discrepancy": lambda mu: abs(np.exp(log_point(mu)[0]) - NOISE),
    "quasi-optimality": lambda mu: np.linalg.norm(L @ (stacked(A, L, B, mu * 1.001) - stacked(A, L, B, mu / 1.001))),
    "ncp": lambda mu: whiteness(B - A @ stacked(A, L, B, mu)),
}


@pytest.mark.parametrize("rule", RULES)
def test_tikhonov_rules_minimize_their_definition(rule):
    expected = GRID[np.argmin([DEFINITIONS[rule](mu) for mu in GRID])]
    for method in METHODS:
        assert rc.solve(A, B, L, method=method, rule=rule, noise_norm=NOISE).mu == pytest.approx(expected, rel=0.03)


def truncations():
    """The map from b to the TGSVD solution for each k, by the A-weighted pseudoinverse."""
    W = np.ones((N, 1))
    free = W @ np.linalg.pinv(A @ W)
    weighted = (np.eye(N) - free @ A) @ np.linalg.pinv(L)
    U, sigma, Vt = np.linalg.svd(A @ weighted)
    return [weighted @ (Vt[:k].T / sigma[:k]) @ U[:, :k].T + free for k in range(20)]


@pytest.mark.parametrize("method", METHODS)
def test_truncation_and_its_rules(method):
    maps, factors = truncations(), rc.factorize(A, L, method=method)
    for k in (0, 1, 6):
        assert distance(factors.solve(B, k=k).x, maps[k] @ B) < 1e-9
    expected = {
        "gcv": np.argmin([gcv(A @ M) for M in maps]),
        "robust-gcv": np.argmin([gcv(A @ M, robust=True) for M in maps]),
        "discrepancy": np.argmax([np.linalg.norm(B - A @ M @ B) <= NOISE for M in maps]),
        "ncp": np.argmin([whiteness(B - A @ M @ B) for M in maps]),
        "quasi-optimality": 1 + np.argmin(np.linalg.norm(np.diff([L @ M @ B for M in maps], axis=0), axis=1)),
    }
    for rule, k in expected.items():
        found = factors.solve(B, filter="truncated", rule=rule, noise_norm=NOISE)
        assert (found.k, found.mu) == (k, None), rule
    assert distance(factors.solve(B, filter="truncated", rule="lcurve").x, PROBLEM.x) < 0.1


def test_damping():
    A = rc.problems.phillips(N).A
    U, sigma, Vt = np.linalg.svd(A)
    assert distance(rc.solve(A, B, filter="damped", mu=0.3).x, Vt.T @ (U.T @ B / (sigma + 0.3))) < 1e-10


@pytest.mark.parametrize("filter", ["tikhonov", "damped"])
def test_curvature_counts_the_residual_outside_a_sketch(filter):
    factors, h = rc.factorize(A, L, method="rsvd", samples=6), 1e-3
    solutions = [factors.solve(B, filter=filter, mu=np.exp(step)) for step in (-h, 0, h)]
    before, at, after = (np.log([np.linalg.norm(A @ s.x - B), np.linalg.norm(L @ s.x)]) for s in solutions)
    d, dd = (after - before) / (2 * h), (after - 2 * at + before) / h**2
    expected = (d[0] * dd[1] - dd[0] * d[1]) / np.linalg.norm(d) ** 3
    assert get_family(solutions[1]).path(1.0).curvature[0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("rule", ["lcurve", "quasi-optimality"])
@pytest.mark.parametrize("method", ["cgsvd", "rgsvd"])
def test_the_top_of_the_spectrum_makes_no_false_corner_or_dip(rule, method):
    problem = rc.problems.shaw(300)
    found = rc.solve(problem.A, rc.add_noise(problem.b, 1e-4, seed=0), rc.derivative(300, 2), method=method, rule=rule)
    assert distance(found.x, problem.x) < 0.2  # The false ones give 0.5 and more.


@pytest.mark.parametrize("filter", FILTERS)
def test_an_unreachable_discrepancy_warns(filter):
    factors = rc.factorize(A, L, method="rsvd", samples=5)
    assert any("No solution" in w for w in factors.solve(B, filter=filter, rule="discrepancy", noise_norm=0).warnings)
    assert any(
        "Even the most" in w for w in factors.solve(B, filter=filter, rule="discrepancy", noise_norm=1e6).warnings
    )


def test_an_edge_and_a_missing_corner_warn():
    problem = rc.problems.foxgood(100)
    assert "null space" in rc.solve(problem.A, rc.add_noise(problem.b, 1e-2, seed=1), rc.derivative(100, 2)).warnings[0]
    assert "no corner" in rc.solve(np.diag([3.0, 2, 1]), [1, 1, 1], rule="lcurve").warnings[0]


@pytest.mark.parametrize(("name", "kind"), [("shaw", "correlated"), ("gravity", "correlated")])
def test_the_guard_mends_failures_and_leaves_sound_picks_alone(name, kind):
    problem = getattr(rc.problems, name)(120)
    factors, mended = rc.factorize(problem.A, rc.derivative(120, 0)), 0
    for seed in range(40):
        found = factors.solve(rc.add_noise(problem.b, 1e-2, seed=seed, kind=kind))
        family = get_family(found)
        bare = family.grid[np.argmin(RULES["robust-gcv"].curve(family, family.grid_path))]
        before = family.errors(bare, problem.x)[0]
        if "maximum likelihood" in " ".join(found.warnings):
            mended += 1
            assert distance(found.x, problem.x) < 0.7 * before
        else:
            assert found.mu == pytest.approx(bare, rel=0.15)
    assert mended >= 3
