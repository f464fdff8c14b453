"""Your data: what is the solution of my own problem, and can I trust it?"""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from pages.board.board import show_board
from pages.controls.common import parameter_name
from pages.controls.data.curves import curve_inputs
from pages.controls.data.inputs import Inputs
from pages.controls.data.matrices import matrix_inputs
from pages.controls.data.solver import range_buttons
from pages.controls.downloads import download, download_page, save_menu
from pages.controls.files import notation_controls
from pages.controls.matrix import hand_over
from pages.frame.frame import destination, page, refusals_shown
from pages.state.settings import Settings
from regcore._util.messages import get_message
from regcore.ui.reports.command import write_command
from regcore.ui.reports.report import html_report
from regcore.ui.reports.results import peaks_csv, solutions_csv
from regcore.ui.views.data.content import REMEDY, find_remedy, make_board
from regcore.ui.views.data.details import BAND_NOTE, diagnostics_board, rules_board, summary_board
from regcore.ui.views.data.handover import for_explore
from regcore.ui.views.data.keywords import marked_range
from regcore.ui.views.data.solved import DataView
from regcore.ui.views.links.choices import BY_HAND
from regcore.ui.views.links.data import BRUSHES, MODES, PARAMETERS
from regcore.ui.views.readouts import NO_COMPONENTS

EXPLORE_HELP = "This A and b, with a slider for l and the studies of Compare."


def handle(solved: DataView, name: str, value: Any) -> None:
    """Apply an event from the board: a suggested remedy, a new parameter or a dragged range."""
    if name == REMEDY:
        settings.change(**dict.fromkeys(BY_HAND), **find_remedy(solved, value))
        return
    if name not in BRUSHES:
        settings.enter_among({"mu": "μ", "k": "k"}, name, value)
        return
    with suppress(ValueError):
        ends = zip(BRUSHES[name], str(value).split("_"), strict=True)
        settings.change(**{end: settings.fields[end].parse(text) for end, text in ends})


def sidebar() -> Inputs:
    """Draw the sidebar, and return what it read, with any refusal."""
    inputs = Inputs()
    try:
        (curve_inputs if settings["input"] == "curve" else matrix_inputs)(settings, inputs)
    except ValueError as error:
        inputs.refusal = get_message(error)
    if inputs.notation:
        with inputs.notation:
            notation_controls(settings, refusal=inputs.refusal)
    return inputs


def downloads(solved: DataView, command: str) -> None:
    analyses = solved.series.analyses
    with st.popover("Command", help="The command that repeats what is on screen."):
        st.code(command, language=None, wrap_lines=True)
    with save_menu():
        download_page(partial(html_report, solved, command, marked_range(settings.values)), "report", label="Report")
        if analyses[0].has_peaks:
            download("Peaks", lambda: peaks_csv(analyses), "peaks.csv", help="The table of peaks, with all digits.")
        download("Solution", lambda: solutions_csv(analyses), "solution.csv", help="t and x, as CSV.")


def details(solved: DataView) -> None:
    """Show the summary and, for a single solution, the rules and the diagnostics."""
    analyses = solved.series.analyses
    if not solved.scene:
        show_board("summary", summary_board(analyses))
        return
    st.caption(BAND_NOTE)
    numbers, others = st.columns(2, gap="large")
    with numbers:
        show_board("summary", summary_board(analyses))
    with others:
        show_board("rules", rules_board(analyses[0]))
    st.subheader("Diagnostics", anchor=False)
    if not solved.scene.spectral:
        st.caption(NO_COMPONENTS)
    show_board("diagnostics", diagnostics_board(solved.scene))


with page("your_data"):
    settings = Settings("data", PARAMETERS)
    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        st.title("Your data", anchor=False)
        settings.segments("input", "Input", MODES, help="What you have.", label_visibility="collapsed")
    with st.sidebar:
        inputs = sidebar()
    note, result = st.container(horizontal=True, vertical_alignment="center"), st.container()
    if inputs.guess:
        note.info(inputs.guess, width="stretch")
    else:
        note.caption(f"{inputs.example} Upload your own in the sidebar." if inputs.example else "", width="stretch")
    with note:
        range_buttons(settings)
    # Drawn first, so that what was read stays in view when solving it is refused.
    with st.expander("What was read", expanded=not inputs.example):
        for preview in inputs.previews:
            preview()
    with result, refusals_shown():
        solved = inputs.solved()
        with bar:
            downloads(solved, write_command(inputs.flags))
        if solved.scene and note.button("Open in Explore", icon=":material/tune:", type="tertiary", help=EXPLORE_HELP):
            user_matrix, query = for_explore(solved.series.analyses[0])
            hand_over(user_matrix)
            st.switch_page(destination("explore"), query_params=query)
        marked = marked_range(settings.values)
        by_hand = settings[parameter_name(settings)] is not None
        show_board("data", make_board(solved, marked, by_hand=by_hand), partial(handle, solved))
        details(solved)
