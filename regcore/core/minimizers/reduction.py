"""Reduce A to a dense matrix with as few rows as it needs, so that long data are gone through only once."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from regcore._util.checks import EPS, Array
from regcore._util.progress import stage
from regcore.core.factorizations.memory import fits_in_memory
from regcore.core.factorizations.orthogonal import thin_qr, thin_svd
from regcore.core.factorizations.sketch import Sampling, Sketcher
from regcore.core.operators.model import Model

SKETCHES = 64, 160
"""The sketch sizes that are tried in turn to find a low rank. They are rules of thumb."""
DENSE_UNKNOWNS = 2500
"""Up to this many unknowns an A of any rank is reduced, and beyond it only one of low rank. It is a rule of thumb."""


@dataclass(frozen=True)
class Reduction:
    """Hold the factors of A = Q @ matrix, which is true to rounding. Q is orthonormal, or None for the identity."""

    matrix: Array
    Q: Array | None

    @property
    def low_rank(self) -> bool:
        return len(self.matrix) <= SKETCHES[-1]

    def split(self, b: Array) -> tuple[Array, Array]:
        """Return Qᵀb, and the part of b that no x can fit."""
        if self.Q is None:
            return b, np.zeros(len(b))
        data = self.Q.T @ b
        return data, b - self.Q @ data

    def expand(self, reduced: Array) -> Array:
        """Return Q @ reduced."""
        return reduced if self.Q is None else self.Q @ reduced


def _reduce_by_sketch(A: Model) -> Reduction | None:
    """Reduce A to its numerical rank by a sketch, or return None if that rank is too high."""
    for samples in SKETCHES:
        if samples >= min(A.shape) or not fits_in_memory(sum(A.shape), samples):
            return None
        V = Sketcher(A, Sampling(samples, 0, 0)).draw(samples)
        U, sigma, Ht = thin_svd(A.times(V))
        rank = max(1, int(np.sum(sigma > 16 * EPS * sigma[0])))
        if rank <= samples - 10:
            return Reduction((sigma[:rank, None] * Ht[:rank]) @ V.T, U[:, :rank].copy("F"))
        if sigma[-1] > 1e-4 * sigma[0]:
            return None
    return None


def _reduce(A: Model) -> Reduction | None:
    m, n = A.shape
    stage("reducing A", 0.0)
    if not A.data_shape and (found := _reduce_by_sketch(A)):
        return found
    if (n > DENSE_UNKNOWNS and m > SKETCHES[-1]) or not fits_in_memory(m + min(n, DENSE_UNKNOWNS), n):
        return None
    if m <= n:
        return Reduction(A.toarray(), None)
    Q, R = thin_qr(A.toarray())
    return Reduction(R, Q)


_known: WeakKeyDictionary[Model, Reduction | None] = WeakKeyDictionary()


def reduce_rows(A: Model) -> Reduction | None:
    """Return the reduction of A, or None if A is too large. It does not depend on b, so it is cached with the model."""
    if A not in _known:
        _known[A] = _reduce(A)
    return _known[A]
