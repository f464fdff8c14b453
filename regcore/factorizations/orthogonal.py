"""Orthogonal building blocks. They use NumPy alone: SciPy's BLAS has its own threads, which fight NumPy's.

Tall results are laid out column by column, as FFTs and running sums want them.
"""

import numpy as np

from regcore.checks import Array
from regcore.operators.blocks import BAND_ROWS, bands, subtract_product


def _panels(M: Array) -> list[slice]:
    """Splitting pays only where each band is far taller than wide."""
    return bands(M, max(BAND_ROWS, 16 * M.shape[1]))


def thin_qr(M: Array) -> tuple[Array, Array]:
    """Householder QR, by bands of rows for a very tall matrix (TSQR)."""
    panels, width = _panels(M), M.shape[1]
    if len(panels) == 1:
        return np.linalg.qr(M)
    Q, triangles = np.empty(M.shape, order="F"), []
    for panel in panels:
        Q[panel], R = np.linalg.qr(M[panel])
        triangles.append(R)
    top, R = thin_qr(np.vstack(triangles))
    for i, panel in enumerate(panels):
        Q[panel] = Q[panel] @ top[i * width : (i + 1) * width]
    return Q, R


def triangle(M: Array) -> Array:
    """The R of a QR factorization alone."""
    triangles = [np.asarray(np.linalg.qr(M[panel], mode="r")) for panel in _panels(M)]
    return triangles[0] if len(triangles) == 1 else triangle(np.vstack(triangles))


def thin_svd(M: Array) -> tuple[Array, Array, Array]:
    if len(M) < 2 * M.shape[1]:
        return np.linalg.svd(M, full_matrices=False)
    Q, R = thin_qr(M)
    U, sigma, Vt = np.linalg.svd(R)
    return (U.T @ Q.T).T, sigma, Vt


def column_norms(M: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->j", M, M))


class Complement:
    """The paper's P: an orthonormal basis of all that is orthogonal to the columns of B, never formed.

    It is the last columns of the product of Householder reflections I − V T Vᵀ.
    """

    def __init__(self, B: Array) -> None:
        m, q = B.shape
        self.skipped, self.size = q, m - q
        packed, tau = np.linalg.qr(B, mode="raw")
        self.V, self.T = np.tril(packed.T, -1) + np.eye(m, q), np.diag(tau)
        overlaps = self.V.T @ self.V
        for j in range(1, q):
            self.T[:j, j] = -tau[j] * (self.T[:j, :j] @ overlaps[:j, j])

    def restrict(self, Y: Array) -> Array:
        """Pᵀ Y."""
        if not self.skipped:
            return Y
        return subtract_product(Y[self.skipped :].copy("K"), self.V[self.skipped :], self.T.T @ (self.V.T @ Y))

    def extend(self, Z: Array) -> Array:
        """P Z."""
        if not self.skipped:
            return Z
        result = np.zeros((len(self.V), Z.shape[1]), order="F")
        result[self.skipped :] = Z
        return subtract_product(result, self.V, self.T @ (self.V[self.skipped :].T @ Z))
