"""The constraint x ≥ 0 does not suit the data, or hides noise."""

import numpy as np

from regcore.checks import Array
from regcore.families.family import Family
from regcore.families.nonnegative import Nonnegative
from regcore.solving.doubts.noise import noise_deviation, noise_sentence
from regcore.solving.doubts.signal import MISFIT, far_above


def constraint_doubt(family: Family, parameter: float, solver: Nonnegative, x: Array, rho: float) -> str:
    """x ≥ 0 suppresses noise that the linear estimate would count, so the noise in x is found by solving again."""
    if far_above(family, rho, family.path(parameter).rho[0]):
        return (
            f"With x ≥ 0 the residual is more than {MISFIT} times that without it: no nonnegative solution fits "
            "these data. Drop the constraint, or check the sign of b and its baseline."
        )
    scatter = solver.perturbed(family.b, noise_deviation(family), 5) - x
    return noise_sentence(family, float(np.sqrt(np.mean(np.sum(scatter**2, axis=1)))), x)
