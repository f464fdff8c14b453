"""Finite differences in one dimension."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.operators.blocks import project_out
from regcore.core.operators.inverse import MAX_SQUARED_CONDITION, Pseudoinverse
from regcore.core.operators.penalty import Penalty


def difference_matrix(n: int, order: int) -> Any:
    """The (n − order) × n matrix of `numpy.diff`."""
    stencil = [(-1.0) ** (order - j) * math.comb(order, j) for j in range(order + 1)]
    rows = np.arange(n - order)
    columns, starts = rows[:, None] + np.arange(order + 1), (order + 1) * np.arange(len(rows) + 1)
    return sparse.csr_array((np.tile(stencil, len(rows)), columns.ravel(), starts), shape=(len(rows), n))


def _sums_from_the_top(Y: Array) -> Array:
    """The running sums of each column, after a row of zeros. In place, NumPy would first copy its input."""
    X = np.empty((len(Y) + 1, Y.shape[1]), order="F")
    X[0] = 0
    np.cumsum(Y, axis=0, out=X[1:])
    return X


def _sums_from_the_bottom(Y: Array) -> Array:
    X = np.empty(Y.shape, order="F")
    np.cumsum(Y[::-1], axis=0, out=X[::-1])
    return X


class Derivative(Penalty):
    """Differences with free ends. Polynomials are their null space, and running sums invert them."""

    is_differences = True

    def __init__(self, n: int, order: int) -> None:
        self.shape = (n - order, n)
        self.order, self.is_identity = order, order == 0
        self.norm = 2.0**order

    @lazy
    def matrix(self) -> Any:
        return difference_matrix(self.shape[1], self.order)

    @lazy
    def inverse(self) -> Pseudoinverse:
        p, n = self.shape
        order = self.order
        W = np.linalg.qr(np.vander(np.linspace(-1, 1, n), order, increasing=True))[0]

        def lift(Y: Array) -> Array:
            X = np.array(Y, order="F") if not order else Y
            for remaining in range(order - 1, -1, -1):
                X = _sums_from_the_top(X)
                if remaining:
                    # A constant belongs to the null space, and left in it would swamp the digits of the next sum.
                    X -= X.mean(axis=0)
            return project_out(W, X)

        def lift_adjoint(X: Array) -> Array:
            Y = project_out(W, np.array(X, order="F"))
            for _ in range(order):
                Y = _sums_from_the_bottom(Y[1:])
            return Y

        return Pseudoinverse(W, p, lift, lift_adjoint)

    @property
    def is_well_conditioned(self) -> bool:
        return (2 * self.shape[1] / np.pi) ** (2 * self.order) <= MAX_SQUARED_CONDITION

    def cosine_spectrum(self, image_shape: tuple[int, ...]) -> Array | None:
        return np.ones(self.shape[1]) if self.order == 0 else None

    def fft_bound(self, image_shape: tuple[int, ...], grid: tuple[int, int]) -> Array | None:
        return np.ones((1, 1)) if self.order == 0 else None


def _zero_ends(n: int, order: int) -> Penalty:
    return Penalty(difference_matrix(n + 2, order)[:, 1:-1])


def _periodic(n: int, order: int) -> Penalty:
    rows = np.arange(n + order)
    wrap = sparse.csr_array((np.ones(n + order), (rows, rows % n)))
    return Penalty(difference_matrix(n + order, order) @ wrap)


BOUNDARIES = {"free": Derivative, "zero": _zero_ends, "periodic": _periodic}


def derivative(n: int, order: int, *, boundary: str = "free") -> Penalty:
    """Differences of order 0 (the identity) to 3 on n points, without a factor for the grid spacing.

    Parameters
    ----------
    boundary
        "free" gives n − order rows, with the polynomials of lower degree as null space. "zero" takes x as 0
        one step beyond each end, and gives n + 2 − order rows. "periodic" wraps round, and gives n rows of
        rank n − 1.

    Examples
    --------
    >>> derivative(4, 2).toarray()
    array([[ 1., -2.,  1.,  0.],
           [ 0.,  1., -2.,  1.]])
    """
    build = checks.choice(boundary, "boundary", BOUNDARIES)
    order = checks.integer(order, "order", 0, 3)
    n = checks.integer(n, "n", order + 1)
    return build(n, order) if order else Derivative(n, 0)


def sobolev(n: int, order: int = 1, *, length: float = 0.1) -> Penalty:
    """The tall penalty ‖x‖² + ‖(length · n)^order D x‖², where D is `derivative(n, order)`.

    Features shorter than `length`, a fraction of the domain, pay mostly for their roughness, and longer ones
    for their size.
    """
    D = derivative(n, order)
    weight = (checks.number(length, "length", positive=True) * D.shape[1]) ** order
    return Penalty(sparse.vstack([sparse.eye_array(D.shape[1]), weight * D.matrix], format="csr"))
