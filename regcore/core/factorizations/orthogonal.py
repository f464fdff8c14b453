"""These QR factorizations and SVDs are made for tall, thin matrices.

Tall results are laid out column by column, as FFTs and running sums want them.
"""

import numpy as np
from scipy.linalg import blas, lapack

from regcore._util.checks import Array
from regcore._util.progress import stage
from regcore._util.threads import single_threaded_scipy
from regcore.core.operators.blocks import BAND_ROWS, bands, subtract_product

THIN = 256
"""Up to this many columns, a QR factorization is fastest on one thread."""
UNTHREADED_ENTRIES = 8192
"""OpenBLAS starts no threads for a QR factorization of this size."""
MILD_CONDITION = 5000
"""The largest condition number, in the Frobenius norm, that `range_basis` accepts in the lower LU factor.

That of a sketch is about 300 with 50 columns, and 3000 with 200.
"""


def _split_panels(M: Array) -> list[slice]:
    """Split the rows into bands for TSQR. That pays only where each band is far taller than wide."""
    return bands(M, max(BAND_ROWS, 16 * M.shape[1]))


def _is_thin(M: Array) -> bool:
    return M.size > UNTHREADED_ENTRIES and M.shape[1] <= min(THIN, len(M) // 2)


def _panel_qr(M: Array) -> tuple[Array, Array]:
    """Return the QR factors of M, on one thread if M is thin.

    A thin QR goes a column at a time, and threads would wait on each other at each one, sometimes for very long.
    """
    if not _is_thin(M):
        return np.linalg.qr(M)
    width = M.shape[1]
    with single_threaded_scipy():
        packed, tau, _, _ = lapack.dgeqrf(M, lwork=64 * width)
        R = np.triu(packed[:width])
        return lapack.dorgqr(packed, tau, lwork=64 * width, overwrite_a=True)[0], R


def householder_qr(M: Array) -> tuple[Array, Array]:
    """Return the thin QR factors of M, whose columns may be numerically dependent. A very tall M goes by TSQR."""
    panels, width = _split_panels(M), M.shape[1]
    if len(panels) == 1:
        return _panel_qr(M)
    Q, triangles = np.empty(M.shape, order="F"), []
    for panel in panels:
        Q[panel], R = _panel_qr(M[panel])
        triangles.append(R)
    top, R = householder_qr(np.vstack(triangles))
    for i, panel in enumerate(panels):
        Q[panel] = Q[panel] @ top[i * width : (i + 1) * width]
    return Q, R


def range_basis(M: Array) -> Array:
    """Return the Q of a QR factorization of M, whose columns may be numerically dependent.

    The lower factor of a pivoted LU factorization spans the same nested spaces as M, and is nearly always well
    conditioned. One Cholesky factorization of its Gram matrix then does the rest (Terao, Ozaki and Ogita, 2020).
    Q loses orthogonality with the square of that condition: on sketches, about 10⁻¹³.
    """
    if not _is_thin(M):
        return householder_qr(M)[0]
    width = M.shape[1]
    with single_threaded_scipy():
        lower, pivots, _ = lapack.dgetrf(M)
        lower[:width] = np.tril(lower[:width], -1) + np.eye(width)
        R, failed = lapack.dpotrf(lower.T @ lower)
        inverse = lapack.dtrtri(R)[0]
        if failed or not np.linalg.norm(R) * np.linalg.norm(inverse) < MILD_CONDITION:
            return householder_qr(M)[0]
        return lapack.dlaswp((inverse.T @ lower.T).T, pivots, inc=-1, overwrite_a=True)


def _cholesky_qr2(M: Array) -> tuple[Array, Array, Array] | None:
    """Return P, R₁ and R₂ with M = P R₁ and PᵀP = R₂ᵀR₂, or None where P is not nearly orthonormal.

    This is CholeskyQR2 (Yamamoto and others, 2015). The first Gram matrix only preconditions: once P is well
    conditioned, its own Gram matrix loses nothing, and the result is as accurate as Householder's.
    """
    if not _is_thin(M):
        return None
    with single_threaded_scipy():
        first, failed = lapack.dpotrf(M.T @ M)
        if failed:
            return None
        P = blas.dtrsm(1.0, first, M, side=1)
        gram = P.T @ P
        if not np.linalg.norm(gram - np.eye(len(gram))) < 0.5:
            return None
        return P, first, lapack.dpotrf(gram)[0]


def thin_qr(M: Array) -> tuple[Array, Array]:
    """Return the thin QR factors of M, by CholeskyQR2 where that is safe and by Householder's method otherwise."""
    if not (passes := _cholesky_qr2(M)):
        return householder_qr(M)
    P, first, second = passes
    with single_threaded_scipy():
        return blas.dtrmm(1.0, lapack.dtrtri(second)[0], P, side=1, overwrite_b=True), second @ first


def triangle(M: Array) -> Array:
    """Return only the R of a QR factorization of M."""
    if passes := _cholesky_qr2(M):
        return passes[2] @ passes[1]
    triangles = [np.asarray(np.linalg.qr(M[panel], mode="r")) for panel in _split_panels(M)]
    return triangles[0] if len(triangles) == 1 else triangle(np.vstack(triangles))


def thin_svd(M: Array) -> tuple[Array, Array, Array]:
    """Return the thin SVD (U, σ, Vᵀ) of M, by way of CholeskyQR2 where that is safe."""
    if not (passes := _cholesky_qr2(M)):
        return householder_svd(M)
    P, first, second = passes
    U, sigma, Vt = np.linalg.svd(second @ first)
    return (np.linalg.solve(second, U).T @ P.T).T, sigma, Vt


def wide_svd(M: Array) -> tuple[Array, Array, Array]:
    """Return the thin SVD of a large, wide matrix, from that of the triangle of its transpose."""
    reflectors = Reflectors(np.array(M.T, order="F"))
    V, sigma, Ut = np.linalg.svd(reflectors.R)
    return Ut.T, sigma, reflectors.expand(V).T


def householder_svd(M: Array) -> tuple[Array, Array, Array]:
    """Return the thin SVD (U, σ, Vᵀ) of M, after a Householder QR factorization if M is tall."""
    if len(M) < 2 * M.shape[1]:
        return np.linalg.svd(M, full_matrices=False)
    Q, R = householder_qr(M)
    U, sigma, Vt = np.linalg.svd(R)
    return (U.T @ Q.T).T, sigma, Vt


def column_norms(M: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->j", M, M))


class Reflectors:
    """Factorize a tall matrix by Householder QR. A matrix that is laid out column by column is overwritten.

    It goes a panel of columns at a time, because SciPy holds the interpreter lock throughout each call.
    """

    PANEL = 64

    def __init__(self, M: Array) -> None:
        self._M, width = np.asfortranarray(M), M.shape[1]
        self._triangles: list[Array] = []
        self.R = np.zeros((width, width))
        for start in range(0, width, self.PANEL):
            stage("QR factorization of the rows of A", start / width)
            stop = min(start + self.PANEL, width)
            with single_threaded_scipy():
                packed, T, _ = lapack.dgeqrt(stop - start, self._M[start:, start:stop])
            self.R[:start, start:stop] = self._M[:start, start:stop]
            self._M[:start, start:stop] = 0
            self.R[start:stop, start:stop] = np.triu(top := packed[: stop - start])
            top[:] = np.tril(top, -1) + np.eye(len(top))
            self._M[start:, start:stop] = packed
            self._triangles.append(np.triu(T))
            self._reflect(start, self._triangles[-1].T, self._M[start:, stop:])

    def _reflect(self, start: int, T: Array, X: Array) -> None:
        """Apply I − V T Vᵀ in place, for the reflectors V of the panel that begins at the column `start`."""
        V = self._M[start:, start : start + len(T)]
        weights = T @ (V.T @ X)
        for band in bands(X):
            X[band] -= (weights.T @ V[band].T).T

    def Q(self) -> Array:
        """Form the thin orthonormal factor."""
        Q = np.eye(len(self._M), len(self.R), order="F")
        for place, T in reversed(list(enumerate(self._triangles))):
            start = place * self.PANEL
            self._reflect(start, T, Q[start:, start:])
        return Q

    def expand(self, C: Array) -> Array:
        """Return Q C = [C; 0] − V Z, for all the reflectors V. That is faster than a panel at a time."""
        V = self._M
        gram, Z = V.T @ V, V[: len(C)].T @ C
        for place, T in reversed(list(enumerate(self._triangles))):
            start, stop = place * self.PANEL, place * self.PANEL + len(T)
            Z[start:stop] = T @ (Z[start:stop] - gram[start:stop, stop:] @ Z[stop:])
        X: Array = V @ -Z
        X[: len(C)] += C
        return X

    def complement(self, X: Array) -> Array:
        """Return the coordinates of X in an orthonormal basis of all that is orthogonal to the columns."""
        X = X.copy()
        for place, T in enumerate(self._triangles):
            self._reflect(place * self.PANEL, T.T, X[place * self.PANEL :])
        return X[len(self.R) :]


class Complement:
    """Apply Xiang and Zou's P, an orthonormal basis of the complement of the range of B, without forming it.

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
        """Return Pᵀ Y."""
        if not self.skipped:
            return Y
        return subtract_product(Y[self.skipped :].copy("K"), self.V[self.skipped :], self.T.T @ (self.V.T @ Y))

    def extend(self, Z: Array) -> Array:
        """Return P Z."""
        if not self.skipped:
            return Z
        result = np.empty((len(self.V), Z.shape[1]), order="F")
        result[: self.skipped], result[self.skipped :] = 0, Z
        return subtract_product(result, self.V, self.T @ (self.V[self.skipped :].T @ Z))
