"""Every kind of A gets the same interface here: products with thin blocks, and a dense copy on request."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore._util.randomness import Stream, generator
from regcore.core.operators.blocks import BlockOperator
from regcore.core.operators.external import CheckedProduct, DotTest, MissingProduct, checked_product, is_operator
from regcore.core.operators.framed import FramedBlur
from regcore.core.operators.penalty import Penalty

BLOCK_ENTRIES = 4_000_000
"""The most entries in a temporary block (32 MB), where A is read in pieces. It is a rule of thumb."""


def _sparse_product(matrix: Any, X: Array) -> Array:
    """Return matrix @ X. SciPy's loop for a block is slower than that for a vector, until X has several columns."""
    if 0 < X.shape[1] <= 3:
        return np.array([matrix @ column for column in X.T]).T
    return matrix @ X


def get_data_shape(A: Any) -> tuple[int, ...]:
    """Return the shape of b as an image, or () if A gives none. PyLops calls it dimsd."""
    shape = tuple(getattr(A, "data_shape", None) or getattr(A, "dimsd", ()))
    return shape if len(shape) > 1 else ()


class Model:
    """Wrap the m × n matrix A. This class handles a sparse matrix in memory, and subclasses handle the other kinds."""

    is_dense = False
    warning = ""
    """A warning about A itself."""

    def __init__(self, source: Any) -> None:
        self.source = source
        self.shape: tuple[int, int] = (int(source.shape[0]), int(source.shape[1]))
        self.data_shape = get_data_shape(source)
        self.framed = isinstance(source, FramedBlur)
        """Whether it is the blur of a photograph, perhaps with weights."""

    def __matmul__(self, x: Array) -> Array:
        """Return A x for one vector x."""
        return self.times(x[:, None])[:, 0]

    def times(self, X: Array) -> Array:
        """Return A X for an n × l block X."""
        return _sparse_product(self.source, X)

    def adjoint_times(self, Y: Array) -> Array:
        """Return Aᵀ Y for an m × l block Y."""
        return _sparse_product(self._transposed, Y)

    @lazy
    def _transposed(self) -> Any:
        return self.source.T

    def toarray(self) -> Array:
        return self.source.toarray()

    def times_with_norm(self, W: Array) -> tuple[Array, float]:
        """Return A W for an orthonormal W, and an estimate of ‖A‖ that tells whether A W is only rounding noise."""
        probes = generator(0, Stream.PROBE).standard_normal((self.shape[1], 2))
        product = self.times(np.hstack([W, probes]))
        return product[:, :-2], float(np.linalg.norm(product[:, -2:]))


