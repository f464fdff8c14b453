"""The automatic μ for images, on data that A did not make."""

import numpy as np
import pytest

import regcore as rc
from regcore.core.minimizers.admm import ADMM
from tests.oracles import distance
from tests.scenes import CASES, HOOK, finer_object, shaken_jpeg

# The most error, and its most ratio to the best error. Both are about a tenth above what is measured.
BOUNDS = {
    "white noise": (0.123, 1.1),
    "JPEG": (0.138, 1.2),
    "soft noise": (0.184, 1.43),
    "counts": (0.212, 1.1),
    # With few views and hardly any noise, what the grid cannot hold looks like signal to any rule.
    "finer object": (0.095, 1.7),
    "shaken JPEG": (0.13, 1.2),
}


@pytest.mark.parametrize("name", CASES)
def test_total_variation_comes_near_the_best_error_within_a_few_solves(name, monkeypatch):
    case, solves, minimize = CASES[name](0), [], ADMM.minimize
    given = case.A, case.b, rc.gradient(case.x.shape)
    with monkeypatch.context() as patch:
        patch.setattr(ADMM, "minimize", lambda *arguments: solves.append(minimize(*arguments)) or solves[-1])
        found = rc.solve(*given, norm=1)
    best = min(case.error(rc.solve(*given, norm=1, mu=found.mu * 1.5**i).x) for i in range(-2, 5))
    most_error, most_ratio = BOUNDS[name]
    assert case.error(found.x) < most_error
    assert case.error(found.x) < most_ratio * best
    assert 0 < len(solves) <= 35
    assert all(solve.converged for solve in solves)


@pytest.mark.parametrize(
    ("noise", "mu", "error"), [(1e-3, 0.00316, 0.0538), (1e-2, 0.0215, 0.0965), (5e-2, 0.0681, 0.139)]
)
def test_white_noise_keeps_the_released_pick(noise, mu, error):
    problem = rc.problems.blur(128)
    found = rc.solve(problem.A, rc.add_noise(problem.b, noise, seed=0), rc.gradient((128, 128)), norm=1)
    assert found.mu == pytest.approx(mu, rel=0.05)
    assert distance(found.x, problem.x) == pytest.approx(error, rel=0.05)


def test_tikhonovs_rule_restores_a_shaken_and_cropped_jpeg():
    case = shaken_jpeg(0)
    found = rc.solve(case.A, case.b, rc.gradient(case.x.shape))
    assert case.error(found.x) < 0.55 * distance(case.b, case.x[4:-4, 4:-4])


@pytest.mark.parametrize("noise", [0, 1e-3, 1e-2])
def test_a_mild_blur_is_not_left_in_the_picture(noise):
    problem = rc.problems.blur(96, psf=HOOK)
    found = rc.solve(problem.A, rc.add_noise(problem.b, noise, seed=0), rc.gradient((96, 96)))
    assert distance(problem.A.inside(found.x), problem.A.inside(problem.x)) < (0.07 if noise == 1e-2 else 0.055)


def test_a_search_that_finds_no_minimum_under_the_constraint_says_so():
    case = finer_object(0)
    assert "end of its range" in rc.solve(case.A, case.b, rc.gradient(case.x.shape), nonnegative=True).warnings[0]


@pytest.mark.parametrize("psf", [HOOK, np.tri(3), np.exp(-np.arange(9) / 3)[None], np.eye(5)], ids=range(4))
@pytest.mark.parametrize("noise", [0.003, 0.03])
def test_a_blur_that_is_upside_down_is_named(psf, noise):
    scene = rc.problems.blur(64, psf=psf)
    b, found = rc.add_noise(scene.b, noise, seed=0).reshape(scene.data_shape), []
    for given in psf, psf[::-1, ::-1]:
        photo = rc.problems.blur(image=b, psf=given, blurred=True)
        found.append(
            any("180°" in text for text in rc.solve(photo.A, b, rc.gradient(photo.image_shape), mu=0.2).warnings)
        )
    assert found == [False, not np.array_equal(psf, psf[::-1, ::-1])]


def test_a_constraint_that_interpolates_the_rays_through_an_object_says_so():
    real, scan = finer_object(0), rc.problems.tomography(56, angles=20)
    for b, expected in (real.b, True), (rc.add_noise(scan.b, 0.02, seed=0), False):
        warnings = rc.solve(scan.A, b, rc.gradient((56, 56)), nonnegative=True).warnings
        assert any("data that it reaches" in text for text in warnings) == expected
