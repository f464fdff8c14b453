"""Learn: why is this hard, and what does each tool do about it?"""

from functools import partial
from itertools import pairwise
from typing import Any

import streamlit as st

from pages.board.board import show_board
from pages.controls.formulas import formula_input
from pages.frame.frame import destination, escape_markdown, page
from pages.state.settings import Settings
from pages.work.background import QUICK
from pages.work.lab import lab
from pages.work.watching import run_watched
from regcore.ui.views.lessons import LESSONS, TITLES
from regcore.ui.views.lessons.board import make_board
from regcore.ui.views.lessons.lesson import Lesson
from regcore.ui.views.links.experiment import make_query
from regcore.ui.views.links.fields import Values
from regcore.ui.views.links.lessons import CONTROLS, PARAMETERS


def try_lesson(values: Values) -> Values:
    """Raise what is wrong with a typed setting, before it replaces the last good one."""
    module = LESSONS[values["lesson"]]
    module.compose(shared_lab, **{name: values[name] for name in module.CONTROLS})
    return {}


def compose() -> Lesson:
    return run_watched((current, *chosen.items()), lesson.TITLE, partial(lesson.compose, shared_lab, **chosen), QUICK)


def slid(name: str, value: Any) -> None:
    """Store a slider's new value, if it is one of that control's choices."""
    if name in chosen and value in list(CONTROLS[name].labels):
        settings.change(**{name: next(stop for stop in CONTROLS[name].labels if stop == value)})


with page("learn"):
    settings = Settings("learn", PARAMETERS)
    current = settings.segments(
        "lesson", "Lesson", TITLES, help="Take them in order.", label_visibility="collapsed", wrap=True
    )
    lesson, shared_lab = LESSONS[current], lab()
    chosen = {name: settings[name] for name in lesson.CONTROLS}
    try:
        content = compose()
    except ValueError as error:
        st.toast(
            escape_markdown(f"The link's setting cannot be used, so the default is shown. {error}"), duration="long"
        )
        chosen = {name: control.default for name, control in lesson.CONTROLS.items()}
        settings.values |= chosen
        content = compose()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(lesson.QUESTION, anchor=False)
        query = make_query(content.setup, content.methods)
        st.page_link(
            destination("explore"),
            label="Open this in Explore",
            icon=":material/tune:",
            query_params=query,
            help="There, CSVD is the classical SVD.",
        )
        if following := dict(pairwise(LESSONS)).get(current):
            st.button("Next lesson", type="primary", on_click=settings.change, kwargs={"lesson": following})
    words, figure = st.columns((2, 3), gap="large")
    with figure:
        with st.container(horizontal=True, gap="medium"):
            for name, control in lesson.CONTROLS.items():
                if control.check:
                    with st.container():
                        formula_input(settings, name, control.label, try_lesson, help=control.help)()
                elif not control.slider:
                    settings.segments(name, control.label, control.labels, help=control.help, wrap=True)
        show_board(f"lesson-{current}", make_board(lab(), current, chosen, content), slid)
    with words:
        st.markdown(content.text)
        st.markdown(f"**Try it.** {content.exercise}")
        with st.expander("Answer", key=f"answer-{current}"):
            st.markdown(content.answer)
