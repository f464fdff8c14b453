"""These penalties are the gradient and the Laplacian of an image, with reflecting boundaries."""

from typing import Any

import numpy as np
from scipy import sparse

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.operators.cosine import CosineModes, cosine_images, per_pixel
from regcore.core.operators.differences import difference_matrix
from regcore.core.operators.inverse import Pseudoinverse
from regcore.core.operators.penalty import Penalty


class ImageDifferences(Penalty):
    """Apply the gradient G (order 1) or the Laplacian GᵀG (order 2). The DCT diagonalizes LᵀL for both."""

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

    @lazy
    def inverse(self) -> Pseudoinverse:
        flat, varying = np.flatnonzero(self.spectrum == 0), np.flatnonzero(self.spectrum)
        W = cosine_images(self.image_shape, flat)
        modes = CosineModes(self.image_shape, varying, 1 / self.spectrum[varying])
        return Pseudoinverse(W, len(varying), modes.matmat, modes.rmatmat)

    @property
    def is_separable(self) -> bool:
        return self.order == 2

    def _split_directions(self, z: Array) -> tuple[Array, Array]:
        """Split z = G x into its vertical and horizontal differences, as views shaped like the image."""
        height, width = self.image_shape[:2]
        downward = (height - 1) * self.shape[1] // height
        return z[:downward].reshape(height - 1, width, -1), z[downward:].reshape(height, width - 1, -1)

    def times(self, x: Array) -> Array:
        """Return L x. For the gradient, slices are several times faster than the sparse matrix."""
        if self.order == 2:
            return super().times(x)
        image, z = x.reshape(*self.image_shape[:2], -1), np.empty(self.shape[0], x.dtype)
        down, across = self._split_directions(z)
        np.subtract(image[1:], image[:-1], out=down)
        np.subtract(image[:, 1:], image[:, :-1], out=across)
        return z

    def adjoint_times(self, z: Array) -> Array:
        if self.order == 2:
            return super().adjoint_times(z)
        (down, across), image = (
            self._split_directions(z),
            np.zeros(self.shape[1], z.dtype).reshape(*self.image_shape[:2], -1),
        )
        image[1:] = down
        image[:-1] -= down
        image[:, 1:] += across
        image[:, :-1] -= across
        return image.ravel()

    def _compute_magnitudes(self, z: Array) -> Array:
        """Return the Euclidean length of the gradient z at each pixel, so that no direction is favoured."""
        (down, across), lengths = (
            self._split_directions(z * z),
            np.zeros(self.shape[1], z.dtype).reshape(*self.image_shape[:2], -1),
        )
        lengths[:-1] = down
        lengths[:, :-1] += across
        return np.sqrt(lengths, out=lengths)

    def one_norm(self, z: Array) -> float:
        return super().one_norm(z if self.is_separable else self._compute_magnitudes(z))

    def shrinkage(self, z: Array, limit: float) -> Array:
        if self.is_separable:
            return super().shrinkage(z, limit)
        shares = super().shrinkage(self._compute_magnitudes(z), limit)
        return np.concatenate([shares[:-1].ravel(), shares[:, :-1].ravel()])

    def cosine_spectrum(self, image_shape: tuple[int, ...]) -> Array | None:
        return self.spectrum if image_shape == self.image_shape else None

    def fft_bound(self, image_shape: tuple[int, ...], grid: tuple[int, int]) -> Array | None:
        """Bound LᵀL by way of the periodic gradient, which takes all the differences that G does, and some more.

        The Laplacian is GᵀG, and its norm is under 8.
        """
        if image_shape != self.image_shape:
            return None
        down, across = np.fft.fftfreq(grid[0])[:, None], np.fft.rfftfreq(grid[1])
        return 8 ** (self.order - 1) * (4 * np.sin(np.pi * down) ** 2 + 4 * np.sin(np.pi * across) ** 2)


def gradient(image_shape: tuple[int, ...]) -> Penalty:
    """Return the penalty L that takes first differences down and across each channel of an image.

    Parameters
    ----------
    image_shape : tuple of int
        The shape (height, width) or (height, width, channels), each at least 2. x is the image flattened row by row.

    Returns
    -------
    Penalty, shape (p, n)
        The vertical differences stacked on the horizontal ones, with n = prod(image_shape) and p just under 2 n. Its
        null space holds the images that are constant in each channel.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.gradient((2, 2)) @ [1, 2, 4, 8]
    array([3., 6., 1., 4.])
    """
    return ImageDifferences(image_shape, 1)


def laplacian(image_shape: tuple[int, ...]) -> Penalty:
    """Return the negative five-point Laplacian of each channel of an image, with reflecting boundaries.

    Parameters
    ----------
    image_shape : tuple of int
        The shape (height, width) or (height, width, channels), each at least 2. x is the image flattened row by row.

    Returns
    -------
    Penalty, shape (n, n)
        The matrix GᵀG for G = `gradient(image_shape)`, with n = prod(image_shape). Its null space holds the images that
        are constant in each channel.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.laplacian((2, 2)) @ [1, 0, 0, 0]
    array([ 2., -1., -1.,  0.])
    """
    return ImageDifferences(image_shape, 2)
