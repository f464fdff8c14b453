"""Find the null space and pseudoinverse of a sparse, well-conditioned L from a sparse factorization of LᵀL.

On a volume or a mesh, LᵀL fills in far less than an augmented system does. It squares the condition number of L, which
is small for the penalties of grids and meshes, and huge for high differences on a long line. Those are declined here.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from regcore._util.checks import EPS, Array
from regcore._util.progress import stage
from regcore._util.randomness import Stream, generator
from regcore.core.operators.blocks import project_out
from regcore.core.operators.inverse import MAX_SQUARED_CONDITION, NULL_SPACE_ENTRIES, Pseudoinverse

SHIFT = 1e-14
"""The shift that lets a singular LᵀL be factorized, for ‖L‖ = 1. It is just above rounding."""
MAX_NULLITY = 64
"""A search by inverse iteration ends at a block of this many vectors."""
MAX_ROW_ENTRIES = 200
"""The most entries in a row of L, since k of them put a dense k × k block into LᵀL. It is a rule of thumb."""
COLUMNS_AT_ONCE = 64
"""The number of right-hand sides that are solved between reports of progress. It is a rule of thumb."""


def _factorize(gram: Any) -> Any:
    """Return the sparse LU factors of a positive definite matrix, or None where it is singular."""
    stage("factorizing LᵀL", 0.0)
    try:
        return splu(gram.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:
        return None


def _find_piecewise_constants(L: Any, gram: Any) -> tuple[Array, Array] | None:
    """Return the constants of the connected pieces that L takes to zero, as unit vectors, and one unknown of each."""
    count, piece = connected_components(gram, directed=False)
    ones = np.ones(L.shape[1])
    penalized_rows = np.abs(L @ ones) > 8 * EPS * (abs(L) @ ones)
    penalized = np.bincount(piece, abs(L).T @ penalized_rows, count) > 0
    free = np.flatnonzero(~penalized)
    if len(free) * len(piece) > NULL_SPACE_ENTRIES:
        return None
    W = (piece[:, None] == free) / np.sqrt(np.bincount(piece)[free])
    return W, np.unique(piece, return_index=True)[1][free]


def smallest_singular_vectors(L: Any, level: float) -> tuple[Array, float] | None:
    """Return the right singular vectors of L whose values are at most `level`, and the next singular value.

    ‖L‖ must be about 1. The method is inverse iteration on a block. It returns None where there are too many.
    """
    n, rng = L.shape[1], generator(0, Stream.PROBE)
    if not (factors := _factorize(L.T @ L + SHIFT * sparse.eye_array(n))):
        return None
    for size in (MAX_NULLITY // 8, MAX_NULLITY):
        Q = rng.standard_normal((n, min(size, n)))
        for _ in range(3):
            Q = np.linalg.qr(factors.solve(Q))[0]
        _, sigma, Vt = np.linalg.svd(np.linalg.qr(L @ Q, mode="r"))
        if rank := int(np.sum(sigma > level)):
            return Q @ Vt[rank:].T, float(sigma[rank - 1])
    return None


@dataclass(frozen=True)
class _GramInverse:
    """Apply (LᵀL)†. Holding one unknown at zero for each null vector makes the rest of LᵀL positive definite."""

    L: Any
    W: Array
    free: Array
    factors: Any
    scale: float

    def solve(self, X: Array) -> Array:
        result = np.zeros(X.shape, order="F")
        for start in range(0, X.shape[1], COLUMNS_AT_ONCE):
            if start:
                stage("solving with LᵀL", start / X.shape[1])
            part = slice(start, start + COLUMNS_AT_ONCE)
            right = project_out(self.W, X[:, part] / self.scale**2)
            result[self.free, part] = self.factors.solve(right[self.free])
        return project_out(self.W, result)

    def lift(self, Y: Array) -> Array:
        return self.solve(self.scale * (self.L.T @ Y))

    def lift_adjoint(self, X: Array) -> Array:
        return self.scale * (self.L @ self.solve(X))


def _build_inverse(L: Any, gram: Any, norm: float, W: Array, pinned: Array) -> Pseudoinverse | None:
    """Return the inverse where W is the whole null space, and L is well conditioned on the rest."""
    free = np.setdiff1d(np.arange(L.shape[1]), pinned)
    if not len(free) or not (factors := _factorize(gram[free][:, free])):
        return None
    # The power method gives the norm of the inverse to within a small factor.
    probe = generator(0, Stream.PROBE).standard_normal(len(free))
    for _ in range(3):
        probe = factors.solve(probe / np.linalg.norm(probe))
        if not np.abs(probe).max() < MAX_SQUARED_CONDITION:
            return None
    if (squared_condition := float(np.linalg.norm(probe))) > MAX_SQUARED_CONDITION:
        return None
    if np.abs(L @ W).max(initial=0) > 8 * EPS:
        # One step of refinement, with the residual from L itself, restores the digits that LᵀL took from W.
        W = W.copy()
        W[free] -= factors.solve((L.T @ (L @ W))[free])
        W = np.linalg.qr(W)[0]
        if np.linalg.norm(L @ W, axis=0).max() > SHIFT:
            return None
    inverse = _GramInverse(L, W, free, factors, norm)
    return Pseudoinverse(W, L.shape[0], inverse.lift, inverse.lift_adjoint, squared_condition**0.5, inverse.solve)


def normal_inverse(L: Any, norm: float) -> Pseudoinverse | None:
    """Return the inverse of a sparse L with ‖L‖ ≤ `norm`, or None where LᵀL would lose too many digits or be dense."""
    L = sparse.csr_array(L / norm)
    if np.diff(L.indptr).max() > MAX_ROW_ENTRIES:
        return None
    gram = sparse.csr_array(L.T @ L)
    if not (constants := _find_piecewise_constants(L, gram)):
        return None
    if inverse := _build_inverse(L, gram, norm, *constants):
        return inverse
    found = smallest_singular_vectors(L, 1e-9)
    if not found or not (W := found[0]).shape[1]:
        return None
    return _build_inverse(L, gram, norm, W, linalg.qr(W.T, mode="r", pivoting=True)[1][: W.shape[1]])
