"""Independent answers, with no code in common with regcore."""

import numpy as np

METHODS = ("csvd", "rsvd", "cgsvd", "rgsvd")


def distance(value, expected):
    return np.linalg.norm(np.asarray(value) - expected) / np.linalg.norm(expected)


def stacked(A, L, b, mu):
    """Tikhonov's solution of least norm. b may have several columns."""
    zeros = np.zeros((len(L), *np.shape(b)[1:]))
    return np.linalg.lstsq(np.vstack([A, mu * L]), np.concatenate([b, zeros]), rcond=1e-12)[0]


def of_rank(rng, rows, columns, rank):
    return rng.standard_normal((rows, rank)) @ rng.standard_normal((rank, columns))


def assert_orthonormal(Q, tolerance=1e-12):
    np.testing.assert_allclose(Q.T @ Q, np.eye(Q.shape[1]), atol=tolerance)


def peaks(t, x):
    """Where x has a local maximum above a twentieth of its largest value."""
    padded = np.pad(x, 1)
    return t[(x > padded[:-2]) & (x >= padded[2:]) & (x > x.max() / 20)]
