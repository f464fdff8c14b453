"""The two methods that work on the pair (A, L) itself: cgsvd, and rgsvd (Xiang and Zou, Algorithm 3)."""

from dataclasses import replace

import numpy as np
from scipy.linalg import lapack, qr

from regcore.checks import EPS, Array
from regcore.factorizations.basis import ROUNDING, Basis, resolved_basis
from regcore.factorizations.gsvd import BalancedPair
from regcore.factorizations.memory import require_room
from regcore.factorizations.orthogonal import column_norms, thin_qr, triangle
from regcore.factorizations.sketch import Sampling, Sketcher
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.progress import stage

DEFLATE_FROM = 400
"""Below this size a pivoted QR, which only SciPy has, costs more in fighting threads than it saves."""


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
    return resolved_basis(spectrum, U[:, q:], X[:, q:], U[:, :q].copy(), X[:, :q].copy(), floor=floor, samples=samples)


def _deflate(A: Array) -> tuple[Array | None, Array]:
    """A = Q B, less the rows of B that are rounding noise. LAPACK's GSVD begins with the same step."""
    if min(A.shape) < DEFLATE_FROM:
        return None, A
    stage("pivoted QR factorization of A", 0.0)
    (packed, tau), R, order = qr(A, mode="raw", pivoting=True, check_finite=False)
    tails = np.sqrt(np.cumsum(column_norms(R.T)[::-1] ** 2)[::-1])
    rank = max(1, int(np.sum(tails > 8 * EPS * tails[0])))
    if rank > 0.9 * len(A):
        return None, A
    return lapack.dorgqr(packed[:, :rank], tau[:rank], lwork=64 * rank)[0], R[:rank, np.argsort(order)]


def cgsvd(A: Model, L: Penalty) -> Basis:
    require_room("cgsvd", A.shape[0] + L.shape[0], A.shape[1])
    Q, B = _deflate(A.toarray())
    return pair_basis(BalancedPair(B, L.toarray(), complete=False), L, Q, None, None)


def rgsvd(A: Model, L: Penalty, sampling: Sampling, priors: Array | None = None) -> Basis:
    # Algorithm 3 turns Q into singular vectors. They span the same space, and only the span matters.
    Q = Sketcher(A, sampling).draw(samples := min(sampling.samples, *A.shape))
    if priors is not None and priors.shape[1]:
        Q = thin_qr(np.hstack([priors, Q]))[0]
    left, small_A = thin_qr(A.times(Q))
    return replace(pair_basis(BalancedPair(small_A, triangle(L @ Q), complete=False), L, left, Q, samples), L=L)
