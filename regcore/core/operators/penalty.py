"""The penalty L is a matrix that can find its own null space and pseudoinverse."""

import math
import numbers
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from regcore._util.checks import Array
from regcore._util.lazy import lazy, state_without
from regcore.core.operators.cosine import IMAGE_AXES, Axes
from regcore.core.operators.inverse import MAX_SQUARED_CONDITION, Pseudoinverse, dense_inverse
from regcore.core.operators.sparse_inverse import sparse_inverse


class Penalty:
    """Wrap the p × n matrix L. Users treat it as a sparse matrix. Subclasses with structure override `inverse`."""

    is_identity = False
    is_differences = False
    """Whether L takes differences with free ends. Then L x can be any vector y, and L `inverse.lift`(y) = y."""
    image_shape: tuple[int, ...] = ()
    """The shape of the image that L was made for, or () if there is none."""
    axes: Axes = IMAGE_AXES
    """The axes of that image or volume along which it takes differences."""
    warning = ""
    """A warning about L itself, which every solution repeats."""
    # NumPy would otherwise make it dense to multiply it.
    __array_priority__ = 20
    ndim, dtype = 2, np.dtype(float)

    def __init__(self, matrix: Any) -> None:
        if sparse.issparse(matrix):
            # SciPy would otherwise sort it in place when it first needs to, under another thread's product.
            matrix.sum_duplicates()
        self.matrix = matrix
        self.shape: tuple[int, int] = matrix.shape

    def __getstate__(self) -> dict[str, Any]:
        # SciPy's sparse LU factors cannot be pickled.
        return state_without(self, "inverse")

    def __matmul__(self, other: Any) -> Any:
        other = other.matrix if isinstance(other, Penalty) else other
        return self.matrix @ other

    dot = matvec = __matmul__

    def rmatvec(self, z: Any) -> Any:
        return self.matrix.T @ z

    def __getitem__(self, index: Any) -> Any:
        return self.tocsr()[index]

    def __add__(self, other: Any) -> Any:
        if np.ndim(other) != 2:
            raise ValueError("Only a matrix of the same shape can be added to L.")
        return self.tocsr() + (other.tocsr() if isinstance(other, Penalty) else other)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __rmatmul__(self, other: Any) -> Any:
        return other @ self.matrix

    def __mul__(self, factor: Any) -> "Penalty":
        if not isinstance(factor, numbers.Real) or not math.isfinite(factor):
            raise ValueError("L can be scaled only by a finite number. For a product of matrices, write @.")
        return Scaled(self, float(factor)) if factor else Penalty(0 * self.matrix)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> "Penalty":
        if not isinstance(divisor, numbers.Real) or not divisor:
            raise ValueError("L can be divided only by a number other than 0.")
        return self * (1 / float(divisor))

    def __neg__(self) -> "Penalty":
        return self * -1

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.asarray(self.toarray(), dtype)

    @property
    def T(self) -> "Penalty":
        """The transpose, as a `Penalty`. A SciPy matrix would make L dense in L.T @ L."""
        return Penalty(self.matrix.T)

    def tocsr(self) -> sparse.csr_array:
        return sparse.csr_array(self.matrix, copy=True)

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
    def inverse(self) -> Pseudoinverse:
        """The null space and pseudoinverse of L."""
        return sparse_inverse(self.matrix, self.norm) if sparse.issparse(self.matrix) else dense_inverse(self.matrix)

    @property
    def is_sparse(self) -> bool:
        return sparse.issparse(self.matrix)

    @property
    def is_well_conditioned(self) -> bool:
        """Whether its nonzero singular values lie so close together that going through L† costs few digits."""
        return self.inverse.condition**2 <= MAX_SQUARED_CONDITION

    @lazy
    def row_sizes(self) -> Array:
        """The 1-norm of each row."""
        return np.ravel(abs(self.matrix).sum(axis=1))

    @lazy
    def transposed(self) -> Any:
        """The transpose as a plain matrix, kept for fast products."""
        return sparse.csr_array(self.matrix.T) if sparse.issparse(self.matrix) else self.matrix.T

    def times(self, x: Array) -> Array:
        """Return L x for one vector, in the precision of x."""
        return (self.matrix @ x).astype(x.dtype, copy=False)

    def adjoint_times(self, z: Array) -> Array:
        return (self.transposed @ z).astype(z.dtype, copy=False)

    @property
    def is_separable(self) -> bool:
        """Whether its 1-norm takes each entry of L x on its own."""
        return True

    def one_norm(self, z: Array) -> float:
        """Return the 1-norm of z = L x."""
        return float(np.abs(z).sum(dtype=float))

    def shrinkage(self, z: Array, limit: float) -> Array:
        """Return the fraction of each entry of z that soft thresholding at `limit` removes."""
        return limit / np.maximum(np.abs(z), limit)

    def cosine_spectrum(self, image_shape: tuple[int, ...], axes: Axes = IMAGE_AXES) -> Array | None:
        """Return ‖L c‖ for each DCT basis image c, or None if the DCT does not diagonalize LᵀL."""
        return None

    def fft_bound(self, image_shape: tuple[int, ...], grid: tuple[int, int]) -> Array | None:
        """Return the `rfft2` eigenvalues of an upper bound of LᵀL, or None if no such bound is known.

        The image lies in a corner of a periodic grid of shape `grid`.
        """
        return None


class Scaled(Penalty):
    """Multiply a penalty by a number, and keep what is known of its structure."""

    def __init__(self, base: Penalty, factor: float) -> None:
        super().__init__(factor * base.matrix)
        self._base, self._factor, self.norm = base, factor, abs(factor) * base.norm
        self.is_differences, self.image_shape = base.is_differences, base.image_shape
        self.axes, self.warning = base.axes, base.warning

    @lazy
    def inverse(self) -> Pseudoinverse:
        base, factor = self._base.inverse, self._factor
        return replace(
            base,
            lift=lambda Y: base.lift(Y) / factor,
            lift_adjoint=lambda X: base.lift_adjoint(X) / factor,
            gram_solver=(lambda X: base.solve_gram(X) / factor**2) if base.gram_solver else None,
        )

    @property
    def is_well_conditioned(self) -> bool:
        return self._base.is_well_conditioned

    def times(self, x: Array) -> Array:
        return self._factor * self._base.times(x)

    def adjoint_times(self, z: Array) -> Array:
        return self._factor * self._base.adjoint_times(z)

    @property
    def is_separable(self) -> bool:
        return self._base.is_separable

    def one_norm(self, z: Array) -> float:
        return self._base.one_norm(z)

    def shrinkage(self, z: Array, limit: float) -> Array:
        return self._base.shrinkage(z, limit)

    def cosine_spectrum(self, image_shape: tuple[int, ...], axes: Axes = IMAGE_AXES) -> Array | None:
        spectrum = self._base.cosine_spectrum(image_shape, axes)
        return None if spectrum is None else abs(self._factor) * spectrum

    def fft_bound(self, image_shape: tuple[int, ...], grid: tuple[int, int]) -> Array | None:
        bound = self._base.fft_bound(image_shape, grid)
        return None if bound is None else self._factor**2 * bound
