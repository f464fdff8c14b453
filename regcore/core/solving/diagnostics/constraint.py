"""The constraint x ≥ 0 does not suit the data."""

from regcore.core.families.family import Family
from regcore.core.solving.diagnostics.noise import estimate_std
from regcore.core.solving.diagnostics.signal import MISFIT, far_above

CLOSE_FIT = 1e-3
"""A residual below this fraction of b is a fit, even where data without noise could be fitted closer still."""


def constraint_doubt(family: Family, parameter: float, data_norm: float) -> str:
    """`data_norm` is that of b as it was given, before A x0 was taken off."""
    if least := family.least_residual():
        rho, without = least[0], 0.0
    elif not family.constraint_binds(parameter):
        return ""
    else:
        rho, without = family.path(parameter).rho[0], family.tikhonov.path(parameter).rho[0]
    if rho <= CLOSE_FIT * data_norm or not far_above(family, rho, without, estimate_std(family)):
        return ""
    return (
        f"With x ≥ 0 the residual is more than {MISFIT} times that without it: no nonnegative solution fits "
        "these data. Drop the constraint, or check the sign of b and its baseline."
    )
