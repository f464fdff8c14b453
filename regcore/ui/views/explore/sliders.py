"""This module builds Explore's sliders, and decides which of them get precomputed frames."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from regcore._util.formats import number, short_number
from regcore.core.factorizations.methods import BUILDERS, SHOWN_METHODS
from regcore.core.solving.solution import check_against
from regcore.plots.inside import with_resolution
from regcore.plots.scene import Scene
from regcore.studies.inside import vector_count
from regcore.studies.lab import Lab, Run
from regcore.studies.setup import Setup
from regcore.ui.board.parts import Content, FrameSource, Slider
from regcore.ui.views.explore.content import State, grid_index, make_content
from regcore.ui.views.links.choices import MOST_SEEDS
from regcore.ui.views.links.explore import MOST_PATTERNS
from regcore.ui.views.readouts import make_scene, nearest, parameter_slider

FINE_NOISES = tuple(float(f"{step}e{power}") for power in range(-5, -1) for step in (1, 2, 3, 5))
NOISES = (0.0, 1e-10, 1e-9, 1e-8, 1e-7, 3e-7, 1e-6, 3e-6, *FINE_NOISES, 0.1)
SAMPLES = (*range(1, 11), 12, 14, 17, 20, 25, 30, 40, 50, 70, 100, 150, 200, 300, 450, 600, 1000, 1500)
DRAWS = 20
"""The number of noise draws that the play button runs through."""
EXACT = ("cgsvd", "csvd")
ALL_STOPS_UP_TO, SOME_STOPS_UP_TO = 1500, 3000
"""Rules of thumb for n. Above the first, sliders have half their stops. Above the second, they apply on release."""
WIDE_LIVE_ENTRIES = 4_000_000
"""A wide A has frames up to this many entries. Like the sizes above, it keeps them to a few seconds."""
NEW_MATRICES_UP_TO, LEAN_FROM = 600, 1100
"""Rules of thumb for n. Above the first, a slider that changes A has no frames. Above the second, a saved page has half
the stops.
"""
SLOWEST_STOP, SLOWEST_SAVED_STOP = 0.4, 1.0
"""Rules of thumb for the seconds that one frame may take, in the app and in a saved page.

