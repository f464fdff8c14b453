"""An iteration stopped short of its tolerance."""

from regcore.core.families.family import Family


def convergence_doubt(family: Family, parameter: float) -> str:
    if family.converged(parameter):
        return ""
    remedy = "Try a larger μ, or an exact method." if family.linear else "Try a larger μ."
    return f"The method {family.method} has not converged within its limit of steps, so x may be far off. {remedy}"
