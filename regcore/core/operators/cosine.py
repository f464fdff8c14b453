"""The cosine transform (DCT) diagonalizes these operators on images.

An image has shape (height, width) or (height, width, channels), and is flattened row by row.
"""

import numpy as np
from scipy import fft

from regcore._util.checks import Array
from regcore.core.operators.blocks import BlockOperator

Axes = tuple[int, ...]
IMAGE_AXES = (0, 1)


def to_cosines(X: Array, image_shape: tuple[int, ...], axes: Axes = IMAGE_AXES) -> Array:
    """Return the orthonormal DCT-II along `axes` of each column of X, taken as an image or a volume."""
    images = np.asarray(X, np.float32 if X.dtype == np.float32 else float).reshape(*image_shape, -1)
    return fft.dctn(images, axes=axes, norm="ortho").reshape(X.shape)


def from_cosines(X: Array, image_shape: tuple[int, ...], axes: Axes = IMAGE_AXES) -> Array:
    """Invert `to_cosines`."""
    return fft.idctn(X.reshape(*image_shape, -1), axes=axes, norm="ortho").reshape(X.shape)


def per_pixel(values: Array, image_shape: tuple[int, ...]) -> Array:
    """Flatten an array with one value for each frequency, and repeat each value for every channel."""
    return np.repeat(values.ravel(), int(np.prod(image_shape[2:])))


class CosineModes(BlockOperator):
    """The columns of this operator are the chosen DCT basis images, each times its weight."""

    def __init__(self, image_shape: tuple[int, ...], chosen: Array, weights: Array, axes: Axes = IMAGE_AXES) -> None:
        super().__init__(float, (int(np.prod(image_shape)), len(chosen)))
        self.image_shape, self.chosen, self.weights, self.axes = image_shape, chosen, weights[:, None], axes

    def _matmat(self, X: Array) -> Array:
        coefficients = np.zeros((self.shape[0], X.shape[1]))
        coefficients[self.chosen] = self.weights * X
        return from_cosines(coefficients, self.image_shape, self.axes)

    def _rmatmat(self, X: Array) -> Array:
        return self.weights * to_cosines(X, self.image_shape, self.axes)[self.chosen]


def cosine_images(image_shape: tuple[int, ...], chosen: Array, axes: Axes = IMAGE_AXES) -> Array:
    """Return the chosen DCT basis images as the columns of a dense matrix."""
    modes = CosineModes(image_shape, chosen, np.ones(len(chosen)), axes)
    return modes.matmat(np.eye(len(chosen))) if len(chosen) else np.empty(modes.shape)


class Blur(BlockOperator):
    """Convolve an image, under reflecting boundaries, with a point-spread function that is even in both directions.

    Notes
    -----
    The cosine of frequencies (ω, ν) has the eigenvalue Σ psf[i, j] cos(i ω) cos(j ν), with i and j counted
    from the centre.
    """

    def __init__(self, psf: Array, image_shape: tuple[int, ...]) -> None:
        size = int(np.prod(image_shape))
        super().__init__(float, (size, size))
        down, across = (
            np.cos(np.outer(np.pi * np.arange(pixels) / pixels, np.arange(width) - width // 2))
            for pixels, width in zip(image_shape[:2], psf.shape, strict=True)
        )
        self.image_shape = self.data_shape = image_shape
        self.eigenvalues = per_pixel(down @ psf @ across.T, image_shape)

    def _matmat(self, X: Array) -> Array:
        return from_cosines(
            self.eigenvalues[:, None] * to_cosines(np.asarray(X, float), self.image_shape), self.image_shape
        )

    _rmatmat = _matmat
