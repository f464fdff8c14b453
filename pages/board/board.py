"""Show a board on a page. It is one component, since Streamlit's own charts and sliders cannot move together."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.board.component import component
from pages.board.frames import deliver_frames
from regcore.ui.board.message import board_message
from regcore.ui.board.parts import Board


def show_board(key: str, board: Board, on_event: Callable[[str, Any], None] | None = None) -> None:
    """Show a board. `on_event` gets the name and the value of what the visitor did, both unchecked."""
    count = f"events of {key}"

    def handle() -> None:
        event = st.session_state.get(key, {}).get("event")
        if on_event and isinstance(event, dict):
            st.session_state[count] = st.session_state.get(count, 0) + 1
            on_event(str(event.get("name")), event.get("value"))

    # As bytes, because Streamlit would turn a dictionary into JSON several times over.
    component()(key=key, data=board_message(board, st.session_state.get(count, 0)), on_event_change=handle)
    if tracked := [slider for slider in board.sliders if slider.track]:
        with st.container(key=f"stops-of-{key}"):
            deliver_frames(key, tracked)
