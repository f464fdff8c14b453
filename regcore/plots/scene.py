"""Group the solutions that are shown together, and choose the range of parameters to show."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.factorizations.methods import SHOWN_METHODS
from regcore.core.families.family import Family
from regcore.core.families.spectral import SpectralFamily, as_spectral
from regcore.core.solving.criteria import gcv
from regcore.core.solving.curves import Components, RegularizationPath
from regcore.core.solving.rules import ALL_RULES, DEFAULT_RULE
from regcore.core.solving.solution import Solution, get_family, get_parameter, get_request, get_variant
from regcore.plots.style import METHOD_STYLES, Style

STOPS = 81
"""The number of positions that the slider for μ or k aims at, a rule of thumb."""
CURVE_POINTS = 200
REACH = 1e4
"""Curves run this factor beyond the chosen μ on both sides."""


@dataclass(frozen=True)
class ShownSolution:
    """This holds one solution of a scene, and caches the curves that are drawn for it."""

    solution: Solution
    family: Family
    label: str
    pick: float
    """The rule's choice, which differs from the solution's parameter where that was set by hand."""
    _paths: dict[bytes, RegularizationPath] = field(default_factory=dict, repr=False)
    _values: dict[tuple[str, bytes], Array] = field(default_factory=dict, repr=False)

    def path(self, parameters: Array) -> RegularizationPath:
        """Return the solution's path over these parameters. It is cached, since several charts draw the same one."""
        if (key := parameters.tobytes()) not in self._paths:
            self._paths[key] = self.solution.path(parameters)
        return self._paths[key]

    def values(self, rule: str, parameters: Array) -> Array:
        """Return a rule's criterion at these parameters."""
        if (curve := ALL_RULES[rule].curve) is gcv:
            return self.path(parameters).gcv
        if (key := (rule, parameters.tobytes())) not in self._values:
            self._values[key] = curve(self.family, self.family.path(parameters))
        return self._values[key]

    @lazy
    def components(self) -> Components:
        return self.solution.components()

    @property
    def spectral(self) -> SpectralFamily:
        """The family if it has singular vectors, and otherwise Tikhonov's family for the same data."""
        return as_spectral(self.family)

    @property
    def parameter(self) -> float:
        return get_parameter(self.solution)

    @property
    def style(self) -> Style:
        return METHOD_STYLES[get_variant(self.solution)]


def _extent(stops: Array) -> float:
    """Return a sort key that is least for the slider positions that the most limited family gives."""
    return float(stops[-1] / stops[0] if stops[0] > 0 else -stops[-1])


class Scene:
    """A scene holds solutions of one problem that are drawn together.

    With `live`, charts also hold their state at each of `stops`, for a slider to run through.

    With `is_frame`, the scene is itself one frame of some other slider, and has fewer points on its curves.
    """

    def __init__(
        self,
        solutions: Sequence[Solution],
        *,
        labels: Sequence[str] = (),
        rule: str | None = None,
        noise_norm: float | None = None,
        live: bool = False,
        is_frame: bool = False,
    ) -> None:
        if not solutions or len({solution.filter for solution in solutions}) > 1:
            raise ValueError("Give at least one solution, and only solutions with the same filter.")
        self.rule = rule or solutions[0].rule or get_family(solutions[0]).default_rule
        self.noise_norm, self.live, self.is_frame = noise_norm, live, is_frame
        labels = labels or [SHOWN_METHODS[get_variant(solution)].label for solution in solutions]
        self.shown = [self._shown(solution, label) for solution, label in zip(solutions, labels, strict=True)]
        self.filter = self.shown[0].family.filter
        self._curves: dict[int, Array] = {}
        self._frames: dict[int, Array] = {}

    def _shown(self, solution: Solution, label: str) -> ShownSolution:
        family, rule, pick = get_family(solution).widened(), ALL_RULES[self.rule], get_parameter(solution)
        if solution.rule != self.rule and (self.noise_norm is not None or not rule.needs_noise):
            request = replace(get_request(solution), parameter=None, rule=self.rule, noise_norm=self.noise_norm)
            pick = request.pick(family).parameter
        return ShownSolution(solution, family, label, pick)

    @property
    def spectral(self) -> bool:
        """Whether the solutions are filters on singular vectors, so that charts of those mean something."""
        return all(item.family is item.spectral for item in self.shown)

    @lazy
    def _ends(self) -> tuple[float, float]:
        """The least and the greatest parameter to show."""
        # Robust GCV's pick keeps the sensible region in view when the rule in use has failed.
        picks = [item.pick for item in self.shown]
        if self.rule != DEFAULT_RULE:
            picks += [ALL_RULES[DEFAULT_RULE].pick(item.family).parameter for item in self.shown]
        grids, current = [item.family.grid for item in self.shown], [item.parameter for item in self.shown]
        if self.filter.discrete:
            return 0, max(1, *current, min(max(grid[-1] for grid in grids), max(30, 3 * max(picks))))
        low = max(min(picks) / REACH, min(grid[0] for grid in grids) * 1e3)
        high = min(max(picks) * REACH, max(grid[-1] for grid in grids))
        positive = [p for p in (*picks, *current) if p > 0] or [high]
        return min(low, *positive), max(high, *positive)

    @lazy
    def stops(self) -> Array:
        """The slider's positions, from the family with the shortest reach.

        They are rounded, so that a label is exactly the μ of its curves.
        """
        stops = min((item.family.spaced(*self._ends, STOPS) for item in self.shown), key=_extent)
        return stops if self.filter.discrete else np.unique([float(f"{mu:.3g}") for mu in stops])

    def curve(self, item: ShownSolution) -> Array:
        """Return the parameters at which to draw a curve, including those of its own marks."""
        if id(item) not in self._curves:
            spaced = item.family.spaced(*self._ends, CURVE_POINTS // 2 if self.is_frame else CURVE_POINTS)
            parameters = np.union1d(spaced, [item.pick, item.parameter])
            if self.filter.discrete:
                self._curves[id(item)] = parameters[parameters <= item.family.grid[-1]].astype(int)
            else:
                self._curves[id(item)] = parameters[parameters > 0]
        return self._curves[id(item)]

    def stops_of(self, item: ShownSolution) -> Array:
        """Return the slider's positions, with k capped at this solution's largest."""
        return np.minimum(self.stops, item.family.grid[-1]) if self.filter.discrete else self.stops

    def frames(self, item: ShownSolution) -> Array:
        """Return the solution at each stop, one a row."""
        if id(item) not in self._frames:
            self._frames[id(item)] = get_request(item.solution).with_guess(item.family.solutions(self.stops).T)
        return self._frames[id(item)]
