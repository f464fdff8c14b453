"""A board of solved methods, with their headline numbers, their warnings and the slider for μ or k."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np

from pages.board.board import Line, Readout, Row, Slider, board
from pages.state.settings import Settings
from pages.views.controls import parameter_name
from pages.work.runs import Runs
from regcore.distance import distance
from regcore.factorizations.methods import METHODS
from regcore.formats import duration, number, percent
from regcore.plots.scene import Scene, Shown
from regcore.plots.style import METHOD_STYLES
from regcore.solving.rules import RULES
from regcore.studies.lab import Run
from regcore.studies.setup import Experiment


def merged_warnings(sources: Iterable[tuple[str, Sequence[str]]]) -> list[str]:
    """Each sentence once, after all who say it."""
    speakers: dict[str, list[str]] = {}
    for speaker, warnings in sources:
        for warning in warnings:
            speakers.setdefault(warning, []).append(speaker)
    return [f"{', '.join(names)}: {warning}" for warning, names in speakers.items()]


def solved(work: Runs, *, live: bool) -> tuple[dict[str, Run], Scene]:
    setup = work.setup
    runs = work.ready
    noise_norm = setup.noise_norm(next(iter(runs.values())).problem)
    return runs, Scene([run.solution for run in runs.values()], rule=setup.rule, noise_norm=noise_norm, live=live)


def _line(scene: Scene, item: Shown, run: Run) -> Line:
    def cells(parameter: float, error: float | None, residual: float) -> list[str]:
        known = [] if run.error is None else [percent(error)]
        return [item.label, number(parameter), *known, number(residual)]

    steps = []
    if scene.live:
        stops = scene.stops_of(item)
        errors = [distance(x, run.problem.x) for x in scene.frames(item)]
        steps = [cells(*step) for step in zip(stops.tolist(), errors, item.family.path(stops).rho, strict=True)]
    return Line(
        [*cells(item.parameter, run.error, run.solution.residual_norm), duration(run.seconds)], item.style, steps
    )


def _slider(scene: Scene, setup: Experiment) -> Slider:
    symbol, rule, stops = setup.symbol, RULES[setup.rule].label, scene.stops.tolist()
    current = scene.shown[0].parameter
    by_hand = setup.parameter is not None
    return Slider(
        symbol,
        stops,
        [number(stop) for stop in stops],
        int(np.argmin(np.abs(scene.stops - current))),
        f"{symbol} = {number(setup.parameter)}, by hand" if by_hand else f"{symbol} chosen by {rule}",
        ", by hand" if scene.live else ": let go to apply",
        f"Back to {rule}" if by_hand else "",
    )


def live_board(settings: Settings, work: Runs, runs: Mapping[str, Run], scene: Scene, rows: Sequence[Row]) -> None:
    setup, name = work.setup, parameter_name(settings)
    lines = {method: _line(scene, item, run) for (method, run), item in zip(runs.items(), scene.shown, strict=True)}
    lines |= {method: Line([METHODS[method].label, "computing…"], METHOD_STYLES[method]) for method in work.pending}
    known = [] if next(iter(runs.values())).error is None else ["Relative error"]
    readout = Readout(["Method", setup.symbol, *known, "‖Ax − b‖", "Time"], [lines[m] for m in work.wanted])
    warnings = merged_warnings(
        (f"{item.label} at {setup.symbol} = {number(item.parameter)}", item.solution.warnings) for item in scene.shown
    )

    def slid(value: object) -> None:
        with suppress(ValueError):
            settings.change(**{name: None if value is None else settings.fields[name].parse(str(value))})

    board("live", rows, readout=readout, warnings=warnings, slider=_slider(scene, setup), on_slide=slid)
