"""Compare: is RGSVD as good as CGSVD here, how much faster is it, and how small can l be?"""

import streamlit as st

from pages.board.answer import show_answer
from pages.controls.common import labels
from pages.controls.experiment import sidebar
from pages.frame.frame import destination, page
from pages.state.settings import Settings
from pages.work.lab import lab
from pages.work.study import Study
from regcore.ui.views.compare import PARAMETERS, STUDIES, open_cell, write_title
from regcore.ui.views.explore.settings import describe_settings
from regcore.ui.views.links import explore
from regcore.ui.views.links.choices import BY_HAND
from regcore.ui.views.links.experiment import make_setup
from regcore.ui.views.links.fields import as_text


def count_control() -> int:
    help = "One factorization serves them all."
    with st.sidebar:
        return settings.widget(st.number_input, "trials", "Noise draws", 10, 1000, step=50, help=help)


def handle(event: str, value: object) -> None:
    """A callback cannot change the page, so it leaves the cell for the next run to open."""
    if event == "cell" and name == "map" and (cell := open_cell(study.results, value)):
        st.session_state["cell to open"] = {
            "l": cell.samples,
            "noise": cell.noise,
            "methods": (study.results[0].reference, "rgsvd"),
        }


with page("compare"):
    settings = Settings("experiment", PARAMETERS)
    user_matrix = sidebar(settings, sliders=False)
    setup = make_setup(settings.values, user_matrix)
    if cell := st.session_state.pop("cell to open", None):
        chosen = {
            name: value
            for name, value in settings.chosen.items()
            if name in explore.PARAMETERS.fields and name not in BY_HAND
        } | cell
        st.switch_page(destination("explore"), query_params={name: as_text(value) for name, value in chosen.items()})
    st.title(write_title(setup), anchor=False)
    name = settings.segments(
        "study", "Study", labels(STUDIES), help="What to vary.", label_visibility="collapsed", wrap=True
    )
    lab().require(setup, "rsvd")
    if refusal := lab().refusal(setup, "cgsvd"):
        st.info(f"{refusal} Only the methods that take this size are shown.")
    question, result = STUDIES[name], st.container()
    if obstacle := question.obstacle(setup):
        result.info(obstacle)
    else:
        count = [count_control()] if question.takes_count else []
        study = Study(name, (setup, *count), question.steps(lab(), setup, *count))
        if study.results:
            with result:
                answer, words = question.answer(study.results), "; ".join(describe_settings(setup, ["rgsvd"]))
                show_answer(name, write_title(setup), answer, words, finished=study.finished, on_event=handle)
        study.advance()
