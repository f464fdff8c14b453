"""Where x is a map or a volume, Explore shows these pictures in place of its curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regcore._util.checks import Array
from regcore.plots.chart import Chart
from regcore.plots.grids import GridView, Scale, colour_scale
from regcore.plots.scene import Scene
from regcore.problems.problem import Problem
from regcore.studies.inside import singular_pair, vector_count
from regcore.studies.setup import Setup
from regcore.ui.views.explore.pins import Pin

DIFFERENCE_SHARE = 0.25
"""The colours of a difference end at this share of the range of x, so that they compare across settings."""


@dataclass(frozen=True)
class Pictures:
    """These are the settings of the pictures."""

    show: tuple[str, ...] = ()
    """The names of the pictures that were asked for beside the solutions."""
    slice_depth: int = 33
    slice_row: int = 50
    scale: Scale | None = None
    """The range of the colours. The frames of a slider keep that of the picture at rest."""

    def view(self, setup: Setup) -> GridView:
        return GridView(setup.grid, setup.order, self.slice_depth, self.slice_row)


def choose_scale(scene: Scene, problem: Problem) -> Scale:
    """Return the colours for the true x, or else for the solution that is likeliest to be right."""
    best = min(scene.shown, key=lambda item: bool(item.solution.samples))
    return colour_scale(best.solution.x if problem.x is None else problem.x)


def _difference(view: GridView, scene: Scene, problem: Problem, scale: Scale) -> list[Chart]:
    """Draw the last method less the first, or a single method less the true x."""
    first, last = scene.shown[0], scene.shown[-1]
    reference: Array | None = problem.x if first is last else first.solution.x
    if reference is None:
        return []
    steps = scene.frames(last) - (reference if first is last else scene.frames(first)) if scene.live else None
    title, reach = f"{last.label} − {'exact' if first is last else first.label}", DIFFERENCE_SHARE * np.ptp(scale)
    difference = last.solution.x - reference
    return [view.chart(title, difference, (-reach, reach), steps=steps, signed=True, is_frame=scene.is_frame)]


def data_picture(setup: Setup, scene: Scene, problem: Problem) -> Chart:
    b = scene.shown[0].family.b
    return GridView(setup.data_grid).chart("Data b", b, colour_scale(problem.b), is_frame=scene.is_frame)


def solution_pictures(
    setup: Setup, pictures: Pictures, scene: Scene, problem: Problem, pins: Sequence[Pin]
) -> list[Chart]:
    """Draw the true x, each method's x and the pins on one scale, and then the other pictures that were asked for."""
    view, scale = pictures.view(setup), pictures.scale or choose_scale(scene, problem)
    named: list[tuple[str, Array, Array | None]] = [] if problem.x is None else [("Exact", problem.x, None)]
    named += [(item.label, item.solution.x, scene.frames(item) if scene.live else None) for item in scene.shown]
    named += [
        (f"Pin {place}", pin.result.x, None) for place, pin in enumerate(pins, 1) if pin.result.setup.grid == setup.grid
    ]
    charts = [view.chart(title, x, scale, steps=steps, is_frame=scene.is_frame) for title, x, steps in named]
    if "difference" in pictures.show:
        charts += _difference(view, scene, problem, scale)
    if "data" in pictures.show and setup.data_grid:
        charts.append(data_picture(setup, scene, problem))
    return charts


def pattern_pictures(setup: Setup, pictures: Pictures, scene: Scene, i: int) -> list[Chart]:
    """Draw each method's i-th solution vector, after the first method's i-th data vector where b is a map."""
    drawn: list[tuple[GridView, str, Array]] = []
    for item in scene.shown:
        u, x = singular_pair(item.spectral, min(i, vector_count(item.spectral)))
        present = i <= vector_count(item.spectral)
        if not drawn and setup.data_grid:
            drawn.append((GridView(setup.data_grid), f"Pattern {i} in the data", present * u))
        drawn.append(
            (pictures.view(setup), f"Pattern {i} in x, {item.label}" if present else "No such pattern", present * x)
        )
    return [
        view.chart(title, vector / (np.abs(vector).max() or 1.0), (-1, 1), signed=True, is_frame=scene.is_frame)
        for view, title, vector in drawn
    ]
