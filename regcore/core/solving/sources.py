"""A source holds the work that does not depend on b, and makes the family of solutions for each request."""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import Once, make_constant
from regcore._util.progress import without_previews
from regcore.core.factorizations.basis import Basis
from regcore.core.families.admm import AdmmSolver
from regcore.core.families.cgls import CglsFamily
from regcore.core.families.conjugate_gradients import CgSolver
from regcore.core.families.family import Family
from regcore.core.families.filters import CGLS, FILTERS, TIKHONOV, TRUNCATED
from regcore.core.families.krylov import cgls_family, tikhonov_family
from regcore.core.families.minima import PathSolver
from regcore.core.families.nonnegative import NonnegativeSolver
from regcore.core.families.one_norm import InteriorPointSolver, LassoSolver
from regcore.core.families.spectral import SpectralFamily
from regcore.core.families.swept import SweptFamily
from regcore.core.minimizers.interior_point import MOST_UNKNOWNS
from regcore.core.minimizers.krylov import FEW_UNKNOWNS, Krylov
from regcore.core.minimizers.preconditioners import mean_column_square
from regcore.core.minimizers.reduction import reduce_rows
from regcore.core.solving.request import Request


class Source(ABC):
    @property
    @abstractmethod
    def gamma(self) -> Array: ...

    @abstractmethod
    def spectral_family(self, request: Request) -> SpectralFamily:
        """Return the family for the 2-norm, without a constraint."""

    def family(self, request: Request) -> Family:
        """Return the family for the request's filter, norm and constraint."""
        if request.norm == 2 and not request.nonnegative:
            return self._tikhonov(request)
        return SweptFamily(self._solver(request))

    def for_many(self, request: Request, count: int) -> "Source":
        """Return the source from which to solve `count` requests like this one."""
        return self

    def iterates(self, request: Request) -> bool:
        """Tell whether this source would grow a Krylov subspace for Tikhonov's problem."""
        return False

    def _solve_plain(self, request: Request) -> tuple[SpectralFamily, float]:
        """Return the family of the plain Tikhonov problem for the same data, and the default rule's μ for it."""
        with without_previews():
            family = self.spectral_family(request.plain)
        return family, request.plain.choose(family)

    def _tikhonov(self, request: Request) -> Family:
        """Return the unconstrained 2-norm family, by conjugate gradients where a subspace would be too large."""
        A, L, b = request.A, request.L, request.b
        if A.framed and A.shape[1] > FEW_UNKNOWNS and self.iterates(request) and request.rule != "gml":
            # The edges of a scene are hardly seen, and would take a subspace hundreds of vectors.
            first = 2 * float(np.sqrt(mean_column_square(A))) / (L.norm or 1.0)
            return SweptFamily(CgSolver(A, L, b, Once(self._solve_plain, request), first))
        family = self.spectral_family(request)
        if (mu := family.cg_start) is None:
            return family
        return SweptFamily(CgSolver(A, L, b, make_constant((family, mu)), mu))

    def _solver(self, request: Request) -> PathSolver:
        """Choose the solver for x ≥ 0 or the 1-norm."""
        reference = Once(self._solve_plain, request)
        A, L, b, lower_bound = request.A, request.L, request.b, request.lower_bound
        reduction = reduce_rows(A) if request.norm == 2 or L.is_separable else None
        if reduction and request.norm == 2:
            return NonnegativeSolver(A, L, b, reduction, reference, lower_bound=lower_bound)
        if reduction and L.is_differences and (lower_bound is None or (L.is_identity and request.x0 is None)):
            return LassoSolver(A, L, b, reduction, reference, nonnegative=request.nonnegative)
        if reduction and A.shape[1] <= MOST_UNKNOWNS:
            return InteriorPointSolver(A, L, b, reduction, reference, lower_bound=lower_bound)
        return AdmmSolver(A, L, b, reference, one_norm=request.norm == 1, lower_bound=lower_bound)


class BasisSource(Source):
    """This source filters one fixed basis."""

    def __init__(self, basis: Basis, method: str) -> None:
        self.basis, self.method = basis, method

    @property
    def gamma(self) -> Array:
        return self.basis.spectrum

    def spectral_family(self, request: Request) -> SpectralFamily:
        filter, k = FILTERS[request.filter], request.parameter or 0
        if filter == CGLS:
            return CglsFamily(SpectralFamily(self.basis, request.b, TIKHONOV, self.method), int(k))
        if filter == TRUNCATED and k > len(self.gamma):
            advice = "Lower k, or raise samples." if self.basis.samples else "Lower k."
            raise ValueError(f"k is {k}, but there are only {len(self.gamma)} components. {advice}")
        return SpectralFamily(self.basis, request.b, filter, self.method)


class KrylovSource(Source):
    """This source holds only a seed, since its subspace is grown anew from each b."""

    FILTERS = ("tikhonov", "cgls")

    def __init__(self, seed: int | None) -> None:
        self.seed = seed

    @property
    def gamma(self) -> Array:
        raise ValueError("The method krylov factorizes nothing before it has b, so it has no gamma. Use another.")

    def iterates(self, request: Request) -> bool:
        return request.filter == "tikhonov"

    def spectral_family(self, request: Request) -> SpectralFamily:
        if request.filter not in self.FILTERS:
            raise ValueError(
                f"The filter {request.filter} needs singular vectors, which the method krylov does not find. "
                "Use the filter tikhonov, or cgls for k steps."
            )

        early, choose = request.filter == "cgls", request.choose
        begin = partial(Krylov, request.A, request.L, request.b, self.seed, standard_form=early)
        if early:
            return cgls_family(begin, choose, None if request.parameter is None else int(request.parameter))
        return tikhonov_family(begin, choose, request.parameter, wide=request.wide, to_the_end=request.rule == "gml")
