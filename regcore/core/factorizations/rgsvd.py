"""RGSVD takes the GSVD of the pair (A, L) on a random subspace (Xiang and Zou, Algorithm 3).

1. Draw a Gaussian Ω with l rows, and take an orthonormal basis Q of the rows of Ω A.
2. Add any prior vectors to Q.
3. Reduce A Q and L Q to small triangular matrices by QR factorizations, and take the GSVD of those.
4. Multiply the solution vectors by Q, and the left vectors by the orthonormal factor of A Q.

Q is chosen without regard to L, so the method fails where L must fill in what A cannot see.
"""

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
    """Return the basis of (A, L) on the span of a sketch of the rows of A and of the columns of `priors`."""
    # Algorithm 3 turns Q into singular vectors. They span the same space, and only the span matters.
    Q = Sketcher(A, sampling).draw(samples := min(sampling.samples, *A.shape))
    if priors is not None and priors.shape[1]:
        Q = thin_qr(np.hstack([priors, Q]))[0]
    left, small_A = thin_qr(A.times(Q))
    basis = pair_basis(BalancedPair(small_A, triangle(L @ Q), complete=False), L, left, Q, samples)
    return replace(basis, null_space=NullSpace(A, L), priors=priors)
