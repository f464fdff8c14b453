"""Find the part of the null space of L that A can see. The part of x that lies in it is called the background."""

import numpy as np

from regcore._util.checks import EPS, Array
from regcore._util.lazy import lazy
from regcore.core.factorizations.orthogonal import thin_svd
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty


def visible_null_space(A: Model, L: Penalty) -> tuple[Array, Array]:
    """Return U0 and X0 with W (A W)† = X0 U0ᵀ, where W is an orthonormal basis of N(L).

    What N(L) shares with N(A) is left out, which gives the solution of least norm.
    """
    (m, n), W = A.shape, L.inverse.null_space
    if not W.shape[1]:
        return np.empty((m, 0)), W
    # A W may be all rounding noise, so its rank is judged against ‖A‖.
    product, norm = A.times_with_norm(W)
    U, sigma, Vt = thin_svd(product)
    size = max(sigma[0], norm)
    rank = int(np.sum(sigma > size * min(1e-9, 8 * EPS * max(m, n, L.inverse.condition, 30))))
    return U[:, :rank], W @ (Vt[:rank].T / sigma[:rank])


class NullSpace:
    """Compute the null space of L for one A, when it is first needed."""

    def __init__(self, A: Model, L: Penalty) -> None:
        self.A, self.L = A, L

    @lazy
    def visible(self) -> tuple[Array, Array]:
        """The matrices U0 and X0 of `visible_null_space`."""
        return visible_null_space(self.A, self.L)

    def fit(self, b: Array) -> tuple[Array, Array]:
        """Return the null vector x that fits b best, and A x."""
        U0, X0 = self.visible
        return X0 @ (U0.T @ b), U0 @ (U0.T @ b)
