"""What a solve returns."""

from dataclasses import dataclass, field, replace

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.families.family import Family
from regcore.core.families.spectral import as_spectral
from regcore.core.solving.diagnostics.collect import diagnose_solution
from regcore.core.solving.request import Request
from regcore.core.solving.rules import Pick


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
        ‖A x − b‖ and ‖L x‖, in the norm that was penalized. With a guess, the second is ‖L (x − x0)‖.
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
        return [warning for warning in diagnose_solution(self._request, self._family, self._pick, self.x) if warning]


def make_solution(request: Request, family: Family) -> Solution:
    if request.wide:
        family = family.widened()
    pick = request.pick(family)
    path, discrete = family.path(pick.parameter, exact=True), family.filter.discrete
    return Solution(
        x=request.with_guess(family.solutions(pick.parameter)[:, 0]),
        mu=None if discrete else float(pick.parameter),
        k=int(pick.parameter) if discrete else None,
        residual_norm=float(path.rho[0]),
        seminorm=float(path.eta[0]),
        method=family.method,
        samples=family.samples,
        filter=request.filter,
        rule=request.rule_for(family),
        _family=family,
        _request=request,
        _pick=pick,
    )


def move_solution(solution: Solution, parameter: float) -> Solution:
    """Another member of the same family, at a parameter within its reach."""
    return make_solution(replace(solution._request, parameter=parameter), solution._family.widened())


def check_against(solution: Solution, exact: Solution) -> Solution:
    """The same, but quicker to find its warnings, since an exact method has solved its problem too."""
    return replace(solution, _request=replace(solution._request, exact=as_spectral(exact._family)))


def get_variant(solution: Solution) -> str:
    """What sets it apart in a chart: its penalty or its constraint, or else its method."""
    if solution._request.norm == 1:
        return "norm1"
    return "nonnegative" if solution._request.nonnegative else solution.method


def get_family(solution: Solution) -> Family:
    return solution._family


def get_request(solution: Solution) -> Request:
    return solution._request


def get_parameter(solution: Solution) -> float:
    parameter = solution.k if solution.mu is None else solution.mu
    assert parameter is not None
    return parameter
