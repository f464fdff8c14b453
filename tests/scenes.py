"""Small images, and data of them that regcore's own operators did not make."""

import io
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter
from scipy.signal import convolve2d
from scipy.sparse.linalg import LinearOperator

import regcore as rc
from tests.oracles import distance

HOOK = np.array([[0, 0, 0, 0, 3], [0, 0, 0, 2, 1], [1, 2, 4, 1, 0], [1, 0, 0, 0, 0], [0, 0, 0, 0, 0]]) / 15
"""A blur with no symmetry."""


def card(side):
    return rc.problems.blur(side).x.reshape(side, side)


def matrix_of(function, shape):
    return np.column_stack([function(unit.reshape(shape)).ravel() for unit in np.eye(np.prod(shape))])


def convolution(psf, shape, mode="same"):
    """As a user would write it, for flat vectors."""
    seen = convolve2d(np.zeros(shape), psf, mode).shape
    back = "full" if mode == "valid" else mode
    return LinearOperator(
        (np.prod(seen), np.prod(shape)),
        lambda x: convolve2d(x.reshape(shape), psf, mode).ravel(),
        lambda y: convolve2d(y.reshape(seen), psf[::-1, ::-1], back).ravel(),
        dtype=float,
    )


def through_jpeg(image, quality=90):
    file = io.BytesIO()
    Image.fromarray(np.round(255 * image.clip(0, 1)).astype(np.uint8)).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file), float) / 255


def noisy(image, deviation, seed=0):
    return image + deviation * np.random.default_rng(seed).standard_normal(image.shape)


class Case(NamedTuple):
    A: object
    b: np.ndarray
    x: np.ndarray
    """The true image."""
    margin: int = 0
    """Pixels along each edge that the data hardly see."""

    def error(self, x):
        inside = 2 * (slice(self.margin, len(self.x) - self.margin),)
        return distance(x.reshape(self.x.shape)[inside], self.x[inside])


def _blurred(spoil):
    def case(seed):
        problem = rc.problems.blur(96)
        return Case(problem.A, spoil(problem.b.reshape(96, 96), seed), card(96))

    return case


def finer_object(seed, side=56):
    """Scanned on a grid three times as fine, with three rays to each of A's."""
    coarse, fine = (rc.problems.tomography(n, angles=20) for n in (side, 3 * side))
    rays, count = np.pad(fine.b.reshape(fine.data_shape), [(0, 0), (6, 6)]), coarse.data_shape[1]
    first = (rays.shape[1] - 3 * count) // 2
    b = rays[:, first : first + 3 * count].reshape(-1, 3).sum(axis=1) / 9
    return Case(coarse.A, rc.add_noise(b, 2e-3, seed=seed), fine.x.reshape(side, 3, side, 3).mean(axis=(1, 3)))


def shaken_jpeg(seed):
    scene, psf = card(128)[20:116, 10:106], np.kron(HOOK, np.ones((2, 2)))[:9, :9]
    photograph = through_jpeg(noisy(convolve2d(scene, psf / psf.sum(), "valid"), 0.003, seed))
    return Case(rc.problems.blur(image=photograph, psf=psf, blurred=True).A, photograph, scene, 4)


CASES = {
    "white noise": _blurred(lambda image, seed: noisy(image, 0.005, seed)),
    "JPEG": _blurred(lambda image, seed: through_jpeg(noisy(image, 0.003, seed))),
    "soft noise": _blurred(lambda image, seed: image + gaussian_filter(noisy(0 * image, 0.012, seed), 0.7)),
    "counts": _blurred(lambda image, seed: np.random.default_rng(seed).poisson(300 * image.clip(0)) / 300),
    "finer object": finer_object,
    "shaken JPEG": shaken_jpeg,
}
