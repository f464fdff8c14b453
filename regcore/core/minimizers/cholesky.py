"""Factorize by Cholesky's method and let other threads run. SciPy's routines hold the interpreter lock throughout."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from regcore._util.checks import Array

BRIEF = 700
"""Up to this size SciPy is done in a few milliseconds, and twice as fast as NumPy."""
COLUMNS_AT_ONCE = 64
"""The number of right-hand sides for which the interpreter lock is held at a time. It is a rule of thumb."""

Solver = Callable[[Array], Array]


def _lower_factor(matrix: Array) -> Array | None:
    if len(matrix) <= BRIEF:
        lower, failed = lapack.dpotrf(matrix.T, lower=True, clean=False)
        return None if failed else lower
    try:
        return np.linalg.cholesky(matrix.T, upper=True).T
    except np.linalg.LinAlgError:
        return None


def cholesky_solver(matrix: Array) -> Solver | None:
    """Return a function that solves for a block of columns, or None if the symmetric matrix is not positive
    definite.
    """
    if (lower := _lower_factor(matrix)) is None:
        return None

    def solve(right: Array) -> Array:
        starts = range(0, right.shape[1], COLUMNS_AT_ONCE)
        return np.hstack([lapack.dpotrs(lower, right[:, i : i + COLUMNS_AT_ONCE], lower=True)[0] for i in starts])

    return solve
