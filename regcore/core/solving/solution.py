"""This module defines the result of a solve, and the functions by which the package reaches its private parts."""

from dataclasses import dataclass, field, replace

from numpy.typing import ArrayLike

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.families.family import Family
from regcore.core.families.spectral import as_spectral
from regcore.core.solving.curves import Components, RegularizationPath, list_components, trace_path
from regcore.core.solving.diagnostics.collect import diagnose_solution
from regcore.core.solving.request import Request
from regcore.core.solving.rules import Pick


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution holds the regularized x, and says how it was found.

    Get one from `solve` or `Factorization.solve`. Threads may share it, and it can be pickled to pass it between
    processes that run the same version of regcore. A pickle holds A and its factorization.

    Attributes
    ----------
    x : ndarray, shape (n,)
        The solution. It is flat for an image too.
    mu : float or None
        The regularization parameter μ, or None for truncation and CGLS.
    k : int or None
        The number of components kept by truncation, or of steps of CGLS. It is None for the other filters.
    residual_norm : float
        The 2-norm ‖A x − b‖.
    seminorm : float
        ‖L x‖, or ‖L (x − x0)‖ with a guess, in the norm that was penalized.
    method : str
        The method that was used, never "auto". Under x ≥ 0 or the 1-norm it is "active-set", "interior-point" or
        "admm".
    samples : int or None
        The size l of the sketch, or None where there is no sketch.
    filter : str
        The name of the filter.
    rule : str or None
        The name of the rule that chose the parameter, or None where the parameter was given.
    warnings : list of str
        The reasons to distrust x, in plain sentences.

    Examples
    --------
    >>> import regcore as rc
    >>> solution = rc.solve([[1, 0], [0, 1]], [6, 8], mu=1)
    >>> solution.x.round(6), round(solution.residual_norm, 6), solution.rule
    (array([3., 4.]), 5.0, None)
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
        """The reasons to distrust x, as a list of plain sentences that is empty if no check found any.

        They are worked out when first read, because checking a sketch takes a few products with A. Leave A unchanged
        until then.
        """
        return list(filter(None, diagnose_solution(self._request, self._family, self._pick, self.x)))

    def path(self, mus: ArrayLike | None = None) -> RegularizationPath:
        """Return the numbers behind the GCV curve and the L-curve, for the same data, method and filter.

        Parameters
        ----------
        mus : array_like, shape (r,), optional
            The values of μ, or of k for truncation and CGLS. The default is the grid that the rules search. Under
            x ≥ 0, the 1-norm or the method "krylov", each value may cost a solve.

        Returns
        -------
        RegularizationPath
            A named tuple of arrays of shape (r,): `mu`, `residual_norm`, `seminorm`, `dof`, which is the trace of the
            influence matrix, and `gcv`, which is ‖A x − b‖² / (m − dof)².

        Examples
        --------
        >>> import regcore as rc
        >>> path = rc.solve([[1, 0], [0, 1]], [6, 8], mu=1).path([1, 2])
        >>> path.residual_norm.round(6), path.dof.round(6)
        (array([5., 8.]), array([1. , 0.4]))
        """
        return trace_path(self._request, self._family, get_parameter(self), mus)

    def components(self) -> Components:
        """Return the numbers behind the Picard plot: the terms of x = x₀ + Σ fᵢ (uᵢᵀb / γᵢ) xᵢ.

        x₀ is the part of x in the null space of L, which has no terms.

        Returns
        -------
        Components
            A named tuple of arrays: `gamma`, descending, the `coefficients` uᵢᵀb, and the `filter_factors` fᵢ. Under
            x ≥ 0 or the 1-norm the first two are those of the plain problem, and the last is None.

        Examples
        --------
        >>> import regcore as rc
        >>> parts = rc.solve([[3, 0], [0, 1]], [6, 8], mu=1).components()
        >>> parts.gamma.round(6), abs(parts.coefficients).round(6), parts.filter_factors.round(6)
        (array([3., 1.]), array([6., 8.]), array([0.9, 0.5]))
        """
        return list_components(self._family, get_parameter(self))


def make_solution(request: Request, family: Family) -> Solution:
    """Choose the parameter that the request asks for, and return the family's solution there."""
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
    """Return the solution of the same family at another parameter, which must lie within the family's reach."""
    return make_solution(replace(solution._request, parameter=parameter), solution._family.widened())


def check_against(solution: Solution, exact: Solution) -> Solution:
    """Return a copy whose sketch is checked against `exact`, an exact method's solution, which is quicker."""
    return replace(solution, _request=replace(solution._request, exact=as_spectral(exact._family)))


def get_variant(solution: Solution) -> str:
    """Return the name that sets a solution apart in a chart: its penalty or its constraint, or else its method."""
    if solution._request.norm == 1:
        return "norm1"
    return "nonnegative" if solution._request.nonnegative else solution.method


def get_family(solution: Solution) -> Family:
    return solution._family


def with_noise_std(solution: Solution, std: float) -> Solution:
    """Return a copy whose warnings take the standard deviation of b as known."""
    return replace(solution, _request=replace(solution._request, noise_std=std))


def get_request(solution: Solution) -> Request:
    return solution._request


def get_parameter(solution: Solution) -> float:
    parameter = solution.k if solution.mu is None else solution.mu
    assert parameter is not None
    return parameter
