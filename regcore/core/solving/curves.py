"""These are the numbers behind the GCV curve, the L-curve and the Picard plot, as a user gets them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array
from regcore.core.families.family import Family
from regcore.core.families.filters import TRUNCATED
from regcore.core.families.spectral import SpectralFamily, as_spectral
from regcore.core.families.swept import SweptFamily
from regcore.core.solving.request import Request
from regcore.core.solving.sources import BasisSource, KrylovSource

ROUNDED = 1.01
"""The factor by which a μ that was rounded for a label may lie beyond a family's reach."""


class RegularizationPath(NamedTuple):
    """This is the result of `Solution.path`. Each field is an array with one entry for each parameter."""

    mu: Array
    """The parameters: μ, or k for truncation and CGLS."""
    residual_norm: Array
    """‖A x − b‖."""
    seminorm: Array
    """‖L x‖, or ‖L (x − x0)‖, in the norm that was penalized."""
    dof: Array
    """The degrees of freedom of the fit: the trace of the influence matrix, with the null space of L."""
    gcv: Array
    """The GCV function ‖A x − b‖² / (m − dof)²."""


class Components(NamedTuple):
    """This is the result of `Solution.components`. Each field is an array with one entry for each component."""

    gamma: Array
    """The generalized singular values γᵢ that stand above rounding errors, descending."""
    coefficients: Array
    """The coefficients uᵢᵀb of the data, or uᵢᵀ(b − A x0). Their signs are arbitrary."""
    filter_factors: Array | None
    """The filter factors fᵢ, or None under x ≥ 0 or the 1-norm, where x is not a filtered sum."""


def _check_parameters(family: Family, given: Any) -> Array:
    values = checks.vector(np.atleast_1d(given) if np.isscalar(given) else given, "mus")
    if family.filter.discrete:
        return np.array([checks.integer(k, "Each of mus, which is a k for this filter,", 0) for k in values.tolist()])
    for extreme in (values.min(), values.max()):
        checks.number(float(extreme), "Each of mus")
    return values


def _is_within_reach(family: Family, parameters: Array) -> Array:
    """Return a mask of the parameters for which the family's subspace, if it has one, was grown."""
    if family.filter.discrete:
        return (parameters <= family.grid[-1]) | (family.filter == TRUNCATED)
    return (family.reach[0] / ROUNDED <= parameters) & (parameters <= family.reach[1] * ROUNDED)


def _tabulate(family: Family, parameters: Array) -> Array:
    """Return the fields of a path after its first, one in each row."""
    path = family.path(parameters)
    return np.array([path.rho, path.eta, family.rows - path.residual_dof, path.gcv])


def trace_path(request: Request, family: Family, own: float, given: Any) -> RegularizationPath:
    """Return the path at the `given` parameters, or on the grid if they are None.

    It is NaN where an iteration has not converged, except at the solution's `own` parameter and on the grid. There the
    numbers are those of the solutions that a slider shows.
    """
    if given is None or isinstance(family, SpectralFamily):
        family = family.widened()
    if given is None:
        parameters = family.grid[_is_within_reach(family, family.grid)]
    else:
        parameters = _check_parameters(family, given)
    within, table = _is_within_reach(family, parameters), np.full((4, len(parameters)), np.nan)
    if within.any():
        table[:, within] = _tabulate(family, parameters[within])
    if isinstance(family, SweptFamily):
        failed = [mu for mu in parameters if not family.solver.rough_point(mu).found.converged]
        if failed:
            table[:, np.isin(parameters, np.setdiff1d(failed, [own, *family.widened().grid]))] = np.nan
    for place in np.flatnonzero(~within):
        source = KrylovSource(0) if family.passes else BasisSource(as_spectral(family).basis, family.method)
        other = source.family(replace(request, parameter=(parameter := parameters[place].item())))
        if other.converged(parameter):
            table[:, [place]] = _tabulate(other, parameters[[place]])
    return RegularizationPath(parameters, *table)


def list_components(family: Family, parameter: float) -> Components:
    """Return the components of the family, or of the plain Tikhonov problem where it has none of its own."""
    spectral = family.widened() if isinstance(family, SpectralFamily) else family
    plain = as_spectral(spectral)
    factors = plain.factors(parameter)[0] if plain is spectral or family.linear else None
    return Components(plain.gamma.copy(), plain.beta.copy(), factors)
