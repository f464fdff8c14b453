"""The method "auto" chooses among an exact factorization, Krylov, and a sketch that doubles until x settles.

Its thresholds are rules of thumb.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from regcore._util import machine
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.factorizations.basis import Basis
from regcore.core.factorizations.cosine import cosine_basis
from regcore.core.factorizations.csvd import csvd
from regcore.core.factorizations.memory import SKETCH_COPIES, fits_in_memory
from regcore.core.factorizations.rsvd import GrowingSketch
from regcore.core.factorizations.sketch import Sampling
from regcore.core.factorizations.wide import is_wide, suits_wide
from regcore.core.families.spectral import SpectralFamily
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.background import solution_size
from regcore.core.solving.diagnostics.sketch import measure_gap
from regcore.core.solving.request import Request
from regcore.core.solving.sources import BasisSource, KrylovSource, Source

FIRST_SAMPLES = 25
"""The default size of the first sketch."""
SMALL = 500
"""Up to this many rows or columns, the problem is solved exactly."""
WIDE_ROWS = 2500
"""Up to this many rows, a wide A with a factorized LᵀL is solved exactly: a sketch takes twice the solves."""
SETTLED = 5e-4
"""A sketch is accepted once x is this close, relatively, to the previous sketch's and to the full problem's."""
DENSE_COPY_ENTRIES = 2**25
"""The most entries of a sparse A or an operator that may be copied into a dense matrix."""
SKETCH_ENTRIES = 2**27
"""The most entries (1 GB) of a sketch, where A is too large for an exact method."""
MOST_SAMPLES = 1600
"""The most samples of a sketch, where A is too large for an exact method."""
SLOW_DECAY = 1.5
"""Where γᵢ falls more slowly than i to this power, no sketch will settle."""
KRYLOV_FROM = 1000
"""Beyond this many rows and columns, Krylov is cheaper than an SVD."""
ROWS_PER_SOLVE = 20
"""An exact factorization takes about as long as one solve by a sketch for every so many rows or columns of A."""


def _is_quick_wide(A: Model, L: Penalty) -> bool:
    """Tell whether A is wide, and L is factorized or is that of a grid. A sparse projector is better left to Krylov."""
    return suits_wide(A, L) or (A.is_dense and is_wide(A.shape) and bool(L.image_shape))


def _decays_slowly(sketch: Basis) -> bool:
    """Tell whether the sketch's γᵢ fall more slowly than i to the power −SLOW_DECAY."""
    gamma, count = sketch.gamma, len(sketch.gamma)
    if count < max(10, sketch.samples or 0):
        return False
    # The last values of a sketch are too small, and the first need not follow the law.
    first, last = count // 5, 3 * count // 4
    return bool(np.log(gamma[first - 1] / gamma[last - 1]) < SLOW_DECAY * np.log(last / first))


class _Bases(NamedTuple):
    """These are the bases that have been built so far, from the smallest to the largest."""

    bases: tuple[Basis, ...] = ()
    sketch: GrowingSketch | None = None
    """The sketch from which the last basis was made, or None where that basis is exact."""

    @property
    def complete(self) -> bool:
        """Whether the last basis leaves nothing out."""
        if self.sketch is None:
            return bool(self.bases)
        return self.sketch.Q.shape[1] >= self.sketch.form.rank


