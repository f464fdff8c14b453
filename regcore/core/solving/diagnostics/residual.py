"""These checks look at the residual: a rule has left signal in it, or x ≥ 0 cannot fit the data."""

import numpy as np

from regcore._util.messages import Message, hint
from regcore.core.families.admm import AdmmSolver
from regcore.core.families.family import Family
from regcore.core.families.swept import SweptFamily, least_residual
from regcore.core.solving.background import shows_variation
from regcore.core.solving.diagnostics.noise import (
    estimate_std,
    estimate_std_at,
    is_mostly_unfitted,
    is_well_conditioned,
)

MISFIT = 5
"""A residual gets a warning when it is above this multiple of the noise. A rule of thumb."""


def far_above(family: Family, rho: float, usual: float, deviation: float) -> bool:
    """Tell whether ρ is above MISFIT times both the noise norm and the `usual` residual, and above rounding errors."""
    noise = deviation * np.sqrt(len(family.b))
    return bool(rho > max(MISFIT * max(noise, usual), 1e-8 * family.data_norm))


def _takes_most_for_noise(family: Family, parameter: float, rho: float) -> bool:
    if not is_mostly_unfitted(family, rho):
        return False
    if not family.null_vectors.shape[1] or is_well_conditioned(family):
        return True
    # Data that a background explains leave only noise, and rightly so, unless that is most of b itself.
    return not shows_variation(family, parameter) and bool(rho > 0.5 * np.linalg.norm(family.b))


def check_signal(family: Family, parameter: float, known_std: float | None) -> str:
    """Warn if the rule has regularized far too much, and so left signal in the residual."""
    rho = family.path(parameter).rho[0]
    is_noise = known_std and rho <= known_std * np.sqrt(len(family.b))
    if not is_noise and _takes_most_for_noise(family, parameter, rho):
        return (
            "The rule takes most of b for noise, as it may when A is well conditioned. Unless the data are that "
            "noisy, the solution is too smooth: regularize less by hand, or use the discrepancy principle."
        )
    least = least_residual(family)
    if not far_above(family, rho, least[0] if least else 0.0, known_std or estimate_std_at(family, parameter)):
        return ""
    if known_std:
        times = rho / known_std / np.sqrt(len(family.b))
        text = f"The residual is {times:.0f} times the given noise, so x is probably too smooth. Aim at that noise"
        return Message(
            text, hint("rule", "discrepancy"), ".", action="Aim at the noise", changes={"rule": "discrepancy"}
        )
    return (
        f"The rule has left signal in the residual, which is more than {MISFIT} times the estimated noise, so the "
        "solution is probably too smooth. Try another rule."
    )


ALL_FITTED, REACHED, FAR_BELOW = 0.85, 0.01, 5.0
"""Rules of thumb: the share of the rows that x reaches whose fit counts as interpolation, the fraction of the largest
fitted value from which a row is reached, and the factor by which μ must lie below that of the plain problem.
"""


def check_interpolation(family: Family, parameter: float) -> str:
    """Warn where x ≥ 0 interpolates the rows that it reaches. GCV takes the others, as rays through air, for a test."""
    if not isinstance(family, SweptFamily) or not isinstance(family.solver, AdmmSolver):
        return ""
    fit = np.abs(family.b - family.residuals(parameter)[:, 0])
    if family.rows - family.path(parameter).residual_dof[0] < ALL_FITTED * np.sum(fit > REACHED * fit.max()):
        return ""
    if (plain := family.solver.reference()[1]) < FAR_BELOW * parameter:
        return ""
    return (
        "x has nearly as many degrees of freedom as there are data that it reaches, so the rule cannot judge their "
        f"noise. If x looks grainy, raise μ toward {plain:.2g}, which the rule takes without x ≥ 0."
    )


def check_guess(family: Family, parameter: float) -> str:
    """Warn if x is little more than the guess x0. The family's b is b − A x0, which may well be all noise."""
    if family.path(parameter).rho[0] < 0.9 * np.linalg.norm(family.detrended):
        return ""
    background = ", with a background that L does not penalize" if family.null_vectors.shape[1] else ""
    return f"The rule takes nearly all of b − A x0 for noise, so x is little more than the guess x0{background}."


CLOSE_FIT = 1e-3
"""A residual below this fraction of b is a fit, even where data without noise could be fitted closer still.

The value is a rule of thumb.
"""
NO_NONNEGATIVE_FIT = (
    f"With x ≥ 0 the residual is more than {MISFIT} times that without it: no nonnegative solution fits these data. "
    "Check the sign of b and its baseline, or drop the constraint."
)


def check_constraint(family: Family, parameter: float, data_norm: float, known_std: float | None) -> str:
    """Warn if no nonnegative x fits the data. `data_norm` is the size of b before A x0 was subtracted."""
    if least := least_residual(family):
        rho, without = least[0], 0.0
    elif isinstance(family, SweptFamily) and not family.solver.constraint_binds(parameter):
        return ""
    else:
        rho, without = family.path(parameter).rho[0], family.tikhonov.path(parameter).rho[0]
    if rho <= CLOSE_FIT * data_norm or not far_above(family, rho, without, known_std or estimate_std(family)):
        return ""
    return NO_NONNEGATIVE_FIT
