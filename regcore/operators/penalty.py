"""The penalty L: a matrix that can find its own null space and pseudoinverse."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from regcore.checks import Array
from regcore.operators.inverse import Inverse, dense_inverse
from regcore.operators.sparse_inverse import sparse_inverse


class Penalty:
    """Users rely on `shape`, `@` and `toarray()`. Subclasses that know their structure replace `inverse`."""

    is_identity = False

    def __init__(self, matrix: Any) -> None:
        self.matrix = matrix
        self.shape: tuple[int, int] = matrix.shape

    def __matmul__(self, x: Any) -> Array:
        return self.matrix @ x

    def __repr__(self) -> str:
        return f"<{type(self).__name__}, {self.shape[0]} × {self.shape[1]}>"

    def toarray(self) -> Array:
        return self.matrix.toarray() if sparse.issparse(self.matrix) else np.array(self.matrix)

    @cached_property
    def norm(self) -> float:
        """An upper bound of ‖L‖₂."""
        sizes = abs(self.matrix)
        return float(np.sqrt(sizes.sum(axis=0).max() * sizes.sum(axis=1).max()))

    @cached_property
    def inverse(self) -> Inverse:
        return sparse_inverse(self.matrix, self.norm) if sparse.issparse(self.matrix) else dense_inverse(self.matrix)

    @cached_property
    def row_sizes(self) -> Array:
        return np.ravel(abs(self.matrix).sum(axis=1))

    @cached_property
    def transposed(self) -> Any:
        return sparse.csr_array(self.matrix.T) if sparse.issparse(self.matrix) else self.matrix.T

    @property
    def is_separable(self) -> bool:
        """Whether its 1-norm takes each entry of L x on its own."""
        return True

    def magnitudes(self, z: Array) -> Array:
        """For each entry of z = L x, the length of the group that the 1-norm takes it in."""
        return np.abs(z)

    def one_norm(self, z: Array) -> float:
        return float(np.sum(z**2 / np.maximum(self.magnitudes(z), 1e-300)))

    def cosine_spectrum(self, image_shape: tuple[int, ...]) -> Array | None:
        """‖L c‖ for each cosine image c, where those diagonalize LᵀL."""
        return None
