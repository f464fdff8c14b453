"""The method "auto": a sketch that doubles until the solution settles, Krylov, or an exact factorization."""

from collections.abc import Iterator
from itertools import count
from threading import Lock

import numpy as np

from regcore import machine
from regcore.checks import Array
from regcore.factorizations.basis import Basis
from regcore.factorizations.cosine import cosine_basis
from regcore.factorizations.memory import SKETCH_COPIES, has_room
from regcore.factorizations.sketch import Sampling
from regcore.factorizations.transformed import GrowingSketch, csvd
from regcore.families.family import Family
from regcore.operators.image_differences import ImageDifferences
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.solving.doubts.sketch import sketch_gap
from regcore.solving.request import Request
from regcore.solving.sources import BasisSource, KrylovSource, Source

FIRST_SAMPLES = 25
SMALL = 500
SETTLED = 5e-4
DENSE_COPY_ENTRIES = 2**25
SKETCH_ENTRIES = 2**27
MOST_SAMPLES = 1600
SLOW_DECAY = 1.5
"""Where γᵢ falls more slowly than i to this power, no sketch will settle."""
KRYLOV_FROM = 1000
"""Beyond this many rows and columns, Krylov is cheaper than an SVD."""


def _decays_slowly(sketch: Basis) -> bool:
    gamma, count = sketch.gamma, len(sketch.gamma)
    if count < max(10, sketch.samples or 0):
        return False
    # The last values of a sketch are too small, and the first need not follow the law.
    first, last = count // 5, 3 * count // 4
    return bool(np.log(gamma[first - 1] / gamma[last - 1]) < SLOW_DECAY * np.log(last / first))


class Ladder(Source):
    """Bases of doubling size, built when first needed and then kept.

    Every solve climbs from the bottom, so its result does not depend on what was solved before.
    """

    def __init__(self, A: Model, L: Penalty, sampling: Sampling) -> None:
        self.A, self.L, self.lock = A, L, Lock()
        m, n = A.shape
        self.may_be_exact = has_room(m, max(L.shape)) and (A.is_dense or m * n <= DENSE_COPY_ENTRIES)
        entries = min(SKETCH_ENTRIES, machine.usable_memory() // (16 * SKETCH_COPIES))
        # Beyond a quarter of the columns, a sketch costs about as much as the whole SVD.
        self.most = min(m, n) // 4 if self.may_be_exact else min(MOST_SAMPLES, entries // (m + n))
        self.sampling, self.krylov = sampling, KrylovSource(sampling.seed)
        self.rungs: list[Basis] = []
        self.prefers_krylov = min(m, n) > KRYLOV_FROM or not self.may_be_exact
        if basis := cosine_basis(A, L):
            self.rungs, self.prefers_krylov = [basis], False
        elif self.may_be_exact and min(m, n) <= SMALL:
            self.rungs = [csvd(A, L)]
        elif not (self.prefers_krylov and isinstance(L, ImageDifferences)):
            # An image is known to have a slowly decaying spectrum. For any other problem, a first sketch shows it.
            self._extend()
            self.prefers_krylov &= _decays_slowly(self.rungs[0])

    @property
    def gamma(self) -> Array:
        return (self.rungs[-1] if self.rungs else next(self._climb())).spectrum

    def _extend(self) -> None:
        if not self.rungs:
            self.sketch = GrowingSketch(self.A, self.L, self.sampling)
            self.rungs.append(self.sketch.grow(self.sampling.samples))
            return
        samples = self.rungs[-1].samples
        if samples is None or samples >= self.sketch.form.rank:
            return
        if 2 * samples <= self.most:
            self.rungs.append(self.sketch.grow(2 * samples))
        elif self.may_be_exact:
            self.rungs.append(csvd(self.A, self.L))

    def _climb(self) -> Iterator[Basis]:
        for height in count():
            with self.lock:
                if height == len(self.rungs):
                    self._extend()
            if height == len(self.rungs):
                return
            yield self.rungs[height]

    def _settled(self, request: Request) -> tuple[Family, bool]:
        """The family on the first basis whose solution agrees with the one before it and with the full problem."""
        previous = None
        for basis in self._climb():
            if basis.samples is None:
                return BasisSource(basis, "csvd").plain_family(request), True
            if request.filter == "truncated" and (request.parameter or 0) > len(basis.spectrum):
                continue
            family = BasisSource(basis, "rsvd").plain_family(request)
            parameter = request.pick(family).parameter
            x = family.solutions(parameter)[:, 0]
            agrees = previous is not None and np.linalg.norm(x - previous) <= SETTLED * np.linalg.norm(x)
            if agrees and sketch_gap(self.A, self.L, family, parameter) <= SETTLED:
                return family, True
            previous = x
        return BasisSource(basis, "rsvd").plain_family(request), basis.samples >= self.sketch.form.rank

    def plain_family(self, request: Request) -> Family:
        exact = self.rungs and self.rungs[0].samples is None
        if request.filter == "cgls" and not exact:
            return self.krylov.plain_family(request)
        if request.filter == "tikhonov" and self.prefers_krylov:
            family = self.krylov.plain_family(request)
            if not self.may_be_exact or family.converged(request.pick(family).parameter):
                return family
        family, settled = self._settled(request)
        return family if settled or request.filter != "tikhonov" else self.krylov.plain_family(request)
