"""Whether the data require a peak."""

from typing import Any

import numpy as np

from regcore.checks import Array
from regcore.families.family import Family
from regcore.families.swept import SweptFamily
from regcore.minimizers.reduction import reduction_of
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.solving.factorization import solve

CHANCE = 9.0
"""An increase of χ² by less than this can be chance."""
WEAKER = 10.0


class Necessity:
    """Fits the data again without the cells of a peak."""

    def __init__(
        self, A: Model, L: Penalty, family: Family, parameter: float, noise: float, *, nonnegative: bool
    ) -> None:
        reduction = reduction_of(A)
        self.A: Any = reduction.matrix if reduction else A.source
        self.b = reduction.split(family.b)[0] if reduction else family.b
        self.L, self.noise, self.nonnegative = L, noise, nonnegative
        mu = family.cutoff(parameter)
        if isinstance(family, SweptFamily):
            # The penalty would itself keep the neighbours from taking over the peak's work.
            mu = min(mu, family.plain_mu) / WEAKER if nonnegative else family.plain_mu
        self.mu = mu
        self.misfit = self._misfit(np.ones(A.shape[1]))

    def _misfit(self, kept: Array) -> float:
        return solve(self.A * kept, self.b, self.L, mu=self.mu, nonnegative=self.nonnegative).residual_norm ** 2

    def __call__(self, cells: slice) -> bool:
        kept = np.ones(self.A.shape[1])
        kept[cells] = 0
        return bool(self._misfit(kept) - self.misfit > CHANCE * self.noise**2)
