"""Very tall blocks are processed a band of rows at a time, which stays in the processor's cache and needs no copy."""

from functools import cache

import numpy as np
from scipy.linalg import blas
from scipy.sparse.linalg import LinearOperator

from regcore._util.checks import Array
from regcore._util.threads import single_threaded_scipy

BAND_ROWS = 2048
"""The least number of rows in a band. It is a rule of thumb."""
FEW_COLUMNS = 8
"""Up to this many columns of W, `subtract_product` calls BLAS in place. It is a rule of thumb."""


class BlockOperator(LinearOperator):
    """Subclasses define `_matmat` and `_rmatmat`. This adds `_rmatvec`, which older SciPy does not derive."""

    data_shape: tuple[int, ...] = ()
    """The shape of A x as an image, or () if it is not an image."""

    def _rmatvec(self, y: Array) -> Array:
        return self._rmatmat(y.reshape(-1, 1))


class Product:
    """Represent the product of two matrices without forming it."""

    def __init__(self, left: Array, right: Array) -> None:
        self.left, self.right, self.shape = left, right, (len(left), right.shape[1])

    @property
    def T(self) -> "Product":
        return Product(self.right.T, self.left.T)

    def __matmul__(self, X: Array) -> Array:
        return self.left @ (self.right @ X)


@cache
def keep_freed_blocks() -> None:
    """Have the allocator reuse blocks of a few megabytes. Fresh pages cost more than the arithmetic on a thin block.

    glibc keeps freed memory up to twice the size of the largest block that it has seen freed, and gives the rest back
    to the system (see M_MMAP_THRESHOLD in mallopt(3)). This block is never written, so it takes no memory.
    """
    np.empty(2**20)


def bands(M: Array, least: int = BAND_ROWS) -> list[slice]:
    """Split the rows of M into slices of between `least` and twice as many rows, or one slice if there are fewer."""
    count = max(1, len(M) // least)
    return [slice(i * len(M) // count, (i + 1) * len(M) // count) for i in range(count)]


def subtract_product(X: Array, W: Array, C: Array) -> Array:
    """Overwrite X with X − W C, and return it."""
    if not W.size or not X.size:
        return X
    if W.shape[1] <= FEW_COLUMNS and X.dtype == float and (X.flags.f_contiguous or X.flags.c_contiguous):
        # NumPy cannot add a product to a matrix without storing the product first.
        with single_threaded_scipy():
            if X.flags.f_contiguous:
                blas.dgemm(-1.0, W, C, 1.0, X, overwrite_c=True)
            else:
                blas.dgemm(-1.0, C.T, W.T, 1.0, X.T, overwrite_c=True)
        return X
    for band in bands(X):
        X[band] -= W[band] @ C
    return X


def project_out(W: Array, X: Array) -> Array:
    """Remove from X, in place, its part in the range of the orthonormal W."""
    return subtract_product(X, W, W.T @ X)
