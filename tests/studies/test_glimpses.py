from dataclasses import replace

import pytest
from scipy.signal import convolve2d

import regcore as rc
from regcore.problems.point_spreads import shake
from regcore.studies.image_setup import BlurSetup, Picture
from regcore.studies.previews import preview_deblurring
from regcore.studies.reconstructions import in_frame
from regcore.ui.views.links.images import PARAMETERS, make_setup
from tests.oracles import distance
from tests.scenes import card, through_jpeg

PSF, SCENE = shake(9, 40), card(128)[10:100, 20:120]
PHOTOGRAPH = through_jpeg(convolve2d(SCENE, PSF, "valid"))
SETUP = BlurSetup(n=128, penalty="gradient", psf="shake", width=1, length=9, angle=40, blurred=True)
SETUP = replace(SETUP, picture=Picture("photograph", PHOTOGRAPH))


@pytest.mark.parametrize("penalty", ["identity", "gradient", "laplacian"])
@pytest.mark.parametrize(("psf", "tolerance"), [("gaussian", 1e-10), ("defocus", 1e-10), ("shake", 0.05)])
def test_a_glimpse_is_tikhonovs_picture(psf, tolerance, penalty):
    setup = replace(SETUP, psf=psf, penalty=penalty)
    problem = setup.build_problem()
    expected = rc.solve(problem.A, problem.b, setup.build_penalty(), mu=0.05).x
    assert distance(preview_deblurring(setup, 0.05), in_frame(problem, expected)) < tolerance


def test_the_right_length_gives_the_sharpest_glimpse():
    top, left = PSF.shape[0] // 2, PSF.shape[1] // 2
    sharp = SCENE[top:-top, left:-left].ravel()
    assert (
        min(range(5, 14), key=lambda length: distance(preview_deblurring(replace(SETUP, length=length), 0.05), sharp))
        == 9
    )


def test_a_shake_is_no_longer_than_a_narrow_photograph_allows():
    values = PARAMETERS.values({"psf": "shake", "blurred": True, "length": 40.0})
    for angle in range(0, 181, 15):
        setup = make_setup(values | {"angle": angle}, Picture("strip", PHOTOGRAPH[:12]))
        assert preview_deblurring(setup, 0.05).size == PHOTOGRAPH[:12].size
