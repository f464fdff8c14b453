"""These types describe the arguments of the public functions."""

from typing import Any, Protocol, TypeAlias

from numpy.typing import ArrayLike


class Sparse(Protocol):
    """This protocol matches a SciPy sparse matrix or array, or one of regcore's own penalties."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def toarray(self) -> Any: ...


class Operator(Protocol):
    """This protocol matches a SciPy or PyLops linear operator."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def matmat(self, X: Any, /) -> Any: ...

    def rmatmat(self, X: Any, /) -> Any: ...


Matrix: TypeAlias = ArrayLike | Sparse
MatrixOrOperator: TypeAlias = Matrix | Operator
"""Memory maps and Dask arrays count as arrays."""
