"""These are the functions of the parameter that rules search. Each returns one value for each point of a path."""

import numpy as np

from regcore._util.checks import Array
from regcore.core.families.family import Family
from regcore.core.families.paths import Path
from regcore.core.solving.whiteness import periodogram_gap


def gcv(family: Family, path: Path) -> Array:
    return path.gcv


def robust_gcv(family: Family, path: Path) -> Array:
    return family.robust_gcv(path)


def bic(family: Family, path: Path) -> Array:
    """Return Schwarz's criterion as ρ² m^(d / m), for d degrees of freedom. It holds only while d is well below m."""
    m, used = family.rows, family.rows - path.residual_dof
    return np.where(used <= max(m / 2, used.min()), path.rho**2 * m ** (used / m), np.inf)


def gml(family: Family, path: Path) -> Array:
    """Return the function of generalized maximum likelihood (Wahba 1985).

    A discrete filter takes Tikhonov's value at the same cut-off.
    """
    if family.filter.discrete:
        path = family.tikhonov.path([family.cutoff(k) for k in path.parameters])
    if (values := path.gml) is None:
        raise ValueError("The rule gml needs a solution that is linear in b, which this one is not. Use another rule.")
    return values


def residual(family: Family, path: Path) -> Array:
    return path.rho


def change(family: Family, path: Path) -> Array:
    return path.change


def ncp(family: Family, path: Path) -> Array:
    """Return the distance of each residual's normalized cumulative periodogram from that of white noise."""
    gaps = (periodogram_gap(family.residuals(batch)) for batch in family.batches(path.parameters))
    return np.concatenate([np.linalg.norm(gap, axis=0) for gap in gaps])
