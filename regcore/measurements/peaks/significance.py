"""These χ² tests find which lobes of a solution the data require, and which valleys between them.

Their limits are rules of thumb, guarded by tests/measurements/test_peaks.py.
"""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from regcore._util.checks import Array
from regcore.core.solving.solution import Solution, get_request
from regcore.measurements.noise import Noise
from regcore.measurements.peaks.lobes import MOST_LOBES, Lobe, find_all_lobes, find_lobes
from regcore.measurements.peaks.refits import ConstrainedRefits

CHANCE = 9.0
"""An increase of χ² by less than this can be chance."""
AMONG_MANY = 4 * CHANCE
"""The same for a lobe that is too small to be listed otherwise. There are many such places for noise to fill."""
NEIGHBOURS = 3
"""The number of lobes on each side that are free to take over the work of those under test."""
WIDE = 1 / 6
"""The fraction of the grid beyond which an empty gap can keep two lobes from being joined."""
LOW = 0.1
"""The ratio of heights below which a lobe that is not required is never joined to a required one."""
TOPS, CLOSER_LOOKS = 5, 3
"""The number of places tried for a joint top in each round, and the number of rounds of refinement."""


class Verdict(NamedTuple):
    lobe: Lobe
    stray: bool
    """Whether the lobe is not required, and no neighbour would take over its area."""


def _square_effect(solution: Solution, x: Array, noise: Noise, lobe: Lobe) -> Array:
    """Return the square of what the lobe adds to each row of the fit, in variances of the noise."""
    part = np.zeros(len(x))
    part[lobe.cells] = lobe.height(x)
    return (get_request(solution).A @ part) ** 2 / max(noise.effective_std**2, 1e-300)


class _LobeTests:
    def __init__(self, solution: Solution, x: Array, noise: Noise, held: Solution | None = None) -> None:
        self.x, self.lobes = x, find_lobes(x)
        self._held = _LobeTests(held, x, noise) if held else None
        # Neighbouring lobes often share their window, and only the latest is worth its memory.
        self._refits = lru_cache(1)(lambda start, stop: ConstrainedRefits(solution, x, noise, slice(start, stop)))

    def _around(self, lobe: Lobe, among: Sequence[Lobe]) -> ConstrainedRefits:
        """Return the refits over a window that holds the lobe and its neighbours."""
        before = [other.start for other in among if other.sign == lobe.sign and other.stop <= lobe.start]
        after = [other.stop for other in among if other.sign == lobe.sign and other.start >= lobe.stop]
        start = before[-NEIGHBOURS] if len(before) > NEIGHBOURS else 0
        return self._refits(start, after[NEIGHBOURS - 1] if len(after) > NEIGHBOURS else len(self.x))

    def verdict(self, lobe: Lobe, among: Sequence[Lobe], chance: float = CHANCE) -> Verdict:
        """Test whether x = 0 over the lobe raises χ² beyond chance."""
        refits, cells = self._around(lobe, among), np.zeros(len(self.x), bool)
        cells[lobe.cells] = lobe.sign * self.x[lobe.cells] >= 0
        (least, areas), (misfit, other_areas) = refits.free, refits.without(cells)
        required = misfit - least > chance
        own, total = lobe.sign * areas[cells[refits.nodes]].sum(), areas.sum()
        if own < lobe.height(self.x).sum() / 2:
            # The free fit does without it as well, so only x itself shows what is at stake.
            own, total = lobe.height(self.x).sum(), self.x[refits.nodes[0] : refits.nodes[-1] + 1].sum()
        lost = lobe.sign * (total - other_areas.sum())
        confirmed = required and (not self._held or self._held.verdict(lobe, among, chance).lobe.required)
        return Verdict(replace(lobe, required=confirmed), stray=not required and bool(lost > own / 2))

    def dwarfed(self, left: Lobe, right: Lobe) -> bool:
        """Return whether one lobe is unrequired and so low that joining it would add a shelf to the required other."""
        low, high = sorted((left, right), key=lambda lobe: lobe.height(self.x).max())
        return high.required and not low.required and low.height(self.x).max() < LOW * high.height(self.x).max()

    def touch(self, left: Lobe, right: Lobe) -> bool:
        """Return whether x keeps its sign between two lobes, and has no wide, empty gap there."""
        between = left.sign * self.x[left.top : right.top + 1]
        filled = np.count_nonzero(left.height(self.x)) + np.count_nonzero(right.height(self.x))
        return bool(between.min() >= 0 and np.sum(between == 0) <= max(filled, WIDE * len(self.x)))

    def depth(self, left: Lobe, right: Lobe) -> float:
        """Return the depth of the valley, as a fraction of the lower top."""
        between = left.sign * self.x[left.top : right.top + 1]
        lower = min(left.height(self.x).max(), right.height(self.x).max())
        return float(1 - between.min() / lower)

    def join(self, left: Lobe, right: Lobe) -> Lobe | None:
        """Return the two lobes as one, or None where the data require the valley."""
        whole = Lobe(left.start, right.stop, left.sign, left.top, left.required or right.required)
        refits = self._around(whole, self.lobes)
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

    def merge(self, lobes: list[Lobe]) -> list[Lobe]:
        """Join lobes of one sign across each valley that the data do not require, the shallowest first."""
        kept: set[tuple[Lobe, Lobe]] = set()

        def is_candidate(pair: tuple[Lobe, Lobe]) -> bool:
            return pair not in kept and self.touch(*pair) and not self.dwarfed(*pair)

        while pairs := list(filter(is_candidate, pairwise(lobes))):
            left, right = min(pairs, key=lambda pair: (self.depth(*pair), pair[1].top - pair[0].top))
            if whole := self.join(left, right):
                lobes = [whole if lobe == left else lobe for lobe in lobes if lobe != right]
            else:
                kept.add((left, right))
        return lobes


