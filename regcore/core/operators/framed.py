"""This operator blurs a scene that extends beyond the frame of its photograph."""

import numpy as np
from scipy import fft

from regcore._util.checks import Array
from regcore.core.operators.blocks import BlockOperator


class FramedBlur(BlockOperator):
    """Convolve with any point-spread function, and keep the pixels where it lies wholly within the scene.

    The scene sits in the corner of a periodic grid. No pixel of the frame then gets light from round the edge.
    """

    def __init__(self, psf: Array, image_shape: tuple[int, ...]) -> None:
        (height, width), (tall, wide) = image_shape[:2], psf.shape
        self.psf, self.image_shape = psf, image_shape
        self.data_shape = (height - tall + 1, width - wide + 1, *image_shape[2:])
        super().__init__(float, (int(np.prod(self.data_shape)), int(np.prod(image_shape))))
        self.grid = fft.next_fast_len(height, real=True), fft.next_fast_len(width, real=True)
        self.scene, self.frame = np.s_[:, :height, :width], np.s_[:, tall - 1 : height, wide - 1 : width]
        self.symbol = fft.rfft2(psf, self.grid)

    def on_grid(self, values: Array, place: tuple[slice, ...]) -> Array:
        """Put a flat scene or photograph at `place` on the zero-padded grid, with one plane for each channel."""
        planes = np.zeros((int(np.prod(self.image_shape[2:])), *self.grid), values.dtype)
        channels, height, width = planes[place].shape
        planes[place] = values.reshape(height, width, channels).transpose(2, 0, 1)
        return planes

    @staticmethod
    def flat(planes: Array) -> Array:
        """Flatten an array of shape (channels, height, width), with the channel varying fastest."""
        return planes.transpose(1, 2, 0).ravel()

    def _convolve(self, symbol: Array, X: Array, start: tuple[slice, ...], end: tuple[slice, ...]) -> Array:
        columns = []
        for column in np.asarray(X, float).T:
            spectrum = fft.rfft2(self.on_grid(column, start))
            spectrum *= symbol
            columns.append(self.flat(fft.irfft2(spectrum, self.grid, overwrite_x=True)[end]))
        return np.array(columns).T

    def _matmat(self, X: Array) -> Array:
        return self._convolve(self.symbol, X, self.scene, self.frame)

    def _rmatmat(self, X: Array) -> Array:
        return self._convolve(self.symbol.conj(), X, self.frame, self.scene)

    def column_squares(self) -> Array:
        """Return the diagonal of AᵀA, which falls to zero toward the edges of the scene."""
        squares = fft.rfft2(self.psf**2, self.grid).conj()
        return np.maximum(self._convolve(squares, np.ones((self.shape[0], 1)), self.frame, self.scene)[:, 0], 0)

    def inside(self, x: Array) -> Array:
        """Crop the scene x to the part that lies under the photograph."""
        (top, left), (height, width) = np.array(self.psf.shape) // 2, self.data_shape[:2]
        return x.reshape(self.image_shape)[top : top + height, left : left + width].ravel()

    def extended(self, b: Array) -> Array:
        """Pad the photograph b to the size of the scene by repeating its edges, as a first guess of x."""
        margins = [((side - 1) // 2, side // 2) for side in self.psf.shape] + [(0, 0)] * len(self.image_shape[2:])
        return np.pad(b.reshape(self.data_shape), margins, mode="edge").ravel()
