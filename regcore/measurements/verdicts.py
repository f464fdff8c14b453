"""Which lobes of a solution the data require, and which valleys between them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from regcore.checks import Array
from regcore.measurements.lobes import Lobe, lobes_of
from regcore.measurements.noise import Noise
from regcore.measurements.refits import Refits
from regcore.solving.solution import Solution

CHANCE = 9.0
"""An increase of χ² by less than this can be chance."""
NEIGHBOURS = 3
"""On each side, so many lobes are free to take over the work of those on trial."""
WIDE = 1 / 6
"""Of the grid."""
TOPS, CLOSER_LOOKS = 5, 3


class _Trials:
    def __init__(self, solution: Solution, x: Array, noise: Noise) -> None:
        self.solution, self.x, self.noise, self.lobes = solution, x, noise, lobes_of(x)
        self._latest: tuple[slice, Refits, tuple[float, Array]] | None = None

    def _around(self, lobe: Lobe) -> tuple[Refits, tuple[float, Array]]:
        """The refits near a lobe, and the one among them that is free."""
        before = [other.start for other in self.lobes if other.sign == lobe.sign and other.stop <= lobe.start]
        after = [other.stop for other in self.lobes if other.sign == lobe.sign and other.start >= lobe.stop]
        start = before[-NEIGHBOURS] if len(before) > NEIGHBOURS else 0
        window = slice(start, after[NEIGHBOURS - 1] if len(after) > NEIGHBOURS else len(self.x))
        if self._latest is None or self._latest[0] != window:
            refits = Refits(self.solution, self.x, self.noise, window)
            self._latest = window, refits, refits.without(np.zeros(len(self.x), bool))
        return self._latest[1:]

    def judged(self, lobe: Lobe) -> tuple[Lobe, bool]:
        """With its verdict, and whether it is a stray: not required, and no neighbour would take over its area."""
        refits, (least, areas) = self._around(lobe)
        cells = np.zeros(len(self.x), bool)
        cells[lobe.cells] = lobe.sign * self.x[lobe.cells] >= 0
        misfit, other_areas = refits.without(cells)
        required = misfit - least > CHANCE
        own, total = lobe.sign * areas[cells[refits.nodes]].sum(), areas.sum()
        if own < lobe.height(self.x).sum() / 2:
            # The free fit does without it as well, so only x itself shows what is at stake.
            own, total = lobe.height(self.x).sum(), self.x[refits.nodes[0] : refits.nodes[-1] + 1].sum()
        lost = lobe.sign * (total - other_areas.sum())
        return replace(lobe, required=required), not required and bool(lost > own / 2)

    def touch(self, left: Lobe, right: Lobe) -> bool:
        """Whether x keeps its sign between them, and has no wide, empty ground there."""
        between = left.sign * self.x[left.top : right.top + 1]
        filled = np.count_nonzero(left.height(self.x)) + np.count_nonzero(right.height(self.x))
        return bool(between.min() >= 0 and np.sum(between == 0) <= max(filled, WIDE * len(self.x)))

    def depth(self, left: Lobe, right: Lobe) -> float:
        """Of the valley, as a fraction of the lower top."""
        between = left.sign * self.x[left.top : right.top + 1]
        lower = min(left.height(self.x).max(), right.height(self.x).max())
        return float(1 - between.min() / lower)

    def joined(self, left: Lobe, right: Lobe) -> Lobe | None:
        """The two as one, or None where the data require the valley."""
        whole = Lobe(left.start, right.stop, left.sign, left.top)
        refits, _ = self._around(whole)
        allowed = refits.with_one_top_each([left, right]) + CHANCE
        misfits: dict[int, float] = {}
        low, high = left.top, right.top
        for _look in range(CLOSER_LOOKS):
            for top in np.linspace(low, high, TOPS).round().astype(int).tolist():
                if top not in misfits:
                    misfits[top] = refits.with_one_top_each([replace(whole, top=top)])
            best = min(misfits, key=misfits.__getitem__)
            if misfits[best] < allowed:
                return replace(whole, top=best)
            reach = (high - low) / (TOPS - 1)
            low, high = max(round(best - reach), left.top), min(round(best + reach), right.top)
        return None

    def merged(self, lobes: list[Lobe]) -> list[Lobe]:
        """For lobes of one sign. The shallowest valley is tried first."""
        kept: set[tuple[Lobe, Lobe]] = set()
        while pairs := [pair for pair in pairwise(lobes) if pair not in kept and self.touch(*pair)]:
            left, right = min(pairs, key=lambda pair: (self.depth(*pair), pair[1].top - pair[0].top))
            if whole := self.joined(left, right):
                lobes = [whole if lobe == left else lobe for lobe in lobes if lobe != right]
            else:
                kept.add((left, right))
        return lobes


def judged_lobes(solution: Solution, x: Array, noise: Noise) -> list[Lobe]:
    """The lobes of x in the order of t, joined where the data do not require the valley, each with its verdict."""
    trials, found = _Trials(solution, x, noise), []
    for sign in (1, -1):
        verdicts = dict(trials.judged(lobe) for lobe in trials.lobes if lobe.sign == sign)
        merged = trials.merged([lobe for lobe, stray in verdicts.items() if not stray])
        found += [lobe if lobe in verdicts else trials.judged(lobe)[0] for lobe in merged]
        strays = [lobe for lobe, stray in verdicts.items() if stray]
        found += [lobe for lobe in strays if not any(other.start <= lobe.top < other.stop for other in merged)]
    return sorted(found, key=lambda lobe: lobe.top)
