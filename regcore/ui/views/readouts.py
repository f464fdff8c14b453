"""This module builds the table and the warnings of solved methods, and the slider for their μ or k."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from regcore._util.distance import distance
from regcore._util.formats import duration, number, percent
from regcore.core.solving.rules import ALL_RULES
from regcore.plots.scene import Scene, ShownSolution
from regcore.plots.style import METHOD_STYLES
from regcore.studies.lab import Run
from regcore.studies.setup import Experiment
from regcore.ui.board.parts import Line, Readout, Slider
from regcore.ui.views.wording import word_for_page

NO_COMPONENTS = "This solution is no filter on singular vectors, so the charts of those are left out."
NO_EXACT_SOLUTION = "No exact solution of this problem is known, so there is no error to report."


def merge_warnings(sources: Iterable[tuple[str, Sequence[str]]]) -> list[str]:
    """Return each distinct warning once, prefixed with the labels of all the sources that gave it."""
    speakers: dict[str, list[str]] = {}
    for speaker, warnings in sources:
        for warning in warnings:
            speakers.setdefault(word_for_page(warning), []).append(speaker)
    return [f"{', '.join(names)}: {warning}" for warning, names in speakers.items()]


def make_scene(setup: Experiment, runs: Mapping[str, Run], *, live: bool = False, is_frame: bool = False) -> Scene:
    """Collect the solutions of the runs in a `Scene`, from which the charts are drawn."""
    noise_norm = setup.noise_norm(next(iter(runs.values())).problem)
    solutions = [run.solution for run in runs.values()]
    rule, labels = setup.normalized_for(next(iter(runs))).rule, [setup.label(method) for method in runs]
    return Scene(solutions, labels=labels, rule=rule, noise_norm=noise_norm, live=live, is_frame=is_frame)


def list_warnings(scene: Scene) -> list[str]:
    symbol = scene.filter.symbol
    return merge_warnings(
        (f"{item.label} at {symbol} = {number(item.parameter)}", item.solution.warnings) for item in scene.shown
    )


def number_cells(parameter: float, error: float | None, residual: float, *, known: bool) -> list[str]:
    """Format the parameter, the error if the true solution is `known`, and the residual norm as table cells."""
    if known:
        return [number(parameter), percent(error), number(residual)]
    return [number(parameter), number(residual)]


def _make_line(scene: Scene, item: ShownSolution, run: Run) -> Line:
    """Return one method's table row, with its cells at every slider stop if the scene is live."""
    steps, known = [], run.error is not None
    if scene.live:
        stops = scene.stops_of(item)
        errors = [distance(x, run.problem.x) for x in scene.frames(item)]
        for step in zip(stops.tolist(), errors, item.family.path(stops).rho, strict=True):
            steps.append([item.label, *number_cells(*step, known=known)])
    cells = number_cells(item.parameter, run.error, run.solution.residual_norm, known=known)
    return Line([item.label, *cells, duration(run.seconds)], item.style, steps, doubtful=bool(run.solution.warnings))


def make_readout(setup: Experiment, scene: Scene, runs: Mapping[str, Run], wanted: Sequence[str]) -> Readout:
    """Return the table, with one row for each wanted method in that order. Those without a run say "computing…"."""
    lines = {method: Line([setup.label(method), "computing…"], METHOD_STYLES[method]) for method in wanted}
    lines |= {
        method: _make_line(scene, item, run) for (method, run), item in zip(runs.items(), scene.shown, strict=True)
    }
    known = [] if next(iter(runs.values())).error is None else ["Relative error"]
    return Readout(["Method", setup.symbol, *known, "‖Ax − b‖", "Time"], list(lines.values()))


def picked(scene: Scene) -> tuple[float, str]:
    """Return the μ or k of the first solution, as a number and as text."""
    return scene.shown[0].parameter, number(scene.shown[0].parameter)


def nearest(stops: Sequence[float], value: float) -> int:
    """Return the index of the stop that is nearest to `value`."""
    return int(np.argmin(np.abs(np.asarray(stops) - value)))


def parameter_slider(scene: Scene, *, by_hand: bool) -> Slider:
    """Return the slider for μ or k. `by_hand` says that the user, and not a rule, chose the value."""
    rule, stops, (current, text) = ALL_RULES[scene.rule].label, scene.stops.tolist(), picked(scene)
    return Slider(
        name=scene.filter.keyword,
        symbol=scene.filter.symbol,
        label="Components k" if scene.filter.discrete else "Regularization μ",
        help="How much is held back. Drag to overrule the rule.",
        stops=stops,
        labels=[number(stop) for stop in stops],
        position=nearest(stops, current),
        value=text,
        status="" if by_hand else f"by {rule}",
        reset=f"Back to {rule}" if by_hand else "",
        stepped=scene.live,
    )
