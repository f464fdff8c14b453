"""Compare: is RGSVD as good as CGSVD here, how much faster is it, and how small can l be?"""

import streamlit as st

from pages.board.board import show_board
from pages.controls.common import labels
from pages.controls.downloads import download_table
from pages.controls.experiment import sidebar
from pages.frame.frame import page
from pages.state.settings import Settings
from pages.work.lab import lab
from pages.work.study import Study
from regcore.ui.board.parts import Board
from regcore.ui.views.compare import PARAMETERS, STUDIES, Answer
from regcore.ui.views.links.experiment import make_setup


def count_control() -> int:
    help = "One factorization serves them all."
    with st.sidebar:
        return settings.widget(st.number_input, "trials", "Noise draws", 10, 1000, step=50, help=help)


def show(answer: Answer, *, finished: bool) -> None:
    show_board(name, Board(answer.content))
    if finished and answer.verdict:
        st.write(answer.verdict)
    for note in answer.notes:
        st.caption(note)
    download_table(answer.records, f"{name}.csv")


with page("compare"):
    settings = Settings("experiment", PARAMETERS)
    user_matrix = sidebar(settings, sliders=False)
    setup = make_setup(settings.values, user_matrix)
    st.title(f"Exact against randomized, on {setup.name}", anchor=False)
    name = settings.segments(
        "study", "Study", labels(STUDIES), help="What to vary.", label_visibility="collapsed", wrap=True
    )
    lab().require(setup, "rsvd")
    if refusal := lab().refusal(setup, "cgsvd"):
        st.info(f"{refusal} Only those are shown at this size.")
    question, result = STUDIES[name], st.container()
    if obstacle := question.obstacle(setup):
        result.info(obstacle)
    else:
        count = [count_control()] if question.takes_count else []
        study = Study(name, (setup, *count), question.steps(lab(), setup, *count))
        if study.results:
            with result:
                show(question.answer(study.results), finished=study.finished)
        study.advance()
