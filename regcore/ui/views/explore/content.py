"""This module builds the charts, the table and the warnings that Explore shows for one setup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from regcore._util.formats import duration
from regcore.core.solving.rules import DEFAULT_RULE, RULES
from regcore.plots.chart import Chart, Trace, line
from regcore.plots.inside import pair_charts, resolution_chart, with_resolution
from regcore.plots.parameters import choice_charts, error_chart
from regcore.plots.scene import Scene
from regcore.plots.solutions import fit_chart, solution_chart
from regcore.plots.spectra import filter_chart, picard_chart, spectrum_chart
from regcore.plots.style import METHOD_STYLES, pin_style
from regcore.problems.problem import Problem
from regcore.studies.lab import Run
from regcore.studies.setup import Setup
from regcore.ui.board.parts import Button, Content, Line, Readout, Row
from regcore.ui.views.explore.pictures import Pictures, data_picture, pattern_pictures, solution_pictures
from regcore.ui.views.explore.pins import Pin
from regcore.ui.views.links.fields import Values
from regcore.ui.views.links.pins import MOST_PINS
from regcore.ui.views.readouts import list_warnings, make_readout, number_cells, picked


@dataclass(frozen=True)
class State:
    """The state holds everything that determines what Explore shows."""

    setup: Setup
    methods: tuple[str, ...]
    view: str
    pattern: int
    """The index i of the singular vectors in view, counted from 1."""
    place: int
    """The point at which the resolution function is taken, in percent of the grid."""
    pins: tuple[Pin, ...] = field(repr=False)
    matrix: Chart | None = field(repr=False)
    """The picture of A in the view "Inside A", or None in the other views."""
    pace: Literal["hurried", "usual", "patient"] = "usual"
    """How much to precompute for the sliders.

    A crowded server is "hurried", and halves their stops. A saved page is "patient", and waits longer for frames
    because a slider without them would be left out.
    """
    pictures: Pictures = field(default_factory=Pictures)

    @classmethod
    def from_link(
        cls, values: Values, setup: Setup, methods: Sequence[str], pins: Sequence[Pin], matrix: Chart | None
    ) -> "State":
        pictures = Pictures(values["show"], values["slice_depth"], values["slice_row"])
        return cls(
            setup, tuple(methods), values["view"], values["i"], values["t"], tuple(pins), matrix, pictures=pictures
        )


def grid_index(problem: Problem, place: int) -> int:
    """Return the index of the grid point that lies `place` percent along the grid."""
    return round(place / 100 * (len(problem.t) - 1))


def _behind(state: State, scene: Scene, problem: Problem) -> list[Trace]:
    """Return the background curves: the pins, and Tikhonov's solution if a variant of his problem is being solved."""
    traces = [
        line(pin.result.t, pin.result.x, pin_style(pin.result.method, place), meta=f"pin {place + 1}")
        for place, pin in enumerate(state.pins)
    ]
    if state.setup.variant:
        plain = scene.shown[0].family.tikhonov
        x = plain.solutions(RULES[DEFAULT_RULE].pick(plain).parameter)[:, 0]
        traces.append(line(problem.t, x, replace(METHOD_STYLES["cgsvd"], dash="5px,4px", width=1.4), "Tikhonov"))
    return traces


def _diagnostics(scene: Scene, problem: Problem) -> list[Chart]:
    charts = [picard_chart(scene), filter_chart(scene)] if scene.spectral else []
    return [*charts, error_chart(scene, problem.x)] if problem.x is not None and problem.x.any() else charts


def _picture_rows(state: State, scene: Scene, problem: Problem) -> list[Row]:
    """Return the rows for a map or a volume. One other chart joins the pictures while they leave room for it."""
    setup = state.setup
    pictures = solution_pictures(setup, state.pictures, scene, problem, state.pins)
    if state.matrix:
        beside, below = [state.matrix], pattern_pictures(setup, state.pictures, scene, state.pattern)
    elif state.view == "overview":
        beside, below = [spectrum_chart(scene)] if scene.spectral else [], choice_charts(scene)
    else:
        beside, below = [fit_chart(scene, problem.s)], _diagnostics(scene, problem)
        if setup.data_grid:
            beside, pictures = (
                [],
                pictures + [data_picture(setup, scene, problem)] * ("data" not in state.pictures.show),
            )
    if len(pictures) > 3:
        beside, below = [], beside + below
    top = Row([*pictures, *beside], 290, [1] * len(pictures) + [1.5], least_width=150)
    return [top, Row(below, 220, least_width=150 if state.matrix else 250)]


def _rows(state: State, scene: Scene, problem: Problem) -> list[Row]:
    """Return the rows of charts for the chosen view."""
    if state.setup.grid:
        return _picture_rows(state, scene, problem)
    log_t = state.setup.entry.log_t
    solution = solution_chart(scene, problem.t, problem.x, log_t=log_t, behind=_behind(state, scene, problem))
    if state.view == "overview":
        top = [solution, spectrum_chart(scene)] if scene.spectral else [solution]
        return [Row(top, 270, (1.7, 1)), Row(choice_charts(scene), 240)]
    if state.matrix:
        below = pair_charts(scene, problem, state.pattern, log_t=log_t)
        if with_resolution(scene):
            below.append(resolution_chart(scene, problem, grid_index(problem, state.place), log_t=log_t))
        return [Row([solution, state.matrix], 260, (2.05, 1)), Row(below, 240)]
    return [Row([solution, fit_chart(scene, problem.s)], 270), Row(_diagnostics(scene, problem), 240)]


def _pin_lines(state: State, *, known: bool) -> Sequence[Line]:
    """Return a table row for each pin. `known` says whether the table has a column for the error."""
    lines = []
    for place, pin in enumerate(state.pins):
        result = pin.result
        numbers = number_cells(result.parameter, result.error, result.residual_norm, known=known)
        cells = [pin.label(state.setup), *numbers, duration(result.seconds)]
        remove = Button("Unpin", "Remove this pin", "unpin", pin.text)
        lines.append(
            Line(cells, pin_style(result.method, place), button=remove, doubtful=bool(result.warnings), faint=True)
        )
    return lines


def _readout(state: State, scene: Scene, runs: Mapping[str, Run]) -> Readout:
    """Return the table of the methods and the pins, with their Pin and Unpin buttons."""
    readout, lines = make_readout(state.setup, scene, runs, state.methods), []
    for method, own in zip(state.methods, readout.lines, strict=True):
        pin = Button("Pin", f"Keep {own.cells[0]}'s result, to compare with the next", "pin", method)
        lines.append(replace(own, button=pin) if method in runs and len(state.pins) < MOST_PINS else own)
    return replace(readout, lines=[*lines, *_pin_lines(state, known="Relative error" in readout.header)])


def make_content(state: State, scene: Scene, runs: Mapping[str, Run]) -> Content:
    rows = _rows(state, scene, next(iter(runs.values())).problem)
    return Content(rows, _readout(state, scene, runs), list_warnings(scene), picked=picked(scene))