def _find_small_required(tests: _LobeTests, solution: Solution, noise: Noise, listed: list[Lobe]) -> list[Lobe]:
    """Return the lobes that the data require, although their share of x is too small for them to be listed."""
    x, tops = tests.x, sorted(lobe.top for lobe in listed)
    small = [
        lobe
        for lobe in find_all_lobes(x)
        if not any(
            other.sign == lobe.sign and other.start <= lobe.top < other.stop for other in (*listed, *tests.lobes)
        )
    ]
    # Most do too little to the fit to need a test.
    weighty = [
        lobe for lobe in small[: MOST_LOBES - len(listed)] if _square_effect(solution, x, noise, lobe).sum() > CHANCE
    ]
    runs = groupby(weighty, lambda lobe: (lobe.sign, bisect(tops, lobe.top)))
    merged = [lobe for _, run in runs for lobe in tests.merge(list(run))]
    # A plateau that is lower than the noise is the error of a baseline.
    seen = [lobe for lobe in merged if _square_effect(solution, x, noise, lobe).max() > CHANCE]
    return [lobe for lobe in seen if tests.verdict(lobe, tests.lobes, AMONG_MANY).lobe.required]


def classify_lobes(solution: Solution, x: Array, noise: Noise, held: Solution | None = None) -> list[Lobe]:
    """Return the lobes of x in the order of t, joined across needless valleys and marked as required or not.

    `held` is a solution with its baseline held. If it is given, its problem must require a lobe too.
    """
    tests, found = _LobeTests(solution, x, noise, held), []
    for sign in (1, -1):
        verdicts = [tests.verdict(lobe, tests.lobes) for lobe in tests.lobes if lobe.sign == sign]
        single = [lobe for lobe, stray in verdicts if not stray]
        merged, firm = tests.merge(single), [lobe for lobe in single if lobe.required]
        found += [lobe if lobe in single else tests.verdict(lobe, firm).lobe for lobe in merged]
        strays = [lobe for lobe, stray in verdicts if stray]
        found += [lobe for lobe in strays if not any(other.start <= lobe.top < other.stop for other in merged)]
    found += _find_small_required(tests, solution, noise, found)
    return sorted(found, key=lambda lobe: lobe.top)