class AdaptiveSource(Source):
    """This source builds bases of doubling size when they are first needed, and then keeps them.

    Every solve starts from the smallest, so its result does not depend on what was solved before. The tuple of bases is
    replaced and never changed, so threads need no lock: at worst two of them build the same basis.
    """

    def __init__(self, A: Model, L: Penalty, sampling: Sampling) -> None:
        self.A, self.L = A, L
        m, n = A.shape
        self.may_be_exact = fits_in_memory(m, n if is_wide(A.shape) else max(L.shape)) and (
            A.is_dense or m * n <= DENSE_COPY_ENTRIES
        )
        entries = min(SKETCH_ENTRIES, machine.usable_memory() // (16 * SKETCH_COPIES))
        # Beyond a quarter of the columns, a sketch costs about as much as the whole SVD.
        self.most = min(m, n) // 4 if self.may_be_exact else min(MOST_SAMPLES, entries // (m + n))
        self.sampling, self.krylov = sampling, KrylovSource(sampling.seed)
        self._levels = _Bases()
        self.prefers_krylov = min(m, n) > KRYLOV_FROM or not self.may_be_exact
        if basis := cosine_basis(A, L):
            self._levels, self.prefers_krylov = _Bases((basis,)), False
        elif self.may_be_exact and (min(m, n) <= SMALL or (m <= WIDE_ROWS and _is_quick_wide(A, L))):
            self._levels, self.prefers_krylov = _Bases((csvd(A, L),)), False
        elif not (self.prefers_krylov and (L.image_shape or A.framed)):
            # An image is known to have a slowly decaying spectrum. For any other problem, a first sketch shows it.
            self.prefers_krylov &= _decays_slowly(next(self._iter_bases()))

    @property
    def gamma(self) -> Array:
        bases = self._levels.bases
        return (bases[-1] if bases else next(self._iter_bases())).spectrum

    def _add_basis(self, levels: _Bases) -> _Bases:
        """Return the bases with the next larger one added, or unchanged where there is none."""
        if levels.complete:
            return levels
        if levels.sketch is None:
            sketch = GrowingSketch.empty(self.A, self.L, self.sampling).grown(self.sampling.samples)
        elif (samples := 2 * levels.sketch.Q.shape[1]) <= self.most:
            sketch = levels.sketch.grown(samples)
        elif self.may_be_exact:
            return _Bases((*levels.bases, csvd(self.A, self.L)))
        else:
            return levels
        return _Bases((*levels.bases, sketch.basis()), sketch)

    def _iter_bases(self) -> Iterator[Basis]:
        """Yield the bases from the smallest up, building those that are missing."""
        levels = _Bases()
        for height in count():
            if len(self._levels.bases) > len(levels.bases):
                levels = self._levels
            if height == len(levels.bases):
                levels = self._add_basis(levels)
            if height == len(levels.bases):
                return
            if len(levels.bases) > len(self._levels.bases):
                self._levels = levels
            yield levels.bases[height]

    def _find_settled_family(self, request: Request) -> tuple[SpectralFamily, bool]:
        """Return the family on the first basis whose solution agrees with the one before it and with the full problem.

        Failing that, the last basis is used. The second result tells whether the basis is sufficient.
        """
        previous = None
        for basis in self._iter_bases():
            if basis.samples is None:
                return BasisSource(basis, "csvd").spectral_family(request), True
            if request.filter == "truncated" and (request.parameter or 0) > len(basis.spectrum):
                continue
            family = BasisSource(basis, "rsvd").spectral_family(request)
            parameter = request.pick(family).parameter
            x = family.solutions(parameter)[:, 0]
            agrees = previous is not None and np.linalg.norm(x - previous) <= SETTLED * solution_size(
                family, parameter, x
            )
            if agrees and measure_gap(self.A, self.L, family, parameter).gap <= SETTLED:
                return family, True
            previous = x
        return BasisSource(basis, "rsvd").spectral_family(request), self._levels.complete

    @lazy
    def _exact(self) -> Basis:
        return csvd(self.A, self.L)

    def for_many(self, request: Request, count: int) -> Source:
        """Return an exact basis if there is one, or if it costs less than checking a sketch for each b."""
        if (bases := self._levels.bases) and bases[0].samples is None:
            return BasisSource(bases[0], "csvd")
        pays = self.may_be_exact and count * ROWS_PER_SOLVE >= min(self.A.shape)
        return BasisSource(self._exact, "csvd") if pays and request.norm == 2 and not request.nonnegative else self

    def iterates(self, request: Request) -> bool:
        return request.filter == "tikhonov" and self.prefers_krylov

    def spectral_family(self, request: Request) -> SpectralFamily:
        bases = self._levels.bases
        exact = bases and bases[0].samples is None
        if request.filter == "cgls" and not exact:
            return self.krylov.spectral_family(request)
        if self.iterates(request):
            family = self.krylov.spectral_family(request)
            goes_on = family.cg_start is not None
            if goes_on or not self.may_be_exact or family.converged(request.pick(family).parameter):
                return family
        family, settled = self._find_settled_family(request)
        return family if settled or request.filter != "tikhonov" else self.krylov.spectral_family(request)
