"""These solvers use only products with A. One more solve, with random signs added to b, estimates the trace."""

from abc import abstractmethod
from functools import cache

import numpy as np

from regcore._util.checks import Array
from regcore._util.randomness import Stream, generator
from regcore.core.families.family import Family
from regcore.core.families.minima import DegreesOfFreedom, PathSolver, Reference
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

NEAR_STEPS, FAR_STEPS, DRAWN_BELOW, DRAWN_ABOVE = 3, 9, 6, 5
"""Distances in lattice steps from robust GCV's first minimum. All are rules of thumb.

The first two limit the search below it for plain GCV's minimum, in general and on a mild problem. The last two say how
far plotted curves extend.
"""
COSTLIEST = 8
"""Curves end below a μ whose solve took this many times the work of that at the minimum. A rule of thumb."""
DEEPEST = 50
"""Under the 2-norm a search ends, with a warning, once a solve has taken this many times the work of the first.

It is a rule of thumb.
"""


class MatrixFreeSolver(PathSolver):
    """This solver sweeps down from a large μ to robust GCV's first minimum, and goes only a little further.

    Real data hold a little that A did not make. GCV takes that for signal, and may fall again far below the sound μ,
    where each solve also takes longer than the last.
    """

    per_decade = 6
    one_norm = False

    def __init__(self, A: Model, L: Penalty, b: Array, reference: Reference) -> None:
        super().__init__(A, L, b, None, reference)
        self._signs = generator(0, Stream.TRACE).choice([-1.0, 1.0], len(b))

    @abstractmethod
    def _response(self, mu: float) -> Array:
        """Return the derivative of x in the direction of the random signs that are added to b."""

    def _degrees(self, mu: float) -> DegreesOfFreedom:
        response = self._response(mu)
        change = self.A @ response
        return DegreesOfFreedom(float(change @ self._signs), float(change @ change), float(np.linalg.norm(response)))

    def _should_descend(self, family: Family, mus: list[float]) -> bool:
        """Tell whether plain GCV may yet have a minimum that can be trusted. `mus` descend from robust GCV's."""
        path = family.path(mus[-2:])
        if not path.gcv[1] < path.gcv[0]:
            return False
        mild = not self.one_norm and path.residual_dof[1] < 0.55 * family.rows
        return len(mus) <= (FAR_STEPS if mild else NEAR_STEPS)

    def sweep(self, family: Family, *, further: bool, wide: bool) -> Array:
        least, first, largest = self.limits()

        def usable(place: int) -> bool:
            if not least <= self.lattice(place) <= largest or too_deep(place):
                return False
            return self.rough_point(self.lattice(place)).found.converged

        def too_deep(place: int) -> bool:
            return not self.one_norm and place < start and work(place + 1) > DEEPEST * max(work(start), 25)

        @cache
        def score(place: int) -> float:
            return float(family.robust_gcv(family.path(self.lattice(place)))[0]) if usable(place) else np.inf

        def work(place: int) -> int:
            return self.rough_point(self.lattice(place)).found.work

        def descending(top: int, bottom: int) -> list[float]:
            return [self.lattice(place) for place in range(top, bottom - 1, -1)]

        best = start = self.place_of(first)
        if not usable(start):
            # A larger μ is nearly always easier. If it fails too, the warning will say so.
            best = start = start + self.per_decade // 2
            if not usable(start):
                return np.array([self.lattice(start)])
        for step in (-1, 1):
            while score(best + step) < score(best):
                best += step
        low, high = best - usable(best - 1), max(start, best + usable(best + 1))
        while further and low < best and self._should_descend(family, descending(best, low)) and usable(low - 1):
            low -= 1
        if wide:
            lowest, most = min(best - DRAWN_BELOW, low - 2), max(COSTLIEST * work(best), 2 * work(low))
            while low > lowest and work(low) <= most and usable(low - 1):
                low -= 1
            while high - best < DRAWN_ABOVE and usable(high + 1):
                high += 1
        return np.array(descending(high, low)[::-1])

    def estimate_noise_std(self, mu: float) -> float:
        """Estimate the noise in b from the residual, which holds the share tr (I − H)² / m of white noise."""
        point = self.rough_point(mu)
        left = len(self.b) - 2 * point.degrees.trace + point.degrees.square
        return point.rho / float(np.sqrt(max(left, 1.0)))

    def noise_in_solution(self, mu: float, deviation: float) -> float:
        return deviation * self.rough_point(mu).degrees.gain
