"""The penalty L: a matrix that can find its own null space and pseudoinverse."""

from typing import Any

import numpy as np
from scipy import sparse

from regcore.checks import Array
from regcore.lazy import lazy
from regcore.operators.inverse import Inverse, dense_inverse
from regcore.operators.sparse_inverse import sparse_inverse


class Penalty:
    """Users rely on `shape`, `@` and `toarray()`. Subclasses that know their structure replace `inverse`."""

    is_identity = False

    def __init__(self, matrix: Any) -> None:
        if sparse.issparse(matrix):
            # SciPy would otherwise sort it in place when it first needs to, under another thread's product.
            matrix.sum_duplicates()
        self.matrix = matrix
        self.shape: tuple[int, int] = matrix.shape

    def __matmul__(self, x: Any) -> Array:
        return self.matrix @ x

    def __repr__(self) -> str:
        return f"<{type(self).__name__}, {self.shape[0]} × {self.shape[1]}>"

    def toarray(self) -> Array:
        return self.matrix.toarray() if sparse.issparse(self.matrix) else np.array(self.matrix)

    @lazy
    def norm(self) -> float:
        """An upper bound of ‖L‖₂."""
        sizes = abs(self.matrix)
        return float(np.sqrt(sizes.sum(axis=0).max() * sizes.sum(axis=1).max()))

    @lazy
    def inverse(self) -> Inverse:
        return sparse_inverse(self.matrix, self.norm) if sparse.issparse(self.matrix) else dense_inverse(self.matrix)

    @lazy
    def row_sizes(self) -> Array:
        return np.ravel(abs(self.matrix).sum(axis=1))

    @lazy
    def transposed(self) -> Any:
        return sparse.csr_array(self.matrix.T) if sparse.issparse(self.matrix) else self.matrix.T

    def times(self, x: Array) -> Array:
        """For one vector, in its own precision."""
        return (self.matrix @ x).astype(x.dtype, copy=False)

    def adjoint_times(self, z: Array) -> Array:
        return (self.transposed @ z).astype(z.dtype, copy=False)

    @property
    def is_separable(self) -> bool:
        """Whether its 1-norm takes each entry of L x on its own."""
        return True

    def one_norm(self, z: Array) -> float:
        """Of z = L x."""
        return float(np.abs(z).sum(dtype=float))

    def shrinkage(self, z: Array, limit: float) -> Array:
        """The share of each entry of z that soft thresholding at `limit` takes away."""
        return limit / np.maximum(np.abs(z), limit)

    def cosine_spectrum(self, image_shape: tuple[int, ...]) -> Array | None:
        """‖L c‖ for each cosine image c, where those diagonalize LᵀL."""
        return None
