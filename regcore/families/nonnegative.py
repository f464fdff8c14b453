"""Tikhonov's problem under the constraint x ≥ 0."""

import numpy as np
from scipy.optimize import nnls

from regcore.checks import Array
from regcore.factorizations.memory import has_room
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.progress import stage
from regcore.randomness import Stream, generator

MOST_UNKNOWNS = 2500


def require_small(A: Model, L: Penalty) -> None:
    m, n = A.shape
    if n > MOST_UNKNOWNS or not has_room(m + L.shape[0], n):
        raise ValueError(
            f"nonnegative=True works on dense matrices with at most {MOST_UNKNOWNS:,} unknowns, and A is "
            f"{m:,} × {n:,}. Use a coarser grid, or drop the constraint."
        )


class Nonnegative:
    """Lawson and Hanson's active-set method on [A; μ L], reduced to a triangle once for all right-hand sides."""

    def __init__(self, A: Model, L: Penalty, mu: float) -> None:
        Q, R = np.linalg.qr(np.vstack([A.toarray(), mu * L.toarray()]))
        self.scale = float(np.linalg.norm(R)) or 1.0
        self.Q, self.R = Q[: A.shape[0]], R / self.scale

    def solve(self, b: Array) -> Array:
        stage("solving with x ≥ 0", 0.5)
        size = float(np.linalg.norm(b)) or 1.0
        try:
            return nnls(self.R, self.Q.T @ b / size, maxiter=50 * self.R.shape[1])[0] * (size / self.scale)
        except RuntimeError:
            raise ValueError("The nonnegative solver did not converge. Try a larger mu.") from None

    def perturbed(self, b: Array, deviation: float, draws: int) -> Array:
        """The solutions with fresh noise added to b, one a row."""
        noise = deviation * generator(0, Stream.BAND).standard_normal((draws, len(b)))
        return np.array([self.solve(b + e) for e in noise])
