"""Explore: what do this problem, L, noise and l do to the solution, and where does μ sit?"""

from contextlib import suppress
from typing import Any

import streamlit as st

from pages.board.board import live_board
from pages.controls.downloads import download
from pages.controls.experiment import experiment_settings, samples_control, sidebar
from pages.frame.frame import page, plain
from pages.work.lab import lab
from pages.work.pins import solved_pins
from pages.work.runs import Runs
from pages.work.watching import remembered, watched
from regcore.plots.inside import matrix_chart
from regcore.problems.catalogue import PROBLEMS
from regcore.problems.shapes import KNOTS
from regcore.reports.exports import curves_csv, script
from regcore.studies.inside import matrix_sample
from regcore.views.explore.content import VIEWS, State, content_of
from regcore.views.explore.sliders import MOST_PATTERNS, sliders_of
from regcore.views.links.experiment import METHODS_FIELD, setup_of
from regcore.views.links.fields import one_of, whole
from regcore.views.links.pins import MOST_PINS, PINS_FIELD, pin_text
from regcore.views.readouts import NO_COMPONENTS, scene_of

FIELDS = {"methods": METHODS_FIELD, "view": one_of(VIEWS, "overview"), "pins": PINS_FIELD}
FIELDS |= {"i": whole(1, MOST_PATTERNS, 6), "t": whole(0, 100, 50)}
TIP = (
    "**regcore** recovers x from noisy data b ≈ Ax. Try dragging the sample size **l** down to 4, and watch the "
    "randomized method fall apart."
)


def handle(name: str, value: Any) -> None:
    pins = settings["pins"]
    if name == "tip":
        st.session_state["tip dismissed"] = True
    elif name == "pin" and value in work.ready:
        settings.change(pins=[*pins[: MOST_PINS - 1], pin_text(settings.values, value)])
    elif name == "unpin":
        settings.change(pins=[pin for pin in pins if pin != value])
    elif name == "x":
        with suppress(ValueError):
            settings.change(x=settings.fields["x"].parse(str(value)))
    else:
        settings.enter_among(labels, name, value)


with page("explore"):
    settings = experiment_settings(FIELDS)
    sidebar(settings, sliders=True)
    setup = setup_of(settings.values)
    entry = PROBLEMS[setup.problem]

    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        st.title(f"{setup.problem}: {entry.title}", anchor=False)
        view = settings.segments("view", "View", VIEWS, help="Which charts to show.", label_visibility="collapsed")
        with st.popover("Equation", help="The problem's equation, and where it comes from."):
            st.latex(entry.equation)
            st.write(entry.origin)
            over, size = r"_{x\ge0}" if setup.nonnegative else "", "_1" if setup.norm == 1 else "^2"
            st.caption(rf"Discretized to $Ax=b$, and solved as $\min{over} \|Ax-b\|^2+\mu^2\|Lx\|{size}$.")

    notices, result = st.container(), st.container()
    work = Runs(setup, [setup.variant] if setup.variant else settings["methods"])
    if work.declined:
        with notices.container(horizontal=True, vertical_alignment="center"):
            st.info(" ".join(dict.fromkeys(work.declined.values())))
            if any("Lower l" in reason for reason in work.declined.values()):
                samples_control(settings)
            elif not setup.variant and "rsvd" not in settings["methods"] and not lab().refusal(setup, "rsvd"):
                st.button("Use RSVD", on_click=lambda: settings.change(methods=[*work.ready, "rsvd"]))
    if not settings["methods"] and not setup.variant:
        notices.info("Choose at least one method in the sidebar.")
    if work.ready:
        problem, matrix = next(iter(work.ready.values())).problem, None
        pins, refusals = solved_pins(settings.values)
        for refusal in refusals:
            notices.info(plain(refusal))
        if view == "inside":
            key = "matrix", setup.problem_key
            matrix = matrix_chart(*remembered("matrix", key, lambda: watched(key, "A", lambda: matrix_sample(problem))))
        state = State(setup, tuple(work.wanted), view, settings["i"], settings["t"], tuple(pins), matrix)
        scene = scene_of(setup, work.ready, live=True)
        sliders = sliders_of(lab(), state, work.ready, scene)
        labels = {slider.name: slider.label for slider in sliders}
        tip = TIP if "l" in labels and "tip dismissed" not in st.session_state else ""
        with result:
            live_board("live", content_of(state, scene, work.ready), sliders, handle, fit=True, tip=tip, knots=KNOTS)
            for item in scene.shown:
                if setup.filter == "truncated" and (extra := item.family.stand_ins):
                    st.caption(
                        f"{item.label}'s k also counts the components that stand in for the null space of L: {extra}."
                    )
            if problem.x is None:
                st.caption("This problem has no exact solution, so there is no error to report.")
            if not scene.spectral:
                st.caption(f"{NO_COMPONENTS} The dashed curve is Tikhonov's solution for the same L, at its own μ.")
            if matrix:
                st.caption(
                    "Patterns are singular vectors, counted with the null space of L first, where any basis will do. "
                    "The solution at t is an average of the true x with the weights of the resolution function."
                )
        with bar:
            with st.popover("Script", help="A short Python script that gives the numbers on screen."):
                st.code(script(setup, work.ready))
            download(
                "CSV", lambda: curves_csv(scene, problem), f"{setup.problem}.csv", help="The solutions and the curves."
            )
    work.advance()
