"""The method "auto": a sketch that doubles until the solution settles, or an exact factorization."""

from collections.abc import Iterator
from itertools import count
from threading import Lock

import numpy as np

from regcore import machine
from regcore.factorizations.basis import Basis
from regcore.factorizations.cosine import cosine_basis
from regcore.factorizations.memory import SKETCH_COPIES, has_room
from regcore.factorizations.sketch import Sampling
from regcore.factorizations.transformed import GrowingSketch, csvd
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.solving.doubts.sketch import sketch_gap
from regcore.solving.request import Request

FIRST_SAMPLES = 25
SMALL = 500
SETTLED = 5e-4
DENSE_COPY_ENTRIES = 2**25
SKETCH_ENTRIES = 2**27
MOST_SAMPLES = 1600


class Ladder:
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
        if basis := cosine_basis(A, L):
            self.rungs = [basis]
        elif self.may_be_exact and min(m, n) <= SMALL:
            self.rungs = [csvd(A, L)]
        else:
            self.sketch = GrowingSketch(A, L, sampling)
            self.rungs = [self.sketch.grow(sampling.samples)]

    def _extend(self) -> None:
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

    def settle(self, request: Request) -> Basis:
        """The first basis whose solution agrees with the one before it and with the full problem."""
        previous = None
        for basis in self._climb():
            if basis.samples is None:
                break
            family = request.family(basis)
            if family.filter.discrete and (request.parameter or 0) > len(basis.spectrum):
                continue
            parameter = request.pick(family).parameter
            x = family.solutions(parameter)[:, 0]
            agrees = previous is not None and np.linalg.norm(x - previous) <= SETTLED * np.linalg.norm(x)
            if agrees and sketch_gap(self.A, self.L, family, parameter) <= SETTLED:
                break
            previous = x
        return basis
