"""Compare and Paper both show the answer of a study, and offer to save it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.board.board import show_board
from pages.controls.downloads import download_page, download_table
from regcore.ui.board.parts import Board
from regcore.ui.reports.views import answer_html
from regcore.ui.views.compare import Answer


def show_answer(
    name: str,
    title: str,
    answer: Answer,
    settings: str = "",
    *,
    finished: bool,
    on_event: Callable[[str, Any], None] | None = None,
) -> None:
    """Show the board, the verdict once the study has finished, the notes, and the buttons that save them."""
    if answer.content.rows:
        show_board(name, Board(answer.content), on_event)
    if finished and answer.verdict:
        st.write(answer.verdict)
    for note in answer.notes:
        st.caption(note)
    with st.container(horizontal=True):
        download_page(
            partial(answer_html, title, answer, settings), name, label="Save as a page", disabled=not finished
        )
        download_table(answer.records, f"{name}.csv")
