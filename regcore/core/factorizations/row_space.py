"""Measure how far a vector lies from the row space of a wide A. RGSVD cannot come closer, whatever its sketch size."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from regcore._util.checks import Array
from regcore.core.factorizations.memory import fits_in_memory
from regcore.core.factorizations.orthogonal import Reflectors
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

MAX_ENTRIES, MAX_WORK = 30_000_000, 10**10
"""The largest m n and m² n for which the rows of A are factorized. That takes about a second."""

_factorized: WeakKeyDictionary[Model, Reflectors] = WeakKeyDictionary()


class RowSpaceFloor(NamedTuple):
    """These distances are RGSVD's floor, the least error that it can reach."""

    plain: float
    """The distance from the span of the rows and the prior vectors."""
    with_null_space: float
    """The distance once the null space of L is added to that span."""


def _distance(columns: Array, x: Array) -> float:
    """Return the distance of x from the span of the columns.

    The columns are projections of unit vectors, so a direction with a tiny singular value is rounding, and is dropped.
    """
    U, sigma, _ = np.linalg.svd(columns, full_matrices=False)
    U = U[:, sigma > 1e-10]
    return float(np.linalg.norm(x - U @ (U.T @ x)))


def row_space_floor(A: Model, L: Penalty, priors: Array | None, x: Array) -> RowSpaceFloor | None:
    """Return the absolute distances of x from all that RGSVD can reach, or None where A is too large to tell."""
    m, n = A.shape
    if m * n > MAX_ENTRIES or m * m * n > MAX_WORK or not fits_in_memory(m, n):
        return None
    if (rows := _factorized.get(A)) is None:
        rows = _factorized.setdefault(A, Reflectors(np.array(A.toarray().T, order="F")))
    priors = np.empty((n, 0)) if priors is None else priors / np.linalg.norm(priors, axis=0)
    outside = rows.complement(np.column_stack([x, priors, L.inverse.null_space]))
    return RowSpaceFloor(
        _distance(outside[:, 1 : 1 + priors.shape[1]], outside[:, 0]), _distance(outside[:, 1:], outside[:, 0])
    )
