"""These functions measure the size of a solution without its background, the part that L does not penalize.

Adding a null vector of L to x changes nothing else of the exact solution. A tolerance relative to ‖x‖ would let a level
of 293 hide the loss of a spot of 1. So differences are measured against the variation of x, which is x less its part
in N(L). The exception is an x that lies wholly in N(L), as foxgood's does: its variation is only noise.
"""

import numpy as np
from scipy.special import fdtrc

from regcore._util.checks import Array
from regcore.core.families.family import Family

SIGNIFICANCE = 1e-5
"""The level of the F-test: noise alone passes for a variation this often, at one μ. A rule of thumb."""
STANDARD_ERRORS = 2500
"""The most standard errors of the background that count as the size of x.

With this, a sketch warns at 50 standard errors of the background, which is 0.1% of foxgood's x at δ = 10⁻⁴.
"""
VARIATION_FACTOR = 2.0
"""The warnings' limits, as fractions of ‖x‖, are this much wider as fractions of its variation.

The variation is about half of ‖x‖ on shaw, gravity and phillips, on which the limits were tuned.
"""


def variation_norm(family: Family, x: Array) -> float:
    """Return the norm of x less its part in the null space of L."""
    W = family.null_vectors
    return float(np.linalg.norm(x - W @ (W.T @ x)))


def background_size(family: Family, x: Array, deviation: float) -> float:
    """Return the size of an x that is all background: ‖x‖, but no more than a multiple of its standard error."""
    whole = float(np.linalg.norm(x))
    if not family.backgrounds.shape[1]:
        return whole
    return float(np.clip(STANDARD_ERRORS * deviation * np.linalg.norm(family.backgrounds), 1e-4 * whole, whole))


def is_significant(before: float, after: float, fitted: float, rows: float) -> bool:
    """Tell by an F-test whether `fitted` degrees of freedom lowered a squared residual by more than noise would."""
    fitted, left = max(fitted, 1.0), max(rows - fitted, 1.0)
    return before > after and (
        not after or fdtrc(fitted, left, (before - after) / fitted / (after / left)) < SIGNIFICANCE
    )


def fitted_noise(family: Family, parameter: float) -> float:
    """Return tr(2H − H²) beyond the null space: how many variances of white noise the solution takes from ρ²."""
    path = family.path(parameter)
    used = family.rows - family.nullity - path.residual_dof[0]
    return float(2 * used - path.influence[0]) + family.nullity - family.null_vectors.shape[1]


def shows_variation(family: Family, parameter: float) -> bool:
    """Tell whether the solution at this parameter fits the data significantly better than a background alone."""
    rho, rows = family.path(parameter).rho[0], family.rows - family.null_vectors.shape[1]
    after = rho**2 + (1e-8 * family.data_norm) ** 2
    return is_significant(float(family.detrended @ family.detrended), after, fitted_noise(family, parameter), rows)


def solution_size(family: Family, parameter: float, x: Array) -> float:
    """Return the norm against which to measure a change of x, the family's solution at this parameter."""
    variation = variation_norm(family, x)
    if family.null_vectors.shape[1] and shows_variation(family, parameter):
        return variation
    # A fit that leaves almost no residual fails the F-test too, and then understates the noise.
    return max(variation, background_size(family, x, family.path(parameter).rho[0] / np.sqrt(family.rows)))
