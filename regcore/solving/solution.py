"""What a solve returns."""

from dataclasses import dataclass, field, replace

from regcore.checks import Array
from regcore.families.family import Family
from regcore.families.spectral import SpectralFamily, components_of
from regcore.families.swept import SweptFamily
from regcore.lazy import lazy
from regcore.solving.doubts.gather import doubts_of
from regcore.solving.request import Request
from regcore.solving.rules import Pick


@dataclass(frozen=True, eq=False)
class Solution:
    """A regularized solution.

    Attributes
    ----------
    x
        The solution.
    mu, k
        The parameter: k for truncation, otherwise μ. The other is None.
    residual_norm, seminorm
        ‖A x − b‖ and ‖L x‖, in the norm that was penalized.
    method, samples
        The method that was used (never "auto"), and its l, which is None where there is no sketch. Under x ≥ 0 or
        the 1-norm, the method is "active-set", "interior-point" or "admm".
    filter, rule
        Their names. The rule is None where the parameter was given.
    """

    x: Array = field(repr=False)
    mu: float | None
    k: int | None
    residual_norm: float
    seminorm: float
    method: str
    samples: int | None
    filter: str
    rule: str | None
    _family: Family = field(repr=False)
    _request: Request = field(repr=False)
    _pick: Pick = field(repr=False)

    @lazy
    def warnings(self) -> list[str]:
        """Plain sentences, or none when there is nothing to doubt.

        They are worked out when first read, because checking a sketch takes a few products with A.
        """
        return [doubt for doubt in doubts_of(self._request, self._family, self._pick, self.x) if doubt]


def solution_of(request: Request, family: Family) -> Solution:
    pick, rule = request.pick(family), request.rule_for(family)
    path, x = family.path(pick.parameter, exact=True), family.solutions(pick.parameter)[:, 0]
    mu, k = (None, int(pick.parameter)) if family.filter.discrete else (float(pick.parameter), None)
    found = x, mu, k, float(path.rho[0]), float(path.eta[0]), family.method, family.samples
    return Solution(*found, request.filter, rule, family, request, pick)


def solution_at(solution: Solution, parameter: float) -> Solution:
    """Another member of the same family, at a parameter within its reach."""
    return solution_of(replace(solution._request, parameter=parameter), solution._family.widened())


def solution_by(solution: Solution, rule: str) -> Solution:
    """What another rule chooses from the same swept family."""
    assert isinstance(solution._family, SweptFamily)
    request, family = replace(solution._request, parameter=None, rule=rule), solution._family.narrowed()
    return solution_of(request, family.widened() if request.wide else family)


def variant_of(solution: Solution) -> str:
    """What sets it apart in a chart: its penalty or its constraint, or else its method."""
    if solution._request.norm == 1:
        return "norm1"
    return "nonnegative" if solution._request.nonnegative else solution.method


def family_of(solution: Solution) -> Family:
    return solution._family


def request_of(solution: Solution) -> Request:
    return solution._request


def spectral_family_of(solution: Solution) -> SpectralFamily:
    return components_of(solution._family)


def parameter_of(solution: Solution) -> float:
    parameter = solution.k if solution.mu is None else solution.mu
    assert parameter is not None
    return parameter
