"""All the doubts about one solution."""

import numpy as np

from regcore._util.checks import Array
from regcore.core.factorizations.null_space import NullSpace
from regcore.core.families.family import Family
from regcore.core.families.filters import TRUNCATED
from regcore.core.solving.diagnostics.constraint import constraint_doubt
from regcore.core.solving.diagnostics.convergence import convergence_doubt
from regcore.core.solving.diagnostics.count import count_doubt
from regcore.core.solving.diagnostics.noise import noise_doubt
from regcore.core.solving.diagnostics.scaling import scaling_doubt
from regcore.core.solving.diagnostics.signal import guess_doubt, signal_doubt
from regcore.core.solving.diagnostics.sketch import sketch_doubt
from regcore.core.solving.request import Request
from regcore.core.solving.rules import ALL_RULES, Pick


def _given_norm(request: Request, family: Family) -> float:
    if request.x0 is None:
        return family.data_norm
    b = request.given_b
    return float(np.linalg.norm(b - NullSpace(request.A, request.L).fit(b)[1])) + family.data_norm


def doubts_of(request: Request, family: Family, pick: Pick, x: Array) -> list[str]:
    parameter, rule = pick.parameter, request.rule_for(family)
    doubts = [convergence_doubt(family, parameter)]
    if family.samples:
        doubts.append(sketch_doubt(request.A, request.L, family.components, parameter, request.exact))
    if family.filter == TRUNCATED and rule is None:
        doubts.append(count_doubt(family.components, int(parameter)))
    given = [request.A.doubt, scaling_doubt(request.L)]
    if not family.converged(parameter):
        # Any other check would judge an x that is not the solution, and take another solve that fails.
        return [*given, *doubts]
    if request.nonnegative and (misfit := constraint_doubt(family, parameter, _given_norm(request, family))):
        return [*given, *doubts, misfit]
    if rule and request.x0 is not None and (unmoved := guess_doubt(family, parameter)):
        return [*given, *doubts, unmoved]
    doubts.append(pick.doubt)
    # Each of the doubts so far would explain a large residual better.
    if rule and not ALL_RULES[rule].needs_noise and not any(doubts):
        doubts.append(signal_doubt(family, parameter))
    return [*given, *doubts, noise_doubt(family, parameter, x)]
