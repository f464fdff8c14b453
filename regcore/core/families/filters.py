"""This module defines the filter factors fᵢ. Component i enters the solution as fᵢ (uᵢᵀb / γᵢ) xᵢ."""

from dataclasses import dataclass

import numpy as np

from regcore._util.checks import Array


@dataclass(frozen=True)
class Filter:
    label: str
    power: int
    """The exponent in f = 1 / (1 + (μ / γ)^power). Zero stands for a parameter k, which counts components or steps."""

    @property
    def discrete(self) -> bool:
        return self.power == 0

    @property
    def symbol(self) -> str:
        return "k" if self.discrete else "μ"

    @property
    def keyword(self) -> str:
        """The parameter's name in `solve`, in links and in CSV."""
        return "k" if self.discrete else "mu"

    def factors(self, gamma: Array, parameters: Array) -> tuple[Array, Array]:
        """Return f and 1 − f, with one row for each parameter.

        The second is not found by subtraction, which would cancel near f = 1.
        """
        if self.discrete:
            kept = (np.arange(len(gamma)) < parameters[:, None]).astype(float)
            return kept, 1 - kept
        with np.errstate(over="ignore"):
            ratio = np.minimum((parameters[:, None] / gamma) ** self.power, 1e300)
        kept = 1 / (1 + ratio)
        ratio *= kept
        return kept, ratio


FILTERS = {
    "tikhonov": Filter("Tikhonov", 2),
    "truncated": Filter("Truncation", 0),
    "damped": Filter("Damping", 1),
    "cgls": Filter("Early stopping (CGLS)", 0),
}
TIKHONOV, TRUNCATED, CGLS = FILTERS["tikhonov"], FILTERS["truncated"], FILTERS["cgls"]
