"""The gradient and the Laplacian of an image, with reflecting boundaries."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from regcore import checks
from regcore.checks import Array
from regcore.operators.cosine import CosineModes, cosine_images, per_pixel
from regcore.operators.differences import difference_matrix
from regcore.operators.inverse import Inverse
from regcore.operators.penalty import Penalty


class ImageDifferences(Penalty):
    """The gradient G (order 1) or the Laplacian GᵀG (order 2). Cosines diagonalize LᵀL for both."""

    def __init__(self, image_shape: Any, order: int) -> None:
        if np.ndim(image_shape) != 1 or len(image_shape) not in (2, 3):
            raise ValueError(f"image_shape must be (height, width) or (height, width, channels), not {image_shape!r}.")
        self.image_shape = tuple(checks.integer(size, "each side in image_shape", 2) for size in image_shape)
        height, width, channels = (*self.image_shape, 1)[:3]
        down = sparse.kron(difference_matrix(height, 1), sparse.eye_array(width * channels), format="csr")
        along_row = sparse.kron(difference_matrix(width, 1), sparse.eye_array(channels), format="csr")
        G = sparse.vstack([down, sparse.kron(sparse.eye_array(height), along_row, format="csr")], format="csr")
        super().__init__(G if order == 1 else sparse.csr_array(G.T @ G))
        rows, columns = (4 * np.sin(np.pi * np.arange(size) / (2 * size)) ** 2 for size in (height, width))
        self.order, self.norm = order, 8.0 ** (order / 2)
        self.spectrum = per_pixel((rows[:, None] + columns) ** (order / 2), self.image_shape)

    @cached_property
    def inverse(self) -> Inverse:
        flat, varying = np.flatnonzero(self.spectrum == 0), np.flatnonzero(self.spectrum)
        W = cosine_images(self.image_shape, flat)
        modes = CosineModes(self.image_shape, varying, 1 / self.spectrum[varying])
        return Inverse(W, len(varying), modes.matmat, modes.rmatmat)

    @property
    def is_separable(self) -> bool:
        return self.order == 2

    def magnitudes(self, z: Array) -> Array:
        """The gradient's two differences at a pixel form a group, so that no direction is favoured."""
        if self.is_separable:
            return np.abs(z)
        height, width = self.image_shape[:2]
        down, across = np.split(z * z, [(height - 1) * self.shape[1] // height])
        squares = np.zeros((height, width, self.shape[1] // (height * width)))
        squares[:-1] = down.reshape(height - 1, width, -1)
        squares[:, :-1] += across.reshape(height, width - 1, -1)
        np.sqrt(squares, out=squares)
        return np.concatenate([squares[:-1].ravel(), squares[:, :-1].ravel()])

    def cosine_spectrum(self, image_shape: tuple[int, ...]) -> Array | None:
        return self.spectrum if image_shape == self.image_shape else None


def gradient(image_shape: tuple[int, ...]) -> Penalty:
    """First differences down and across each channel of an image: tall, with the constants as null space."""
    return ImageDifferences(image_shape, 1)


def laplacian(image_shape: tuple[int, ...]) -> Penalty:
    """The negative five-point Laplacian of each channel of an image: square, with the constants as null space."""
    return ImageDifferences(image_shape, 2)
