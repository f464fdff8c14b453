"""A square Toeplitz matrix is applied here by the FFT."""

import numpy as np
from scipy import fft

from regcore._util.checks import Array
from regcore._util.machine import usable_cores
from regcore.core.operators.blocks import BlockOperator

COLUMNS_AT_ONCE = 8
"""The number of columns that are transformed together, which bounds the working memory. It is a rule of thumb."""


class Toeplitz(BlockOperator):
    """Apply the matrix with the given first column and row, by embedding it in a circulant of about twice its size.

    Unlike `scipy.linalg.matmul_toeplitz`, it transforms the kernel once, pads to a fast length, and takes
    a few columns at a time, which keeps the memory near that of the result.
    """

    def __init__(self, column: Array, row: Array) -> None:
        n = len(column)
        super().__init__(float, (n, n))
        self.length = fft.next_fast_len(2 * n - 1, real=True)
        self.symbol = fft.rfft(np.concatenate([column, np.zeros(self.length - 2 * n + 1), row[:0:-1]]))

    def _convolve(self, symbol: Array, X: Array) -> Array:
        n, rows = self.shape[0], np.asarray(X, float).T
        result = np.empty(rows.shape)
        for start in range(0, len(rows), COLUMNS_AT_ONCE):
            part = slice(start, start + COLUMNS_AT_ONCE)
            spectrum = fft.rfft(rows[part], self.length, workers=usable_cores())
            spectrum *= symbol
            result[part] = fft.irfft(spectrum, self.length, overwrite_x=True, workers=usable_cores())[:, :n]
        return result.T

    def _matmat(self, X: Array) -> Array:
        return self._convolve(self.symbol, X)

    def _rmatmat(self, X: Array) -> Array:
        return self._convolve(self.symbol.conj(), X)


class BlockToeplitz(BlockOperator):
    """Convolve an n × n map with a kernel that is even in both directions, with zeros beyond the map's edges.

    `quadrant[i, j]` is the kernel at an offset of i rows and j columns.
    """

    def __init__(self, quadrant: Array) -> None:
        n = len(quadrant)
        super().__init__(float, (n * n, n * n))
        self.data_shape, self.grid = (n, n), (fft.next_fast_len(2 * n - 1, real=True),) * 2
        offsets = np.minimum(np.arange(self.grid[0]), self.grid[0] - np.arange(self.grid[0])).clip(max=n)
        self.symbol = fft.rfft2(np.pad(quadrant, (0, 1))[np.ix_(offsets, offsets)]).real

    def _matmat(self, X: Array) -> Array:
        n, result = self.data_shape[0], np.empty(X.shape[::-1])
        for column, product in zip(np.asarray(X, float).T, result, strict=True):
            spectrum = fft.rfft2(column.reshape(n, n), self.grid) * self.symbol
            product[:] = fft.irfft2(spectrum, self.grid, overwrite_x=True)[:n, :n].ravel()
        return result.T

    _rmatmat = _matmat
