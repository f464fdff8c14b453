"""This module assembles Explore's board and the notes under it."""

from collections.abc import Mapping
from dataclasses import replace

from regcore.plots.scene import Scene
from regcore.problems.shapes import KNOTS
from regcore.studies.lab import Lab, Run
from regcore.ui.board.parts import Board
from regcore.ui.views.explore.content import State, make_content
from regcore.ui.views.explore.pictures import choose_scale
from regcore.ui.views.explore.sliders import make_sliders
from regcore.ui.views.readouts import NO_COMPONENTS, NO_EXACT_SOLUTION

TIP = (
    "**regcore** recovers x from noisy data b ≈ Ax. Try dragging the sample size **l** down to 4, and watch the "
    "randomized method fall apart."
)
SLICES = "Each picture has a horizontal slice above a vertical one. A dashed line shows where the other slice cuts it."
DEPTH_IS_LOST = (
    " Even CGSVD is far from the body: a wide, shallow mass pulls just as a compact, deep one does, so the data cannot "
    "tell depth, and L decides."
)


def make_board(lab: Lab, state: State, runs: Mapping[str, Run], scene: Scene, *, with_tip: bool = False) -> Board:
    """Return Explore's board. Methods of the state that `runs` lacks are shown as still being computed."""
    if state.setup.grid:
        scale = choose_scale(scene, next(iter(runs.values())).problem)
        state = replace(state, pictures=replace(state.pictures, scale=scale))
    sliders = make_sliders(lab, state, runs, scene)
    tip = TIP if with_tip and not state.setup.grid and any(slider.name == "l" for slider in sliders) else ""
    setup = state.setup
    subject = (
        setup.problem,
        setup.own,
        setup.truth,
        setup.penalty,
        setup.variant,
        state.view,
        None if setup.own else setup.options,
    )
    return Board(
        make_content(state, scene, runs), sliders, fit=True, tip=tip, knots=0 if setup.grid else KNOTS, subject=subject
    )


def list_notes(state: State, scene: Scene) -> list[str]:
    notes = []
    for item in scene.shown:
        if state.setup.filter == "truncated" and (extra := item.spectral.missing_nullity):
            notes.append(f"{item.label}'s k also counts the components that stand in for the null space of L: {extra}.")
    if not state.setup.known:
        notes.append(NO_EXACT_SOLUTION)
    if not scene.spectral:
        dashed = "" if state.setup.grid else " The dashed curve is Tikhonov's solution for the same L, at its own μ."
        notes.append(NO_COMPONENTS + dashed)
    if len(state.setup.grid) == 3:
        notes.append(SLICES + (DEPTH_IS_LOST if state.setup.problem == "gravity3d" else ""))
    if state.matrix and not state.setup.grid:
        notes.append(
            "Patterns are singular vectors, counted with the null space of L first, where any basis will do. "
            "The solution at t is an average of the true x with the weights of the resolution function."
        )
    return notes
