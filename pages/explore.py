"""Explore: what do this problem, L, noise and l do to the solution, and where does μ sit?"""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.board.board import show_board
from pages.controls.downloads import download, download_page, save_menu
from pages.controls.experiment import samples_control, sidebar
from pages.frame.frame import escape_markdown, page
from pages.state.settings import Settings
from pages.work.background import is_crowded
from pages.work.lab import lab
from pages.work.pins import solve_pins
from pages.work.runs import Runs
from pages.work.watching import remember, run_watched
from regcore.plots.inside import matrix_chart
from regcore.studies.inside import matrix_sample
from regcore.ui.reports.exports import ARRAYS_FILE, arrays_file, curves_csv, script
from regcore.ui.reports.views import explore_html
from regcore.ui.views.explore.board import list_notes, make_board
from regcore.ui.views.explore.content import State
from regcore.ui.views.explore.settings import write_objective
from regcore.ui.views.links.experiment import make_setup
from regcore.ui.views.links.explore import EXTRA_PICTURES, PARAMETERS, VIEWS
from regcore.ui.views.links.pins import MOST_PINS, pin_text
from regcore.ui.views.readouts import make_scene


def handle(name: str, value: Any) -> None:
    """Apply an event from the board to the settings."""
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
        settings.enter_among(board.labels, name, value)


with page("explore"):
    settings = Settings("experiment", PARAMETERS)
    user_matrix = sidebar(settings, sliders=True)
    setup = make_setup(settings.values, user_matrix)
    entry = setup.entry

    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        st.title(setup.title, anchor=False)
        view = settings.segments("view", "View", VIEWS, help="Which charts to show.", label_visibility="collapsed")
        if setup.grid:
            offered = {name: label for name, label in EXTRA_PICTURES.items() if name != "data" or setup.data_grid}
            settings.values["show"] = tuple(name for name in settings["show"] if name in offered)
            with st.popover("Show", help="More pictures beside the solutions."):
                settings.pills("show", "Also show", offered, help="The last method less the first, and b as a map.")
        with st.popover("Equation", help="The problem's equation, and where it comes from."):
            st.latex(entry.equation)
            st.write(entry.origin)
            st.caption(f"Discretized to $Ax=b$, and solved as ${write_objective(setup)}$.")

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
        pins, refusals = solve_pins(settings.values, user_matrix)
        for refusal in refusals:
            notices.info(escape_markdown(refusal))
        if view == "inside":
            key = "matrix", setup.problem_key
            matrix = matrix_chart(
                *remember("matrix", key, lambda: run_watched(key, "A", lambda: matrix_sample(problem)))
            )
        state = State.from_link(settings.values, setup, work.wanted, pins, matrix)
        # It is decided once for a problem, since other stops would have to be worked out anew.
        if len(work.ready) == len(work.wanted) and remember("hurried", setup.problem_key, is_crowded):
            state = replace(state, pace="hurried")
        scene = make_scene(setup, work.ready, live=True)
        board = make_board(lab(), state, work.ready, scene, with_tip="tip dismissed" not in st.session_state)
        with result:
            show_board("live", board, handle)
            for note in list_notes(state, scene):
                st.caption(note)
        with bar:
            with st.popover("Script", help="A short Python script that gives the numbers on screen."):
                st.code(script(setup, work.ready))
                if user_matrix and not user_matrix.files:
                    download(
                        ARRAYS_FILE, partial(arrays_file, user_matrix), ARRAYS_FILE, help="The arrays that it reads."
                    )
            with save_menu():
                download_page(partial(explore_html, lab(), state, runs=work.ready), setup.problem)
                help = "The solutions and the curves."
                download("CSV", lambda: curves_csv(scene, problem), f"{setup.problem}.csv", help=help)
    work.advance()
