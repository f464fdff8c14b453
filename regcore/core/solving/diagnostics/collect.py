"""All the warnings about one solution are collected here, and those that another explains are left out."""

import numpy as np

from regcore._util.checks import Array
from regcore.core.factorizations.null_space import NullSpace
from regcore.core.families.family import Family
from regcore.core.families.filters import TRUNCATED
from regcore.core.families.spectral import as_spectral
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.diagnostics.blur import check_orientation
from regcore.core.solving.diagnostics.noise import check_noise
from regcore.core.solving.diagnostics.residual import check_constraint, check_guess, check_interpolation, check_signal
from regcore.core.solving.diagnostics.sketch import check_count, check_sketch
from regcore.core.solving.request import Request
from regcore.core.solving.rules import ALL_RULES, Pick


def check_convergence(family: Family, parameter: float) -> str:
    if family.converged(parameter):
        return ""
    remedy = "Try a larger μ, or an exact method." if family.linear else "Try a larger μ."
    return f"The method {family.method} has not converged within its limit of steps, so x may be far off. {remedy}"


def check_scaling(L: Penalty) -> str:
    """Warn if L has rows so much smaller than ‖L‖, against which rank is judged, that they count as no penalty."""
    sizes = L.row_sizes
    if not np.any((sizes > 0) & (sizes < 1e-10 * sizes.max())):
        return ""
    return "The rows of L differ in size by more than 10¹⁰, so the small ones may be lost. Even out their weights."


def _given_norm(request: Request, family: Family) -> float:
    """Return the size of b for tolerances, including the part A x0 that was subtracted from it."""
    if request.x0 is None:
        return family.data_norm
    b = request.given_b
    return float(np.linalg.norm(b - NullSpace(request.A, request.L).fit(b)[1])) + family.data_norm


def diagnose_solution(request: Request, family: Family, pick: Pick, x: Array) -> list[str]:
    """Return the results of the checks that apply to this solution. A check that passes gives an empty string."""
    parameter, rule = pick.parameter, request.rule_for(family)
    warnings = [check_convergence(family, parameter)]
    if family.samples:
        warnings.append(check_sketch(request.A, request.L, as_spectral(family), parameter, request.exact))
    if family.filter == TRUNCATED and rule is None:
        warnings.append(check_count(as_spectral(family), int(parameter)))
    given = [request.A.warning, request.L.warning, check_scaling(request.L)]
    if request.A.framed:
        given.insert(0, check_orientation(request.A, request.given_b))
    if not family.converged(parameter):
        # Any other check would judge an x that is not the solution, and take another solve that fails.
        return [*given, *warnings]
    if request.nonnegative and (
        misfit := check_constraint(family, parameter, _given_norm(request, family), request.noise_std)
    ):
        return [*given, *warnings, misfit]
    if rule and request.x0 is not None and (unmoved := check_guess(family, parameter)):
        return [*given, *warnings, unmoved]
    warnings.append(pick.warning)
    if rule and request.nonnegative and request.norm == 2 and not ALL_RULES[rule].needs_noise:
        warnings.append(check_interpolation(family, parameter))
    # Each of the warnings so far would explain a large residual better, unless the noise is known.
    if rule and not ALL_RULES[rule].needs_noise and (request.noise_std or not any(warnings)):
        warnings.append(check_signal(family, parameter, request.noise_std))
    return [*given, *warnings, check_noise(family, parameter, x, request.noise_std)]
