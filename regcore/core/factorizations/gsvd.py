"""Compute the generalized SVD by a QR factorization of the stacked pair and a CS decomposition."""

from typing import NamedTuple

import numpy as np

from regcore._util.arguments import Matrix, MatrixOrOperator
from regcore._util.checks import EPS, Array
from regcore._util.progress import stage
from regcore.core.factorizations.basis import ROUNDING, Basis, resolved_basis
from regcore.core.factorizations.memory import require_memory
from regcore.core.factorizations.orthogonal import column_norms
from regcore.core.operators.catalogue import as_penalty
from regcore.core.operators.inverse import triangular_condition
from regcore.core.operators.model import as_model
from regcore.core.operators.penalty import Penalty


class BalancedPair:
    """Compute the GSVD of A and L, after scaling each to unit Frobenius norm.

    Then A G = a_scale U diag(c), and each column g of G has ‖L g‖ = l_scale s, in the order of descending c / s.

    `complete` includes the components beyond the number of rows of A, which have c = 0 and no column in U.
    G spans only what is orthogonal to the shared null space, so solutions built from it have the least norm.
    """

    def __init__(self, A: Array, L: Array, *, complete: bool) -> None:
        # Unbalanced, the smaller matrix would drown in the rounding errors of the larger.
        self.a_scale, self.l_scale = float(np.linalg.norm(A)) or 1.0, float(np.linalg.norm(L)) or 1.0
        stage("QR factorization of the stacked pair", 0.2)
        Q, R = np.linalg.qr(np.vstack([A / self.a_scale, L / self.l_scale]))
        rows = None
        if len(R) < R.shape[1] or triangular_condition(R) > 1e11:
            left, sigma, right = np.linalg.svd(R, full_matrices=False)
            rank = int(np.sum(sigma > 4 * max(Q.shape) * EPS * sigma[0]))
            Q, rows = Q @ left[:, :rank], right[:rank].T / sigma[:rank]
        stage("CS decomposition", 0.5)
        self.lower = Q[len(A) :]
        # The upper block of a zero A is rounding noise, which must not pass for components.
        self.U, self.c, self.s, self.W = _cs_decomposition(Q[: len(A)] * A.any(), self.lower, complete)
        stage("solution vectors", 0.9)
        self.G = _solve_upper(R, self.W) if rows is None else rows @ self.W


def _solve_upper(R: Array, B: Array) -> Array:
    """Solve with an upper triangle by halves. NumPy would factorize it first, and SciPy holds the interpreter lock."""
    if len(R) <= 128:
        return np.linalg.solve(R, B)
    half = len(R) // 2
    lower = _solve_upper(R[half:, half:], B[half:])
    return np.vstack([_solve_upper(R[:half, :half], B[:half] - R[:half, half:] @ lower), lower])


def _cs_decomposition(upper: Array, lower: Array, complete: bool) -> tuple[Array, Array, Array, Array]:
    """Return U, c, s and W for the two blocks of a matrix with orthonormal columns (Van Loan 1985)."""
    U, c, Wt = np.linalg.svd(upper, full_matrices=complete and len(upper) < upper.shape[1])
    W, c = Wt.T, np.concatenate([c, np.zeros(len(Wt) - len(c))])
    s = np.sqrt(1 - np.minimum(c, 1) ** 2)
    # Near c = 1 the upper block cannot separate the components or give a small s: the lower block does both.
    if near := int(np.sum(c > np.sqrt(0.5))):
        _, small, Yt = np.linalg.svd(np.linalg.qr(lower @ W[:, :near], mode="r"))
        Y = Yt[::-1].T
        s[:near] = np.concatenate([np.zeros(near - len(small)), small[::-1]])
        rotated = c[:near, None] * Y
        c[:near] = column_norms(rotated)
        U[:, :near], W[:, :near] = U[:, :near] @ (rotated / c[:near]), W[:, :near] @ Y
    return U, c, s, W


