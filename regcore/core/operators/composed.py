"""These functions compose a model with a linear map, without needing the entries of A."""

from collections.abc import Callable
from functools import partial

import numpy as np

from regcore._util.checks import Array
from regcore.core.operators.blocks import BlockOperator
from regcore.core.operators.model import IndirectModel, Model

Map = Callable[[Array], Array]


class _Composition(BlockOperator):
    def __init__(self, A: Model, rows: int, after: Map, transposed: Map) -> None:
        super().__init__(float, (rows, A.shape[1]))
        self.A, self.after, self.transposed = A, after, transposed

    def _matmat(self, X: Array) -> Array:
        return self.after(self.A.times(X))

    def _rmatmat(self, Y: Array) -> Array:
        return self.A.adjoint_times(self.transposed(Y))


def followed_by(A: Model, rows: int, after: Map, transposed: Map) -> Model:
    """Return the model M A, where `after` applies M, `transposed` applies Mᵀ, and M has `rows` rows."""
    model = IndirectModel(_Composition(A, rows, after, transposed))
    model.warning, model.framed = A.warning, A.framed
    return model


def with_scaled_rows(A: Model, scales: Array) -> Model:
    """Return the model diag(scales) A."""
    if (scales == 1).all():
        return A
    scale = partial(np.multiply, scales[:, None])
    return followed_by(A, A.shape[0], scale, scale)