class DenseModel(Model):
    """Wrap a dense array, whose entries are inspected only if a product looks suspect.

    Reading all of A costs a tenth of a sketch.
    """

    is_dense = True

    @lazy
    def _inspected_norm(self) -> float:
        return checks.require_finite(self.source, "A")

    def _check_product(self, product: Array) -> Array:
        """Return the product, after inspecting the entries of A if its size is suspect."""
        if not checks.is_moderate(product):
            _ = self._inspected_norm
        return product

    def times(self, X: Array) -> Array:
        with np.errstate(all="ignore"):
            if X.shape[1] == 2:
                # A block product first copies A into its own layout, which takes longer than reading it twice.
                return self._check_product(np.column_stack([self.source @ column for column in X.T]))
            return self._check_product(self.source @ X)

    def adjoint_times(self, Y: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._check_product((Y.T @ self.source).T)

    def toarray(self) -> Array:
        _ = self._inspected_norm
        return self.source

    def times_with_norm(self, W: Array) -> tuple[Array, float]:
        product = self.times(W)
        # An entry that is large for its own row of A is no rounding error, and then that row's norm will do.
        rows = float(np.linalg.norm(self.source[np.abs(product).argmax(axis=0)]))
        least = np.linalg.svd(product, compute_uv=False)[-1]
        return product, rows if least > 1e-4 * rows else self._inspected_norm


class IndirectModel(Model):
    """Wrap an A whose entries cannot be inspected cheaply, and check its products instead."""

    def _forward(self, X: Array) -> Any:
        return self.source.matmat(X)

    def _adjoint(self, Y: Array) -> Any:
        return self.source.rmatmat(Y)

    def times(self, X: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return checked_product(self._forward(X), "A")

    def adjoint_times(self, Y: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return checked_product(self._adjoint(Y), "A")

    def toarray(self) -> Array:
        m, n = self.shape
        return self.times(np.eye(n)) if n <= m else self.adjoint_times(np.eye(m)).T


class ExternalModel(Model):
    """Wrap a user's operator. Exact methods can do without its transpose, so a wrong one is refused only when used."""

    def __init__(self, source: Any) -> None:
        super().__init__(source)
        self._forward = CheckedProduct(source, "A")
        self._refusal = ""
        try:
            self._backward = CheckedProduct(source, "A", transposed=True)
        except MissingProduct:
            self._refusal = "A cannot multiply by its transpose. Give the operator an rmatvec or rmatmat."
        except ValueError as error:
            self._refusal = f"A cannot multiply by its transpose. {error}"
            self.warning = f"{self._refusal} This solution did without it."
        else:
            mismatch = DotTest(self._forward, self._backward)
            self._refusal, self.warning = mismatch.refusal, mismatch.warning

    def times(self, X: Array) -> Array:
        return self._forward(X)

    def adjoint_times(self, Y: Array) -> Array:
        if self._refusal:
            raise ValueError(self._refusal)
        return self._backward(Y)

    def toarray(self) -> Array:
        m, n = self.shape
        if m < n and not self._refusal and not self.warning:
            return self.adjoint_times(np.eye(m)).T
        return np.hstack([self.times(block) for block in unit_blocks(n, m)])


def unit_blocks(n: int, m: int) -> Iterator[Array]:
    """Yield the columns of the n × n identity, so few at a time that their products with m rows take little memory."""
    width = max(1, BLOCK_ENTRIES // max(m, n))
    return (np.eye(n, min(width, n - start), -start) for start in range(0, n, width))


class MappedModel(IndirectModel):
    """Wrap a memory map, and read a band of rows at a time so that no other dtype is converted whole."""

    def _bands(self) -> list[slice]:
        rows = max(1, BLOCK_ENTRIES // self.shape[1])
        return [slice(start, start + rows) for start in range(0, self.shape[0], rows)]

    def _forward(self, X: Array) -> Any:
        return np.vstack([np.asarray(self.source[band], float) @ X for band in self._bands()])

    def _adjoint(self, Y: Array) -> Any:
        return sum(np.asarray(self.source[band], float).T @ Y[band] for band in self._bands())

    def toarray(self) -> Array:
        return checks.real_array(self.source, "A")


class DaskModel(IndirectModel):
    """Wrap a Dask array. Each product is one pass over its blocks, wherever they are stored."""

    def _forward(self, X: Array) -> Any:
        return self._product(self.source, X)

    def _adjoint(self, Y: Array) -> Any:
        return self._product(self.source.T, Y)

    @staticmethod
    def _product(matrix: Any, block: Array) -> Any:
        import dask.array

        return (matrix @ dask.array.from_array(block, chunks=(matrix.chunks[1], -1), name=False)).compute()


def as_model(A: Any) -> Model:
    """Check A, and wrap it in the kind of `Model` that suits it."""
    if isinstance(A, Model):
        return A
    if isinstance(A, Penalty):
        A = A.matrix
    if sparse.issparse(A):
        model = Model(checks.matrix(A, "A"))
        model.data_shape = get_data_shape(A)
        return model
    kind: type[Model]
    if isinstance(A, np.memmap):
        kind = MappedModel
    elif type(A).__module__.startswith("dask.array"):
        kind = DaskModel
    elif isinstance(A, BlockOperator):
        kind = IndirectModel
    elif is_operator(A):
        kind = ExternalModel
    elif callable(A):
        raise ValueError("A is a function. Wrap it and its transpose in a scipy.sparse.linalg.LinearOperator.")
    else:
        array = checks.float_array(A, "A")
        checks.require_matrix_shape(array.shape, "A")
        return DenseModel(array)
    checks.require_matrix_shape(getattr(A, "shape", ()), "A")
    checks.require_real(getattr(A, "dtype", float), "A")
    return kind(A)
