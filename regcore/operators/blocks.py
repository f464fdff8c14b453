"""Work on very tall blocks, a band of rows at a time, which stays in the processor's cache and needs no copy."""

from regcore.checks import Array

BAND_ROWS = 2048


def bands(M: Array, least: int = BAND_ROWS) -> list[slice]:
    """Bands of between `least` and twice as many rows, or one band for fewer."""
    count = max(1, len(M) // least)
    return [slice(i * len(M) // count, (i + 1) * len(M) // count) for i in range(count)]


def subtract_product(X: Array, W: Array, C: Array) -> Array:
    """X − W C, in place."""
    if W.shape[1]:
        for band in bands(X):
            X[band] -= (C.T @ W[band].T).T if X.flags.f_contiguous else W[band] @ C
    return X


def project_out(W: Array, X: Array) -> Array:
    """X less its part in the range of the orthonormal W, in place."""
    return subtract_product(X, W, W.T @ X)
