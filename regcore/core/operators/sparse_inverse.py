"""Find the null space and pseudoinverse of a sparse L of any shape and rank, by sparse LU.

Augmented systems stand in for LᵀL wherever that would square too large a condition number.
"""

from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from regcore._util.checks import Array
from regcore._util.randomness import Stream, generator
from regcore.core.operators.blocks import project_out
from regcore.core.operators.inverse import NULL_SPACE_ENTRIES, Pseudoinverse, dense_inverse
from regcore.core.operators.normal_inverse import normal_inverse

NULL_LEVEL = 1e-14
"""Singular values below this fraction of ‖L‖ count as zero."""
NORMAL_EQUATIONS_FROM = 500
"""With fewer unknowns than this, the augmented systems take no time, and are the more accurate."""


def _factorize_augmented(L: Any, top: float, bottom: float) -> Any:
    """Return the sparse LU factors of the augmented matrix [[top I, L], [Lᵀ, bottom I]]."""
    p, n = L.shape
    blocks = [[top * sparse.eye_array(p), L], [L.T, bottom * sparse.eye_array(n)]]
    return splu(sparse.block_array(blocks, format="csc"))


def _find_null_space(L: Any) -> tuple[Array, float]:
    """Return a basis of N(L) and the smallest nonzero singular value, for ‖L‖ ≈ 1, by block inverse iteration."""
    p, n = L.shape
    shifted, rng = _factorize_augmented(L, NULL_LEVEL, -NULL_LEVEL), generator(0, Stream.PROBE)
    size = max(n - p, 0) + 4
    while (size := min(size, n)) * n <= NULL_SPACE_ENTRIES or size <= 16:
        Q = rng.standard_normal((n, size))
        for _ in range(3):
            Q = np.linalg.qr(shifted.solve(np.vstack([np.zeros((p, size)), Q]))[p:])[0]
        _, sigma, Vt = np.linalg.svd(np.linalg.qr(L @ Q, mode="r"))
        if rank := int(np.sum(sigma > NULL_LEVEL)):
            return Q @ Vt[rank:].T, float(sigma[rank - 1])
        size *= 4
    raise ValueError(
        f"The null space of L is too large to store for n = {n:,}. Add a small multiple of the identity below L."
    )


def sparse_inverse(L: Any, norm: float) -> Pseudoinverse:
    """Return the null space and pseudoinverse of a sparse L with ‖L‖ ≤ `norm`."""
    p, n = L.shape
    if norm == 0 and n * n <= NULL_SPACE_ENTRIES:
        return dense_inverse(np.zeros((1, n)))
    if norm and n >= NORMAL_EQUATIONS_FROM and (inverse := normal_inverse(L, norm)):
        return inverse
    L = sparse.csc_array(L / (norm or 1.0))
    W, smallest = _find_null_space(L)
    # Pinning one unknown for each null vector leaves a matrix of full column rank with the same range.
    free = np.sort(linalg.qr(W.T, mode="r", pivoting=True)[1][W.shape[1] :]) if W.shape[1] else np.arange(n)
    offset = 0 if len(free) == p else p
    factors = _factorize_augmented(L[:, free], smallest, 0.0) if offset else splu(L[:, free])

    def lift(Y: Array) -> Array:
        right = np.zeros((factors.shape[0], Y.shape[1]))
        right[:p] = Y / norm
        X = np.zeros((n, Y.shape[1]))
        X[free] = factors.solve(right)[offset:]
        return project_out(W, X)

    def lift_adjoint(X: Array) -> Array:
        right = np.zeros((factors.shape[0], X.shape[1]))
        right[offset:] = project_out(W, X.copy())[free] / norm
        return factors.solve(right, trans="T")[:p]

    return Pseudoinverse(W, p, lift, lift_adjoint, 1 / smallest)
