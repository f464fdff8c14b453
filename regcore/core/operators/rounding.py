"""Restore the null space of an L whose entries were rounded when it was saved.

Rounded to single precision or to six digits, a square or tall L has tiny singular values in place of its zeros. They
give huge generalized singular values, and with them a false corner of the L-curve. Where changes within the rounding of
each entry make L singular again (Oettli and Prager 1964), they are made. No entry that is zero changes.
"""

from typing import Any

import numpy as np
from scipy import sparse

from regcore._util.checks import EPS, Array
from regcore._util.randomness import Stream, generator
from regcore.core.operators.normal_inverse import MAX_ROW_ENTRIES, smallest_singular_vectors

DIGITS = range(5, 13)
"""The numbers of significant digits that suggest rounding. Shorter entries, such as 1, −2 and 0.25, are exact."""
GAP = 30
"""The least factor by which a lost null space lies below the next singular value. It is a rule of thumb.

The singular values of difference matrices lie far closer together.
"""
MAX_DENSE_COLUMNS = 3000
"""The most columns for which an L with long rows gets a dense SVD. It is a rule of thumb."""
SAMPLED_ENTRIES = 2000
"""The number of entries that are sampled to detect rounding. It is a rule of thumb."""


def relative_rounding(entries: Array) -> float:
    """Return the largest relative error of nonzero entries that look rounded, or 0 for any others."""
    sizes = np.abs(generator(0, Stream.PROBE).choice(entries, SAMPLED_ENTRIES)) if len(entries) else np.ones(1)
    mantissas = sizes / 10.0 ** np.floor(np.log10(sizes))

    def have_digits(count: int) -> Array:
        scaled = mantissas * 10.0 ** (count - 1)
        return np.abs(scaled - np.round(scaled)) <= 8 * EPS * scaled

    # A few long entries among short ones, as in DᵀD + 0.0001 I, were meant.
    if have_digits(DIGITS[0] - 1).mean() > 0.3:
        return 0.0
    with np.errstate(over="ignore"):
        single = np.array_equal(sizes.astype(np.float32), sizes)
    decimal = next((5 * 10.0**-count for count in DIGITS if have_digits(count).all()), 0.0)
    # Text with many digits may itself come from single precision, whose arithmetic rounds several times.
    return max(decimal, 4 * 2.0**-24) if single or decimal else 0.0


def _annihilate(L: Any, W: Array, rounding: float) -> Any:
    """Return L with the least relative changes that give L W = 0, or None where they exceed `rounding`."""
    lengths = np.diff(L.indptr)
    rows = np.repeat(np.arange(L.shape[0]), lengths)
    sums = sparse.csr_array((np.abs(L.data), np.arange(L.nnz), L.indptr))
    local, residual = W[L.indices], L @ W
    # Each row is a small problem of least norm, weighted by the sizes of its entries.
    grams = np.stack([sums @ (local * column[:, None]) for column in local.T], axis=1)
    multipliers = (np.linalg.pinv(grams, 1e-13, hermitian=True) @ residual[:, :, None])[:, :, 0]
    changes = np.sum(local * multipliers[rows], axis=1)
    if not np.abs(changes).max() <= rounding:
        return None
    return sparse.csr_array((L.data - np.abs(L.data) * changes, L.indices, L.indptr), L.shape)


def _find_nearly_null_vectors(L: Any, rounding: float) -> Array | None:
    """Return the singular vectors whose values are within rounding of zero, if those stand apart from all others."""
    sizes = abs(L)
    scaled = L / np.sqrt(sizes.sum(axis=0).max() * sizes.sum(axis=1).max())
    if np.diff(L.indptr).max() <= MAX_ROW_ENTRIES:
        found = smallest_singular_vectors(scaled, rounding)
    elif L.shape[1] <= MAX_DENSE_COLUMNS:
        _, sigma, Vt = np.linalg.svd(scaled.toarray(), full_matrices=False)
        rank = int(np.sum(sigma > rounding))
        found = (Vt[rank:].T, float(sigma[rank - 1])) if rank else None
    else:
        return None
    if not found or not 0 < found[0].shape[1] ** 2 * L.nnz <= 10**8:
        return None
    largest = np.linalg.norm(scaled @ found[0], axis=0).max()
    return found[0] if 1e-14 < largest < found[1] / GAP else None


def restore_null_space(matrix: Any) -> Any:
    """Return L as it may have been before its entries were rounded, or L itself where that made no difference."""
    is_sparse, (p, n) = sparse.issparse(matrix), matrix.shape
    entries = matrix.data if is_sparse else matrix.ravel()
    if not (rounding := relative_rounding(entries[entries != 0])):
        return matrix
    L = sparse.csr_array(matrix, copy=True)
    L.sum_duplicates()
    L.eliminate_zeros()
    # Most penalties take constants to zero, and that needs no search.
    L = L if (restored := _annihilate(L, np.ones((n, 1)), rounding)) is None else restored
    if p >= n and (W := _find_nearly_null_vectors(L, rounding)) is not None:
        # W is itself off by the rounding, which the changes must make up for as well.
        L = L if (restored := _annihilate(L, W, GAP * rounding)) is None else restored
    return L if is_sparse else L.toarray()
