"""The randomized GSVD is Algorithm 3 of Xiang and Zou: sketch the rows of A, then take the GSVD of (A Q, L Q)."""

from dataclasses import replace

import numpy as np

from regcore._util.checks import Array
from regcore.core.factorizations.basis import Basis
from regcore.core.factorizations.gsvd import BalancedPair, pair_basis
from regcore.core.factorizations.null_space import NullSpace
from regcore.core.factorizations.orthogonal import thin_qr, triangle
from regcore.core.factorizations.sketch import Sampling, Sketcher
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty


def rgsvd(A: Model, L: Penalty, sampling: Sampling, priors: Array | None = None) -> Basis:
    # Algorithm 3 turns Q into singular vectors. They span the same space, and only the span matters.
    Q = Sketcher(A, sampling).draw(samples := min(sampling.samples, *A.shape))
    if priors is not None and priors.shape[1]:
        Q = thin_qr(np.hstack([priors, Q]))[0]
    left, small_A = thin_qr(A.times(Q))
    basis = pair_basis(BalancedPair(small_A, triangle(L @ Q), complete=False), L, left, Q, samples)
    return replace(basis, null_space=NullSpace(A, L), priors=priors)
