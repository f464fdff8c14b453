"""These penalties take finite differences in one dimension."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.operators.blocks import project_out
from regcore.core.operators.cosine import IMAGE_AXES, Axes
from regcore.core.operators.inverse import MAX_SQUARED_CONDITION, Pseudoinverse
from regcore.core.operators.penalty import Penalty


def difference_matrix(n: int, order: int) -> Any:
    """Return the sparse (n − order) × n matrix of `numpy.diff`."""
    stencil = [(-1.0) ** (order - j) * math.comb(order, j) for j in range(order + 1)]
    rows = np.arange(n - order)
    columns, starts = rows[:, None] + np.arange(order + 1), (order + 1) * np.arange(len(rows) + 1)
    return sparse.csr_array((np.tile(stencil, len(rows)), columns.ravel(), starts), shape=(len(rows), n))


def _cumsum_from_zero(Y: Array) -> Array:
    """Return the running sums of each column, after a row of zeros. In place, NumPy would first copy its input."""
    X = np.empty((len(Y) + 1, Y.shape[1]), order="F")
    X[0] = 0
    np.cumsum(Y, axis=0, out=X[1:])
    return X


def _cumsum_reversed(Y: Array) -> Array:
    X = np.empty(Y.shape, order="F")
    np.cumsum(Y[::-1], axis=0, out=X[::-1])
    return X


class Derivative(Penalty):
    """Take differences with free ends. Polynomials are their null space, and running sums invert them."""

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
                X = _cumsum_from_zero(X)
                if remaining:
                    # A constant belongs to the null space, and left in it would swamp the digits of the next sum.
                    X -= X.mean(axis=0)
            return project_out(W, X)

        def lift_adjoint(X: Array) -> Array:
            Y = project_out(W, np.array(X, order="F"))
            for _ in range(order):
                Y = _cumsum_reversed(Y[1:])
            return Y

        return Pseudoinverse(W, p, lift, lift_adjoint)

    @property
    def is_well_conditioned(self) -> bool:
        return (2 * self.shape[1] / np.pi) ** (2 * self.order) <= MAX_SQUARED_CONDITION

    def cosine_spectrum(self, image_shape: tuple[int, ...], axes: Axes = IMAGE_AXES) -> Array | None:
        return np.ones(self.shape[1]) if self.order == 0 else None

    def fft_bound(self, image_shape: tuple[int, ...], grid: tuple[int, int]) -> Array | None:
        return np.ones((1, 1)) if self.order == 0 else None


def _build_zero_ends(n: int, order: int) -> Penalty:
    return Penalty(difference_matrix(n + 2, order)[:, 1:-1])


def _build_periodic(n: int, order: int) -> Penalty:
    rows = np.arange(n + order)
    wrap = sparse.csr_array((np.ones(n + order), (rows, rows % n)))
    return Penalty(difference_matrix(n + order, order) @ wrap)


BOUNDARIES = {"free": Derivative, "zero": _build_zero_ends, "periodic": _build_periodic}


def derivative(n: int, order: int, *, boundary: str = "free") -> Penalty:
    """Return the penalty L that takes finite differences on n points, without a factor for the grid spacing.

    Parameters
    ----------
    n : int
        The number of unknowns, which must exceed `order`.
    order : int
        The order of the differences, from 0 (the identity) to 3.
    boundary : {"free", "zero", "periodic"}, optional
        "free" gives p = n − order rows, with the polynomials of lower degree as null space. "zero" takes x as 0 one
        step beyond each end, and gives n + 2 − order rows. "periodic" wraps round, and gives n rows of rank n − 1.
        Order 0 gives the identity with any boundary.

    Returns
    -------
    Penalty, shape (p, n)
        The matrix L. It supports `@`, `.T`, scaling by a number, `toarray()` and `tocsr()`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.derivative(4, 2).toarray()
    array([[ 1., -2.,  1.,  0.],
           [ 0.,  1., -2.,  1.]])
    """
    build = checks.choice(boundary, "boundary", BOUNDARIES)
    order = checks.integer(order, "order", 0, 3)
    n = checks.integer(n, "n", order + 1)
    return build(n, order) if order else Derivative(n, 0)


def sobolev(n: int, order: int = 1, *, length: float = 0.1) -> Penalty:
    """Return a penalty L on both the size and the roughness of x.

    With D = `derivative(n, order)`, it has ‖L x‖² = ‖x‖² + ‖(length · n)^order D x‖².

    Parameters
    ----------
    n : int
        The number of unknowns, which must exceed `order`.
    order : int, optional
        The order of the differences, from 0 to 3.
    length : float, optional
        A positive fraction of the domain. Shorter features are penalized mostly for their roughness, and longer ones
        for their size.

    Returns
    -------
    Penalty, shape (2 n − order, n)
        The identity stacked on the weighted differences. It has full column rank.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.sobolev(2, length=1.5).toarray()
    array([[ 1.,  0.],
           [ 0.,  1.],
           [-3.,  3.]])
    """
    D = derivative(n, order)
    weight = (checks.number(length, "length", positive=True) * D.shape[1]) ** order
    return Penalty(sparse.vstack([sparse.eye_array(D.shape[1]), weight * D.matrix], format="csr"))
