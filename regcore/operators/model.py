"""One interface to every kind of A: products with thin blocks, and a dense copy on request."""

from typing import Any

import numpy as np
from scipy import sparse

from regcore import checks
from regcore.checks import Array
from regcore.lazy import lazy
from regcore.randomness import Stream, generator

BLOCK_ENTRIES = 4_000_000


def _sparse_product(matrix: Any, X: Array) -> Array:
    """SciPy's loop for a block is slower than its loop for a vector, until the block has several columns."""
    if 0 < X.shape[1] <= 3:
        return np.array([matrix @ column for column in X.T]).T
    return matrix @ X


class Model:
    """A sparse matrix in memory. Subclasses reach the other kinds."""

    is_dense = False

    def __init__(self, source: Any) -> None:
        self.source = source
        self.shape: tuple[int, int] = (int(source.shape[0]), int(source.shape[1]))

    def times(self, X: Array) -> Array:
        """A X, for an n × l block."""
        return _sparse_product(self.source, X)

    def adjoint_times(self, Y: Array) -> Array:
        """Aᵀ Y, for an m × l block."""
        return _sparse_product(self._transposed, Y)

    @lazy
    def _transposed(self) -> Any:
        return self.source.T

    def toarray(self) -> Array:
        return self.source.toarray()

    def times_with_norm(self, W: Array) -> tuple[Array, float]:
        """A W for an orthonormal W, and about ‖A‖, to tell whether that product is only rounding noise."""
        probes = generator(0, Stream.PROBE).standard_normal((self.shape[1], 2))
        product = self.times(np.hstack([W, probes]))
        return product[:, :-2], float(np.linalg.norm(product[:, -2:]))


class DenseModel(Model):
    """Reading all of A costs a tenth of a sketch, so its entries are inspected only where a product gives cause."""

    is_dense = True

    @lazy
    def _inspected_norm(self) -> float:
        return checks.require_finite(self.source, "A")

    def _vouched(self, product: Array) -> Array:
        if not checks.is_moderate(product):
            _ = self._inspected_norm
        return product

    def times(self, X: Array) -> Array:
        with np.errstate(all="ignore"):
            if X.shape[1] == 2:
                # A block product first copies A into its own layout, which takes longer than reading it twice.
                return self._vouched(np.column_stack([self.source @ column for column in X.T]))
            return self._vouched(self.source @ X)

    def adjoint_times(self, Y: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._vouched((Y.T @ self.source).T)

    def toarray(self) -> Array:
        _ = self._inspected_norm
        return self.source

    def times_with_norm(self, W: Array) -> tuple[Array, float]:
        product = self.times(W)
        # An entry that is large for its own row of A is no rounding error, and then that row's norm will do.
        rows = float(np.linalg.norm(self.source[np.abs(product).argmax(axis=0)]))
        least = np.linalg.svd(product, compute_uv=False)[-1]
        return product, rows if least > 1e-4 * rows else self._inspected_norm


class ExternalModel(Model):
    """An A whose entries cannot be inspected cheaply, so that its products are checked in their place."""

    def _forward(self, X: Array) -> Any:
        return self.source.matmat(X)

    def _adjoint(self, Y: Array) -> Any:
        try:
            return self.source.rmatmat(Y)
        except (NotImplementedError, TypeError) as error:
            raise ValueError("A cannot multiply by its transpose. Give the operator an rmatvec or rmatmat.") from error

    def times(self, X: Array) -> Array:
        return self._checked(self._forward, X)

    def adjoint_times(self, Y: Array) -> Array:
        return self._checked(self._adjoint, Y)

    def toarray(self) -> Array:
        m, n = self.shape
        return self.times(np.eye(n)) if n <= m else self.adjoint_times(np.eye(m)).T

    @staticmethod
    def _checked(multiply: Any, block: Array) -> Array:
        with np.errstate(invalid="ignore"):
            product = np.asarray(multiply(block))
        checks.require_real(product.dtype, "A")
        if not np.isfinite(product).all():
            raise ValueError("A product with A contains NaN or infinity. Remove or replace such entries in A.")
        return product.astype(float, copy=False)


class MappedModel(ExternalModel):
    """A memory map, read a band of rows at a time so that no other dtype is converted whole."""

    def _bands(self) -> list[slice]:
        rows = max(1, BLOCK_ENTRIES // self.shape[1])
        return [slice(start, start + rows) for start in range(0, self.shape[0], rows)]

    def _forward(self, X: Array) -> Any:
        return np.vstack([np.asarray(self.source[band], float) @ X for band in self._bands()])

    def _adjoint(self, Y: Array) -> Any:
        return sum(np.asarray(self.source[band], float).T @ Y[band] for band in self._bands())

    def toarray(self) -> Array:
        return checks.real_array(self.source, "A")


class DaskModel(ExternalModel):
    """A Dask array. Each product is one pass over its blocks, where they are."""

    def _forward(self, X: Array) -> Any:
        return self._product(self.source, X)

    def _adjoint(self, Y: Array) -> Any:
        return self._product(self.source.T, Y)

    @staticmethod
    def _product(matrix: Any, block: Array) -> Any:
        import dask.array

        return (matrix @ dask.array.from_array(block, chunks=(matrix.chunks[1], -1), name=False)).compute()


def as_model(A: Any) -> Model:
    if sparse.issparse(A):
        return Model(checks.matrix(A, "A"))
    kind: type[Model]
    if isinstance(A, np.memmap):
        kind = MappedModel
    elif type(A).__module__.startswith("dask.array"):
        kind = DaskModel
    elif hasattr(A, "matmat"):
        kind = ExternalModel
    else:
        array = checks.float_array(A, "A")
        checks.require_matrix_shape(array.shape, "A")
        return DenseModel(array)
    checks.require_matrix_shape(A.shape, "A")
    checks.require_real(A.dtype, "A")
    return kind(A)
