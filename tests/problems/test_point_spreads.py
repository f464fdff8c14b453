import numpy as np
import pytest
from scipy.signal import convolve2d

import regcore as rc
from regcore.problems.point_spreads import reduced, shake
from tests.oracles import distance
from tests.scenes import HOOK


def moments(psf):
    """The centre, and the covariance of rightward and upward."""
    down, across = (np.indices(psf.shape) - np.array(psf.shape)[:, None, None] // 2).reshape(2, -1)
    places = np.array([across, -down])
    return places @ psf.ravel(), np.cov(places, aweights=psf.ravel(), ddof=0)


@pytest.mark.parametrize("seed", range(8))
def test_a_measured_blur_is_a_convolution_that_sees_beyond_the_frame(seed):
    rng = np.random.default_rng(seed)
    psf, scene = rng.random(2 * rng.integers(0, 4, 2) + 1), rng.random((*rng.integers(9, 20, 2), 3))
    problem = rc.problems.blur(image=scene, psf=psf)
    expected = np.dstack([convolve2d(scene[:, :, i], psf / psf.sum(), "valid") for i in range(3)])
    assert problem.data_shape == expected.shape
    assert distance(problem.b, expected.ravel()) < 1e-13
    y = rng.standard_normal(expected.size)
    assert (problem.A.T @ y) @ problem.x == pytest.approx(y @ problem.b)
    assert rc.problems.blur(image=expected, psf=psf, blurred=True).image_shape == scene.shape


def test_zeros_round_a_blur_cost_no_margin():
    assert rc.problems.blur(32, psf=np.pad(HOOK, 9)).data_shape == (28, 28)


@pytest.mark.parametrize(
    ("psf", "cause"),
    [(np.ones(5), "one row"), (-HOOK, "positive sum"), (np.ones((41, 3)), "Crop the psf"), (HOOK * np.nan, "NaN")],
)
def test_an_unusable_blur_is_refused(psf, cause):
    with pytest.raises(ValueError, match=cause):
        rc.problems.blur(32, psf=psf)


@pytest.mark.parametrize(("length", "degrees"), [(12, 0), (20.5, 35), (15, 90), (30, 160)])
def test_a_shake_has_the_moments_of_its_line(length, degrees):
    centre, spread = moments(shake(length, degrees))
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    np.testing.assert_allclose(centre, 0, atol=1e-8)
    # Sharing light between two pixels adds a variance of at most a quarter.
    np.testing.assert_allclose(spread, length**2 / 12 * np.outer(along, along), atol=0.25)


def test_a_blur_shrinks_with_its_image():
    psf = np.kron(HOOK, np.ones((9, 9))) / 81
    (centre, spread), (small_centre, small_spread) = moments(psf), moments(reduced(psf, 0.3))
    np.testing.assert_allclose(small_centre, 0.3 * centre)
    np.testing.assert_allclose(small_spread, 0.09 * spread, atol=0.25)
    np.testing.assert_allclose(reduced(HOOK, 1), HOOK)