class GSVD(NamedTuple):
    """Hold the factors of A G = U C and L G = V S, whose shapes are given in `gsvd`."""

    U: Array
    V: Array
    G: Array
    C: Array
    S: Array

    @property
    def c(self) -> Array:
        """The entry of C for each column of G, or 0 where it has none."""
        return column_norms(self.C)

    @property
    def s(self) -> Array:
        """The entry of S for each column of G, or 0 where it has none."""
        return column_norms(self.S)


def gsvd(A: MatrixOrOperator, L: Matrix | None) -> GSVD:
    """Compute the generalized singular value decomposition A G = U C, L G = V S.

    Parameters
    ----------
    A : array_like, sparse matrix or linear operator, shape (m, n)
        The first matrix of the pair. It is made dense.
    L : array_like, sparse matrix or None, shape (p, n)
        The second matrix of the pair. None stands for the identity.

    Returns
    -------
    GSVD
        The named tuple (U, V, G, C, S). With r the rank of [A; L], G is n × r, U is m × min(m, r) and V is p × min(p,
        r). U and V have orthonormal columns, and CᵀC + SᵀS = I. C has its entries on the diagonal from its top left
        corner, and S on the diagonal to its bottom right corner. The attributes `c` and `s` hold one value for each
        column of G, in the order of descending c / s, so that the null space of L comes first.

    References
    ----------
    The CS decomposition follows Van Loan (1985).

    Examples
    --------
    >>> import regcore as rc
    >>> result = rc.gsvd([[3, 0], [0, 1]], [[1, 0], [0, 2]])
    >>> (result.c / result.s).round(12)
    array([3. , 0.5])
    """
    model = as_model(A)
    penalty = as_penalty(L, model.shape[1])
    require_memory("gsvd", model.shape[0] + penalty.shape[0], model.shape[1])
    pair = BalancedPair(model.toarray(), penalty.toarray(), complete=True)
    # Taking the largest s first keeps V orthonormal where s is tiny.
    V, R = np.linalg.qr(pair.lower @ pair.W[:, ::-1])
    V = (V * np.where(np.diag(R) < 0, -1, 1))[:, ::-1]
    rank = len(pair.c)
    c, s = pair.a_scale * pair.c, pair.l_scale * pair.s
    s[: rank - V.shape[1]] = 0
    size = np.hypot(c, s)
    return GSVD(pair.U, V, pair.G / size, np.diag(c / size)[: pair.U.shape[1]], np.diag(s / size)[rank - V.shape[1] :])


def pair_basis(pair: BalancedPair, L: Penalty, left: Array | None, right: Array | None, samples: int | None) -> Basis:
    """Convert the GSVD of a pair to a `Basis`, and undo its reduction by the orthonormal `left` and `right`."""
    # The leading components that L does not see: their s is rounding noise for a vector of that length. Where A
    # hardly sees one either, only s = 0 counts.
    noise = 4 * ROUNDING * column_norms(pair.G) * max(1.0, L.norm / pair.l_scale)
    unpenalized = ((pair.s <= noise) & (pair.c > pair.s)) | (pair.s == 0)
    q = int(np.sum(np.logical_and.accumulate(unpenalized)))
    c, s = pair.a_scale * pair.c, pair.l_scale * pair.s
    U, X = pair.U, pair.G / np.concatenate([c[:q], s[q:]])
    if left is not None:
        U = left @ U
    if right is not None:
        X = right @ X
    spectrum = np.zeros(min(len(U), len(pair.lower.T)) - q)
    spectrum[: len(c) - q] = np.minimum.accumulate(c[q:] / s[q:])
    rank_tolerance = ROUNDING * pair.a_scale / pair.l_scale
    U0, X0 = U[:, :q].copy(), X[:, :q].copy()
    return resolved_basis(spectrum, U[:, q:], X[:, q:], U0, X0, rank_tolerance=rank_tolerance, samples=samples)
