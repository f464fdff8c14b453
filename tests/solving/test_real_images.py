"""The automatic μ for images, on data that A did not make."""

import pytest

import regcore as rc
from regcore.core.minimizers.admm import ADMM
from tests.oracles import distance
from tests.scenes import CASES, HOOK, finer_object, shaken_jpeg


@pytest.mark.parametrize("name", CASES)
def test_total_variation_comes_near_the_best_error_within_a_few_solves(name, monkeypatch):
    case, solves, minimize = CASES[name](0), [], ADMM.minimize
    given = case.A, case.b, rc.gradient(case.x.shape)
    with monkeypatch.context() as patch:
        patch.setattr(ADMM, "minimize", lambda *arguments: solves.append(minimize(*arguments)) or solves[-1])
        found = rc.solve(*given, norm=1)
    best = min(case.error(rc.solve(*given, norm=1, mu=found.mu * 1.5**i).x) for i in range(-2, 5))
    # With few views and hardly any noise, what the grid cannot hold looks like signal to any rule.
    assert case.error(found.x) < (1.7 if name == "finer object" else 1.5) * best
    assert len(solves) <= 35
    assert all(solve.converged for solve in solves)


@pytest.mark.parametrize(("noise", "mu"), [(1e-3, 0.00316), (1e-2, 0.0215), (5e-2, 0.0681)])
def test_white_noise_keeps_the_released_pick(noise, mu):
    problem = rc.problems.blur(128)
    found = rc.solve(problem.A, rc.add_noise(problem.b, noise, seed=0), rc.gradient((128, 128)), norm=1)
    assert found.mu == pytest.approx(mu, rel=0.5)


def test_tikhonovs_rule_restores_a_shaken_and_cropped_jpeg():
    case = shaken_jpeg(0)
    found = rc.solve(case.A, case.b, rc.gradient(case.x.shape))
    assert case.error(found.x) < 0.6 * distance(case.b, case.x[4:-4, 4:-4])


@pytest.mark.parametrize("noise", [0, 1e-3, 1e-2])
def test_a_mild_blur_is_not_left_in_the_picture(noise):
    problem = rc.problems.blur(96, psf=HOOK)
    found = rc.solve(problem.A, rc.add_noise(problem.b, noise, seed=0), rc.gradient((96, 96)))
    assert distance(problem.A.inside(found.x), problem.A.inside(problem.x)) < 0.08


def test_a_search_that_finds_no_minimum_under_the_constraint_says_so():
    case = finer_object(0)
    assert "end of its range" in rc.solve(case.A, case.b, rc.gradient(case.x.shape), nonnegative=True).warnings[0]
