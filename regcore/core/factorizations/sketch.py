"""Sketch a row space at random, and compute the randomized SVD from it (Xiang and Zou, Algorithm 2)."""

import copy
import secrets
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from regcore._util import checks
from regcore._util.arguments import MatrixOrOperator
from regcore._util.checks import Array
from regcore._util.progress import stage
from regcore._util.randomness import Stream, generator
from regcore.core.factorizations.memory import require_sketch_memory
from regcore.core.factorizations.orthogonal import householder_qr, householder_svd, range_basis, thin_qr
from regcore.core.operators.blocks import keep_freed_blocks
from regcore.core.operators.model import as_model

DEFAULT_SAMPLES = 50
"""The size l of a sketch, unless the caller gives one. It is that of Xiang and Zou's experiments."""


class Products(Protocol):
    """A sketch needs only a matrix's shape, and block products with it and its transpose."""

    shape: tuple[int, int]

    def times(self, X: Array, /) -> Array: ...

    def adjoint_times(self, Y: Array, /) -> Array: ...


@dataclass(frozen=True)
class Sampling:
    """Hold the options of a sketch. `checked` builds them from a user's arguments."""

    samples: int
    power_iterations: int
    seed: int | None

    @classmethod
    def checked(cls, samples: Any, power_iterations: Any, seed: Any) -> "Sampling":
        return cls(
            checks.integer(samples, "samples", 1),
            checks.integer(power_iterations, "power_iterations", 0),
            # A fresh seed is drawn once, so that whatever is computed again comes out the same.
            secrets.randbits(52) if seed is None else checks.integer(seed, "seed", 0),
        )


class Sketcher:
    """Draw the rows Ω K for a Gaussian Ω. Later draws continue the stream, so a larger sketch contains a smaller one.

    Beyond the rank of K, the vectors are whatever the QR factorization completes them with. Seeded results of RGSVD
    depend on Householder's completion. A caller that drops those vectors may set `any_completion`, which is faster.
    """

    def __init__(self, K: Products, sampling: Sampling, *, any_completion: bool = False) -> None:
        self.K, self.power_iterations, self.any_completion = K, sampling.power_iterations, any_completion
        self.rng = generator(sampling.seed, Stream.SKETCH)
        keep_freed_blocks()

    def copy(self) -> "Sketcher":
        """Return a copy that continues from the same place in the random stream."""
        other = copy.copy(self)
        other.rng = copy.deepcopy(self.rng)
        return other

    def mix(self, count: int) -> Array:
        """Return (Ω K)ᵀ for `count` new rows of Ω."""
        return self.K.adjoint_times(self.rng.standard_normal((count, self.K.shape[0])).T)

    def draw(self, count: int, known: Array | None = None) -> Array:
        """Return `count` orthonormal vectors from the row space of K, orthogonal to the orthonormal `known`."""
        require_sketch_memory(*self.K.shape, count)
        stage("sketching", 0.0)
        Q = self._orthonormalize(self.mix(count), known)
        for done in range(self.power_iterations):
            stage("power iterations", (done + 1) / (self.power_iterations + 2))
            Q = self._orthonormalize(self.K.adjoint_times(thin_qr(self.K.times(Q))[0]), known)
        stage("factorizing the sketch", 0.7)
        return Q

    def _orthonormalize(self, Y: Array, known: Array | None) -> Array:
        if known is not None:
            # Gram-Schmidt would lose orthogonality here: Y often lies in the span of `known` to rounding.
            return householder_qr(np.hstack([known, Y]))[0][:, known.shape[1] :]
        return range_basis(Y) if self.any_completion else householder_qr(Y)[0]


class SVD(NamedTuple):
    """Hold the factors of A ≈ U diag(S) Vh."""

    U: Array
    S: Array
    Vh: Array


def rsvd(
    A: MatrixOrOperator, samples: int = DEFAULT_SAMPLES, *, power_iterations: int = 0, seed: int | None = 0
) -> SVD:
    """Compute the randomized SVD A ≈ U diag(S) Vh, of rank k = min(samples, m, n).

    Parameters
    ----------
    A : array_like, sparse matrix or linear operator, shape (m, n)
        The matrix, of any shape. Only products with it and its transpose are used.
    samples : int, optional
        The number of random combinations of the rows of A.
    power_iterations : int, optional
        The number of further products with AᵀA, which help where the singular values decay slowly.
    seed : int or None, optional
        The seed of the random numbers. None gives new ones at each call.

    Returns
    -------
    U : ndarray, shape (m, k)
        The left singular vectors, as columns.
    S : ndarray, shape (k,)
        The singular values, in descending order.
    Vh : ndarray, shape (k, n)
        The right singular vectors, as rows.

    Notes
    -----
    Q is an orthonormal basis of the rows of Ω A, for a Gaussian Ω. The result is the SVD of A Q Qᵀ, so that A Vhᵀ = U
    diag(S) holds to rounding.

    References
    ----------
    H. Xiang and J. Zou, "Randomized Algorithms for Large-scale Inverse Problems with General Regularizations",
    Algorithm 2.

    Examples
    --------
    >>> import regcore as rc
    >>> U, S, Vh = rc.rsvd([[3, 0, 0], [0, 2, 0]], 2)
    >>> S.round(12)
    array([3., 2.])
    """
    model, sampling = as_model(A), Sampling.checked(samples, power_iterations, seed)
    Q = Sketcher(model, sampling).draw(min(sampling.samples, *model.shape))
    # The kind of QR decides the signs of the vectors, which seeded programs rely on.
    U, sigma, Ht = householder_svd(model.times(Q))
    return SVD(U, sigma, Ht @ Q.T)
