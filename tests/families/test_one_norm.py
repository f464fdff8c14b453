import numpy as np
import pytest

import regcore as rc
from regcore.core.minimizers import admm as splitting
from regcore.core.solving.factorization import solve_again
from regcore.core.solving.rules import rules_for
from regcore.core.solving.solution import get_family
from tests.oracles import distance, of_rank, one_norm, total_variation

JUMP, L1 = rc.problems.gravity(120, example=3), rc.derivative(120, 1)
B = rc.add_noise(JUMP.b, 1e-3, seed=0)
IMAGES = [rc.problems.blur(12, width=1), rc.problems.tomography(12, angles=6)]


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize("seed", range(24))
def test_any_small_problem_reaches_the_minimum(seed, positive):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, 14), rng.integers(4, 12)
    penalties = [rc.derivative(n, order) for order in range(3)]
    penalties += [rc.derivative(n, 1, boundary="periodic"), rc.sobolev(n), of_rank(rng, 5, n, 3)]
    A, L = of_rank(rng, m, n, rng.integers(1, min(m, n) + 1)), penalties[seed % 6]
    b, mu = rng.standard_normal(m), 10 ** rng.uniform(-1.5, 0.5)
    found = rc.solve(A, b, L, norm=1, mu=mu, nonnegative=positive)
    assert (found.residual_norm, found.seminorm) == pytest.approx(
        (np.linalg.norm(A @ found.x - b), np.abs(L @ found.x).sum())
    )
    least = one_norm(A, L @ np.eye(n), b, mu, positive=positive)
    assert found.residual_norm**2 + mu**2 * found.seminorm == pytest.approx(least, rel=1e-5, abs=1e-7)
    assert not positive or found.x.min() >= 0


@pytest.mark.parametrize("mu", [0.003, 0.1, 3])
def test_the_two_exact_solvers_agree_on_an_ill_posed_problem(mu):
    lasso, interior = (rc.solve(JUMP.A, B, L, norm=1, mu=mu) for L in (L1, L1.toarray()))
    assert (lasso.method, interior.method) == ("active-set", "interior-point")
    values = [found.residual_norm**2 + mu**2 * found.seminorm for found in (lasso, interior)]
    assert values[0] == pytest.approx(values[1], rel=1e-6)
    assert get_family(lasso).path(mu).residual_dof == pytest.approx(get_family(interior).path(mu).residual_dof, abs=1.5)


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize("rule", [None, "discrepancy", "lcurve"])
def test_a_jump_is_kept(rule, positive):
    noise = 1e-3 * np.linalg.norm(JUMP.b)
    found = rc.solve(JUMP.A, B, L1, norm=1, nonnegative=positive, rule=rule, noise_norm=noise)
    assert distance(found.x, JUMP.x) < (0.015 if rule is None else 0.05) < distance(rc.solve(JUMP.A, B, L1).x, JUMP.x)


def test_the_identity_finds_spikes():
    A, x = rc.problems.gravity(100, depth=0.05).A, np.zeros(100)
    x[[20, 55, 70]] = 3, -2, 1
    found = rc.solve(A, rc.add_noise(A @ x, 1e-3, seed=0), norm=1)
    assert distance(found.x, x) < 0.05
    assert np.count_nonzero(found.x) < 15


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize(("problem", "mu"), list(zip(IMAGES, (0.1, 0.5), strict=True)))
def test_images_reach_the_isotropic_minimum(problem, mu, positive):
    b = rc.add_noise(problem.A @ np.maximum(problem.x - 0.2, 0), 0.05, seed=0)
    objective, least = total_variation(problem.A @ np.eye(144), b, mu, 12, positive=positive)
    found = rc.solve(problem.A, b, rc.gradient((12, 12)), norm=1, mu=mu, nonnegative=positive)
    assert objective(found.x) == pytest.approx(least, rel=3e-3)
    assert found.residual_norm**2 + mu**2 * found.seminorm == pytest.approx(objective(found.x))


def test_every_rule_beats_tikhonov_on_a_phantom():
    problem, L = rc.problems.tomography(32, angles=12), rc.gradient((32, 32))
    b = rc.add_noise(problem.b, 0.01, seed=0)
    tikhonov = distance(rc.solve(problem.A, b, L).x, problem.x)
    factors = rc.factorize(problem.A, L)
    found = factors.solve(b, norm=1, noise_norm=0.01 * np.linalg.norm(problem.b))
    assert {"bic", "gcv", "discrepancy"} <= set(rules_for(1, False))
    for rule in rules_for(1, False):
        other = solve_again(factors, found, parameter=None, rule=rule)
        assert distance(other.x, problem.x) < (0.52 if rule == "bic" else 0.45) * tikhonov, rule
        # BIC holds only at the largest μ of this sweep. Its warning says so.
        assert [text for text in other.warnings if rule != "bic" or "no degrees of freedom" not in text] == [], rule


def test_colour_channels_are_separate_images():
    pixels = np.random.default_rng(0).integers(0, 2, (3, 4, 3)).repeat(4, 0).repeat(4, 1)
    colour, red = rc.problems.blur(image=pixels, width=1), rc.problems.blur(image=pixels[..., 0], width=1)
    whole, one = (rc.solve(p.A, p.b, rc.gradient(p.image_shape), norm=1, mu=0.1).x for p in (colour, red))
    assert distance(whole[::3], one) < 0.01


def test_it_warns_when_it_has_not_met_its_tolerance(monkeypatch):
    monkeypatch.setattr(splitting, "MOST_ITERATIONS", 5)
    assert "has not converged" in rc.solve(IMAGES[1].A, IMAGES[1].b, rc.gradient((12, 12)), norm=1, mu=0.05).warnings[0]
