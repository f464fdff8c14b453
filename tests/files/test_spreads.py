import io

import numpy as np
import pytest
from PIL import Image

from regcore.io.files.point_spreads import read_spread
from regcore.io.files.table import Source
from tests.oracles import distance
from tests.scenes import HOOK, noisy

POINT = np.pad(HOOK, 12)


def picture(values):
    file = io.BytesIO()
    Image.fromarray(np.round(values).astype(np.uint8)).save(file, "PNG")
    return Source("point.png", file.getvalue())


@pytest.mark.parametrize(
    ("values", "remark"),
    [(900 * POINT, "pixels"), (noisy(30 + 750 * POINT, 1), "less its ground"), (255 - 900 * POINT, "dark on light")],
)
def test_the_ground_of_a_picture_is_no_part_of_the_blur(values, remark):
    weights, words = read_spread(picture(values))
    assert distance(weights / weights.sum(), POINT) < 0.05
    assert words.endswith(remark)


@pytest.mark.parametrize("psf", [HOOK, np.outer(*2 * [[1, 2, 1]]) / 60, np.ones((1, 9)) / 9])
def test_a_closely_cropped_picture_is_taken_whole(psf):
    assert distance(read_spread(picture(900 * psf))[0], 900 * psf / 255) < 1e-6


def test_a_matrix_loses_its_ground_too():
    text = "\n".join(",".join(map(str, row)) for row in 10 + 200 * POINT)
    assert distance(read_spread(Source("point.csv", text.encode()))[0], 200 * POINT) < 1e-12


def test_the_flanks_of_a_bell_are_no_ground():
    bell = np.round(250 * np.exp(-(np.hypot.outer(*2 * [np.arange(-4, 5)]) ** 2) / 8))
    assert distance(read_spread(picture(bell))[0], bell / 255) < 1e-6


def test_a_small_matrix_is_taken_as_it_is():
    np.testing.assert_array_equal(read_spread(Source("psf.csv", b"0,1,0\n1,4,2\n0,1,0"))[0][1], [1, 4, 2])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (picture(np.zeros((9, 9))), "no light"),
        (picture(np.eye(600)), "Crop it"),
        (Source("psf.csv", b"0,-1\n0,0"), "positive sum"),
        (Source("psf.csv", b"no numbers"), "psf.csv"),
    ],
)
def test_an_unusable_file_is_refused(source, cause):
    with pytest.raises(ValueError, match=cause):
        read_spread(source)
