"""Where families come from. A source holds what does not depend on b."""

from abc import ABC, abstractmethod
from functools import cache, partial

from regcore.checks import Array
from regcore.factorizations.basis import Basis
from regcore.families.cgls import CglsFamily
from regcore.families.family import Family
from regcore.families.filters import CGLS, FILTERS, TIKHONOV, TRUNCATED
from regcore.families.krylov import cgls_family, tikhonov_family
from regcore.families.minima import Minima
from regcore.families.nonnegative import NonnegativeMinima
from regcore.families.one_norm import InteriorMinima, LassoMinima
from regcore.families.spectral import SpectralFamily
from regcore.families.splitting import SplittingMinima
from regcore.families.swept import SweptFamily
from regcore.minimizers.interior import MOST_UNKNOWNS
from regcore.minimizers.krylov import Krylov
from regcore.minimizers.reduction import reduction_of
from regcore.operators.differences import Derivative
from regcore.progress import unseen
from regcore.solving.request import Request


class Source(ABC):
    @property
    @abstractmethod
    def gamma(self) -> Array: ...

    @abstractmethod
    def plain_family(self, request: Request) -> SpectralFamily:
        """For the 2-norm, without a constraint."""

    def family(self, request: Request) -> Family:
        if request.norm == 2 and not request.nonnegative:
            return self.plain_family(request)
        return SweptFamily(self._minima(request))

    def _minima(self, request: Request) -> Minima:
        @cache
        def reference() -> tuple[SpectralFamily, float]:
            with unseen():
                family = self.plain_family(request.plain)
            return family, request.plain.pick(family).parameter

        A, L, b, nonnegative = request.A, request.L, request.b, request.nonnegative
        reduction = reduction_of(A) if request.norm == 2 or L.is_separable else None
        if reduction and request.norm == 2:
            return NonnegativeMinima(A, L, b, reduction, reference)
        if reduction and isinstance(L, Derivative) and (L.is_identity or not nonnegative):
            return LassoMinima(A, L, b, reduction, reference, nonnegative=nonnegative)
        if reduction and A.shape[1] <= MOST_UNKNOWNS:
            return InteriorMinima(A, L, b, reduction, reference, nonnegative=nonnegative)
        return SplittingMinima(A, L, b, reference, one_norm=request.norm == 1, nonnegative=nonnegative)


class BasisSource(Source):
    def __init__(self, basis: Basis, method: str) -> None:
        self.basis, self.method = basis, method

    @property
    def gamma(self) -> Array:
        return self.basis.spectrum

    def plain_family(self, request: Request) -> SpectralFamily:
        filter, k = FILTERS[request.filter], request.parameter or 0
        if filter == CGLS:
            return CglsFamily(SpectralFamily(self.basis, request.b, TIKHONOV, self.method), int(k))
        if filter == TRUNCATED and k > len(self.gamma):
            advice = "Lower k, or raise samples." if self.basis.samples else "Lower k."
            raise ValueError(f"k is {k}, but there are only {len(self.gamma)} components. {advice}")
        return SpectralFamily(self.basis, request.b, filter, self.method)


class KrylovSource(Source):
    """It holds nothing, since its subspace is grown from b."""

    FILTERS = ("tikhonov", "cgls")

    def __init__(self, seed: int | None) -> None:
        self.seed = seed

    @property
    def gamma(self) -> Array:
        raise ValueError("The method krylov factorizes nothing before it has b, so it has no gamma. Use another.")

    def plain_family(self, request: Request) -> SpectralFamily:
        if request.filter not in self.FILTERS:
            raise ValueError(
                f"The filter {request.filter} needs singular vectors, which the method krylov does not find. "
                "Use the filter tikhonov, or cgls for k steps."
            )

        def choose(family: Family) -> float:
            return request.pick(family).parameter

        early = request.filter == "cgls"
        begin = partial(Krylov, request.A, request.L, request.b, self.seed, standard_form=early)
        if early:
            return cgls_family(begin, choose, None if request.parameter is None else int(request.parameter))
        return tikhonov_family(begin, choose, request.parameter, wide=request.wide)
