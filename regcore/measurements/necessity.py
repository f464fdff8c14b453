"""Whether the data require a peak."""

from typing import Any

import numpy as np

from regcore.checks import Array
from regcore.minimizers.reduction import reduction_of
from regcore.operators.composed import with_scaled_columns
from regcore.operators.model import Model
from regcore.solving.factorization import solve
from regcore.solving.solution import Solution, family_of, parameter_of, request_of

CHANCE = 9.0
"""An increase of χ² by less than this can be chance."""
WEAKER = 10.0


class Necessity:
    """Fits the data again without the cells of a peak."""

    def __init__(self, solution: Solution, noise: float) -> None:
        request, family, parameter = request_of(solution), family_of(solution), parameter_of(solution)
        A, L, nonnegative = request.A, request.L, request.nonnegative
        reduction = reduction_of(A)
        b = request.given_b
        self.A: Any
        self.A, self.b = (reduction.matrix, reduction.split(b)[0]) if reduction else (A, b)
        self.L, self.noise, self.nonnegative = L, noise, nonnegative
        self.mu = family.plain_mu(parameter)
        if nonnegative:
            # The penalty would itself keep the neighbours from taking over the peak's work.
            self.mu = min(parameter, self.mu) / WEAKER
        self.misfit = self._misfit(np.ones(A.shape[1]))

    def _misfit(self, kept: Array) -> float:
        A = with_scaled_columns(self.A, kept) if isinstance(self.A, Model) else self.A * kept
        return solve(A, self.b, self.L, mu=self.mu, nonnegative=self.nonnegative).residual_norm ** 2

    def __call__(self, cells: slice) -> bool:
        kept = np.ones(self.A.shape[1])
        kept[cells] = 0
        return bool(self._misfit(kept) - self.misfit > CHANCE * self.noise**2)
