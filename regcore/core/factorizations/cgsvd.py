"""CGSVD takes the classical generalized SVD of the whole pair (A, L). It is the reference of every comparison.

1. If A is large and of low numerical rank, compress it to A = Q B by a pivoted QR factorization.
2. Scale B and L to the same norm, and take the QR factorization of the two, stacked.
3. Take the CS decomposition of the two blocks of the orthogonal factor (Van Loan 1985).
4. Solve with the triangular factor for the solution vectors. The γ are cosines over sines, with the scaling undone.

Steps 2 to 4 are in gsvd.py. A large, wide A with a sparse L gets the same decomposition from CSVD.
"""

import numpy as np
from scipy.linalg import lapack, qr

from regcore._util.checks import EPS, Array
from regcore._util.progress import stage
from regcore._util.randomness import Stream, generator
from regcore.core.factorizations.basis import Basis
from regcore.core.factorizations.csvd import csvd
from regcore.core.factorizations.gsvd import BalancedPair, pair_basis
from regcore.core.factorizations.memory import require_memory
from regcore.core.factorizations.orthogonal import column_norms, triangle
from regcore.core.factorizations.wide import is_wide
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

DEFLATE_FROM = 400
"""Below this size a pivoted QR, which only SciPy has, costs more in fighting threads than it saves."""
STACKED_UP_TO, STACKED_LIMIT = 1000, 4000
"""The numbers of columns above which a wide A goes to CSVD: if its sparse L is well conditioned, and regardless.

Stacking takes under a second up to the first, and minutes beyond the second.
"""


def _decays_slowly(A: Array) -> bool:
    """Tell from a few random rows whether A has so high a rank that deflating it would cost more than it saves."""
    mixed = generator(0, Stream.PROBE).standard_normal((min(len(A) // 8, 200), len(A))) @ A
    pivots = np.abs(np.diag(triangle(mixed.T)))
    return bool(pivots[-1] > 1e-8 * pivots[0])


def _deflate(A: Array) -> tuple[Array | None, Array]:
    """Factor A = Q B, and drop the rows of B that are rounding noise. Return (None, A) if that would not pay.

    LAPACK's GSVD begins with the same step.
    """
    if min(A.shape) < DEFLATE_FROM or (len(A) <= 1.1 * A.shape[1] and _decays_slowly(A)):
        return None, A
    stage("pivoted QR factorization of A", 0.0)
    (packed, tau), R, order = qr(A, mode="raw", pivoting=True, check_finite=False)
    tails = np.sqrt(np.cumsum(column_norms(R.T)[::-1] ** 2)[::-1])
    rank = max(1, int(np.sum(tails > 8 * EPS * tails[0])))
    if rank > 0.9 * len(A):
        return None, A
    return lapack.dorgqr(packed[:, :rank], tau[:rank], lwork=64 * rank)[0], R[:rank, np.argsort(order)]


def cgsvd(A: Model, L: Penalty) -> Basis:
    """Return the exact basis of (A, L), by the classical GSVD."""
    n = A.shape[1]
    has_structure = bool(L.image_shape) or (is_wide(A.shape) and L.is_sparse)
    if has_structure and n > STACKED_UP_TO and (n > STACKED_LIMIT or L.is_well_conditioned):
        # The standard form gives the same decomposition, and neither stacks a tall L nor works on n × n matrices.
        return csvd(A, L)
    require_memory("cgsvd", A.shape[0] + L.shape[0], A.shape[1])
    Q, B = _deflate(A.toarray())
    return pair_basis(BalancedPair(B, L.toarray(), complete=False), L, Q, None, None)
