"""The two methods that work on the pair (A, L) itself: cgsvd, and rgsvd (Xiang and Zou, Algorithm 3)."""

from dataclasses import replace

import numpy as np
from scipy.linalg import lapack, qr

from regcore.checks import EPS, Array
from regcore.factorizations.basis import ROUNDING, Basis, resolved_basis
from regcore.factorizations.gsvd import BalancedPair
from regcore.factorizations.memory import require_room
from regcore.factorizations.null_space import NullSpace
from regcore.factorizations.orthogonal import column_norms, thin_qr, triangle
from regcore.factorizations.sketch import Sampling, Sketcher
from regcore.factorizations.transformed import csvd
from regcore.factorizations.wide import is_wide
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.progress import stage
from regcore.randomness import Stream, generator

DEFLATE_FROM = 400
"""Below this size a pivoted QR, which only SciPy has, costs more in fighting threads than it saves."""
STACKED_UP_TO, STACKED_LIMIT = 1000, 4000
"""Columns of a wide A. Stacking takes under a second up to the first, and minutes beyond the second."""


def pair_basis(pair: BalancedPair, L: Penalty, left: Array | None, right: Array | None, samples: int | None) -> Basis:
    """The basis of a pair that was reduced by the orthonormal `left` and `right`."""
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
    floor = ROUNDING * pair.a_scale / pair.l_scale
    U0, X0 = U[:, :q].copy(), X[:, :q].copy()
    return resolved_basis(spectrum, U[:, q:], X[:, q:], U0, X0, floor=floor, samples=samples)


def _decays_slowly(A: Array) -> bool:
    """Tell from a few random rows whether A has so high a rank that deflating it would cost more than it saves."""
    mixed = generator(0, Stream.PROBE).standard_normal((min(len(A) // 8, 200), len(A))) @ A
    pivots = np.abs(np.diag(triangle(mixed.T)))
    return bool(pivots[-1] > 1e-8 * pivots[0])


def _deflate(A: Array) -> tuple[Array | None, Array]:
    """A = Q B, less the rows of B that are rounding noise. LAPACK's GSVD begins with the same step."""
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
    n = A.shape[1]
    if is_wide(A.shape) and L.is_sparse and n > STACKED_UP_TO and (n > STACKED_LIMIT or L.is_well_conditioned):
        # The standard form gives the same decomposition, for m² n operations in place of n³.
        return csvd(A, L)
    require_room("cgsvd", A.shape[0] + L.shape[0], A.shape[1])
    Q, B = _deflate(A.toarray())
    return pair_basis(BalancedPair(B, L.toarray(), complete=False), L, Q, None, None)


def rgsvd(A: Model, L: Penalty, sampling: Sampling, priors: Array | None = None) -> Basis:
    # Algorithm 3 turns Q into singular vectors. They span the same space, and only the span matters.
    Q = Sketcher(A, sampling).draw(samples := min(sampling.samples, *A.shape))
    if priors is not None and priors.shape[1]:
        Q = thin_qr(np.hstack([priors, Q]))[0]
    left, small_A = thin_qr(A.times(Q))
    basis = pair_basis(BalancedPair(small_A, triangle(L @ Q), complete=False), L, left, Q, samples)
    return replace(basis, null_space=NullSpace(A, L), priors=priors)