The first counts the methods that iterate anew for each b. The second counts the randomized ones too.
"""


def _around(value: float) -> list[float]:
    """Return stops over three decades, with the sign of `value`. All values in those decades get the same stops."""
    first = -2 + 3 * math.floor((math.log10(abs(value)) + 2 + 1e-9) / 3) if value else -2
    stops = [float(f"{step}e{power}") for power in range(first, first + 3) for step in (1, 1.5, 2, 2.5, 3, 5, 7)]
    return sorted(-stop if value < 0 else stop for stop in stops)


class Sliders:
    """This class builds the sliders for one state.

    `live` says whether their frames are precomputed, and `sparing` whether every other stop is dropped.
    """

    def __init__(self, lab: Lab, state: State, runs: Mapping[str, Run]) -> None:
        self.lab, self.state, self.runs = lab, state, runs
        n, iterating = state.setup.size, [run.seconds for method, run in runs.items() if method not in BUILDERS]
        complete = len(runs) == len(state.methods)
        small = n <= SOME_STOPS_UP_TO or (
            state.setup.works_on_rows and math.prod(state.setup.shape) <= WIDE_LIVE_ENTRIES
        )
        self.live = complete and small and sum(iterating) <= SLOWEST_STOP
        if state.pace == "patient":
            again = [
                run.seconds
                for method, run in runs.items()
                if method not in BUILDERS or SHOWN_METHODS[method].randomized
            ]
            self.live |= sum(again) <= SLOWEST_SAVED_STOP
        # A saved page should stay small.
        lean = state.pace == "hurried" or (state.pace == "patient" and (state.view != "overview" or n > LEAN_FROM))
        work = math.isqrt(math.prod(state.setup.shape)) if state.setup.grid else n
        self.sparing = self.live and (work > ALL_STOPS_UP_TO or bool(iterating) or lean)

    def _run(self, setup: Setup, method: str) -> Run:
        """Solve `setup` by one method, reusing the current run or its factorization where possible."""
        now = self.state.setup
        if setup.normalized_for(method) == now.normalized_for(method):
            return self.runs[method]
        if setup.factorization_key(method) == now.factorization_key(method):
            return self.runs[method].prepared.run(setup)
        return self.lab.prepare(setup, method, retimed=False).run(setup)

    def _track(self, at: Callable[[Any], State], stops: Sequence[Any]) -> FrameSource | None:
        """Return the track that shows the state `at(stop)` at each stop, or None if frames would be too slow."""

        def content(stop: Any) -> Content:
            state = at(stop)
            runs = {method: self._run(state.setup, method) for method in state.methods}
            if exact := next((run for method, run in runs.items() if method in EXACT), None):
                runs = {
                    method: replace(run, solution=check_against(run.solution, exact.solution))
                    if run.solution.samples
                    else run
                    for method, run in runs.items()
                }
            return make_content(state, make_scene(state.setup, runs, is_frame=True), runs)

        # The key leaves out where the slider is now, so its frames stay valid when it is released.
        key = replace(at(stops[0]), pace="usual"), *(pin.text for pin in self.state.pins)
        return FrameSource(key, content) if self.live else None

    def _with(self, name: str) -> Callable[[Any], State]:
        """Return a function that maps a value to the current state with the setting `name` replaced by it."""
        return lambda value: replace(self.state, setup=replace(self.state.setup, **{name: value}))

    def _thinned(self, stops: Sequence[Any]) -> Sequence[Any]:
        return stops[::2] if self.sparing else stops

    def _slider(
        self, stops: Sequence[Any], current: float, show: Callable[[Any], str], at: Callable[[Any], State], **rest: Any
    ) -> Slider:
        labels, track = [show(stop) for stop in stops], self._track(at, stops)
        return Slider(
            stops=stops, labels=labels, position=nearest(stops, current), value=show(current), track=track, **rest
        )

    def noise(self) -> list[Slider]:
        """Return the slider for the noise level and, where possible, the play button for the noise draws."""
        setup, draws = self.state.setup, self._with("draw")
        names = {"name": "noise", "symbol": "δ", "label": "Noise level δ", "help": "The noise, relative to b."}
        level = self._slider(self._thinned(NOISES), setup.noise, short_number, self._with("noise"), **names)
        if not self.live or not setup.noise:
            return [level]
        count = DRAWS // 2 if self.sparing else DRAWS
        first = min(setup.draw - setup.draw % count, MOST_SEEDS - count)
        stops = tuple(range(first, first + count))
        names = {"name": "draw", "symbol": "draws", "label": "Noise draws", "beside": "noise"}
        return [level, self._slider(stops, setup.draw, "draw {}".format, draws, **names)]

    def samples(self) -> list[Slider]:
        """Return the slider for the sketch size l, if any method is randomized."""
        setup = self.state.setup
        if not any(SHOWN_METHODS[method].randomized for method in self.state.methods):
            return []
        usual = 450 if setup.grid else 150
        most = min(*setup.shape, usual if setup.samples <= usual else 1.5 * setup.samples)
        stops = [l for l in SAMPLES if l <= most and not replace(setup, samples=l).refusal("rsvd")]
        if setup.grid:
            # A picture takes tens of samples, and a wide A ends at its number of rows.
            stops = sorted(
                {*(l for l in stops if l in (1, 2, 5, 10) or l > 12), *([most] if most == min(setup.shape) else [])}
            )
        names = {"name": "l", "symbol": "l", "label": "Samples l", "help": "The size of the random sketch."}
        return [
            self._slider(
                stops if setup.grid else self._thinned(stops), setup.samples, str, self._with("samples"), **names
            )
        ]

    def options(self) -> list[Slider]:
        """Return the sliders for the problem's options. Each stop is a new A, so only small problems get frames."""
        setup, sliders = self.state.setup, []
        for name, option in setup.entry.options.items():
            if not option.dragged:
                continue
            value = dict(setup.options)[name]

            def at(stop: float, name: str = name) -> State:
                return replace(self.state, setup=replace(setup, options=((name, stop),)))

            names = {"name": name, "symbol": option.label, "label": f"The letter {option.label}", "help": option.help}
            slider = self._slider(self._thinned(_around(value)), value, "{:g}".format, at, **names)
            sliders.append(slider if setup.size <= NEW_MATRICES_UP_TO else replace(slider, track=None))
        return sliders

    def slices(self) -> list[Slider]:
        """Return the sliders that move the two slices of a volume, with a stop for each layer or row, up to 26."""
        state, sliders = self.state, []
        view = state.pictures.view(state.setup)
        for name, symbol, axis in (("slice_depth", "layer", 2), ("slice_row", "row", 0)):
            stops = tuple(round(percent) for percent in np.linspace(0, 100, min(view.shape[axis], 26)))

            def at(percent: int, name: str = name) -> State:
                moved: dict[str, Any] = {name: percent}
                return replace(state, pictures=replace(state.pictures, **moved))

            def count(percent: int, axis: int = axis) -> str:
                return str(view.index(axis, percent) + 1)

            names = {"name": name, "symbol": symbol, "label": f"The {symbol} in view", "below_row": 0, "typed": False}
            sliders.append(self._slider(stops, getattr(state.pictures, name), count, at, **names))
        return sliders

    def inside(self, scene: Scene) -> list[Slider]:
        """Return the sliders of "Inside A", which choose the singular vectors and the resolution function."""
        state, problem = self.state, next(iter(self.runs.values())).problem
        count = min(MOST_PATTERNS, max(1, *(vector_count(item.spectral) for item in scene.shown)))
        common: dict[str, Any] = {"below_row": 0, "typed": False}

        def t_at(place: int) -> str:
            return number(float(problem.t[grid_index(problem, place)]), 2)

        pattern = common | {"name": "i", "symbol": "i", "label": "Pattern i"}
        place = common | {"name": "t", "symbol": "t", "label": "Place t"}
        sliders = [
            self._slider(
                tuple(range(1, count + 1)), state.pattern, str, lambda i: replace(state, pattern=i), **pattern
            ),
            self._slider(
                self._thinned(tuple(range(0, 101, 5))), state.place, t_at, lambda at: replace(state, place=at), **place
            ),
        ]
        return sliders if with_resolution(scene) and not state.setup.grid else sliders[:1]


def make_sliders(lab: Lab, state: State, runs: Mapping[str, Run], scene: Scene) -> list[Slider]:
    sliders = Sliders(lab, state, runs)
    parameter = parameter_slider(scene, by_hand=state.setup.parameter is not None)
    slices = sliders.slices() if len(state.setup.grid) == 3 else []
    inside = sliders.inside(scene) if state.matrix else []
    return [parameter, *sliders.noise(), *sliders.samples(), *sliders.options(), *slices, *inside]
