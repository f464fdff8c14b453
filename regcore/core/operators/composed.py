"""These functions compose a model with a linear map, without needing the entries of A."""

from collections.abc import Callable

from regcore._util.checks import Array
from regcore.core.operators.blocks import BlockOperator
from regcore.core.operators.model import IndirectModel, Model

Map = Callable[[Array], Array]


class _FunctionOperator(BlockOperator):
    def __init__(self, shape: tuple[int, int], forward: Map, backward: Map) -> None:
        super().__init__(float, shape)
        self._forward, self._backward = forward, backward

    def _matmat(self, X: Array) -> Array:
        return self._forward(X)

    def _rmatmat(self, Y: Array) -> Array:
        return self._backward(Y)


def _derive_model(A: Model, rows: int, forward: Map, backward: Map) -> Model:
    model = IndirectModel(_FunctionOperator((rows, A.shape[1]), forward, backward))
    model.warning, model.framed = A.warning, A.framed
    return model


def followed_by(A: Model, rows: int, after: Map, transposed: Map) -> Model:
    """Return the model M A, where `after` applies M, `transposed` applies Mᵀ, and M has `rows` rows."""
    return _derive_model(A, rows, lambda X: after(A.times(X)), lambda Y: A.adjoint_times(transposed(Y)))


def with_scaled_rows(A: Model, scales: Array) -> Model:
    """Return the model diag(scales) A."""
    if (scales == 1).all():
        return A
    return followed_by(A, A.shape[0], lambda Y: scales[:, None] * Y, lambda Y: scales[:, None] * Y)
