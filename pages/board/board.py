"""The board: a table, sliders, warnings and rows of charts.

One component holds them all, because Streamlit's own charts and sliders cannot move together in the browser.
"""

import json
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from pages.board.component import component, plotly_address
from pages.board.stops import deliver_stops
from regcore.board.packing import packed_chart
from regcore.board.parts import Content, Readout, Row, Slider


def _slider(slider: Slider) -> dict[str, Any]:
    manner = {"follow": slider.track.follow, "checked": slider.track.checked} if slider.track else {}
    return vars(slider) | {"track": slider.token} | manner


def live_board(
    key: str,
    content: Content,
    sliders: Sequence[Slider] = (),
    on_event: Callable[[str, Any], None] | None = None,
    *,
    unlisted: Sequence[str] = (),
    fit: bool = False,
    tip: str = "",
    knots: int = 0,
) -> None:
    """Draw a board. `on_event` gets the name and the value of what the visitor did, both unchecked.

    Legends leave out the names in `unlisted`. With `fit`, the rows share the height of the window. `tip` stands where
    warnings would, until it sends "tip". With `knots`, a curve can be drawn on the first chart, and is sent as "x".
    """
    count = f"events of {key}"

    def handle() -> None:
        event = st.session_state.get(key, {}).get("event")
        if on_event and isinstance(event, dict):
            st.session_state[count] = st.session_state.get(count, 0) + 1
            on_event(str(event.get("name")), event.get("value"))

    rows = [vars(row) | {"charts": [packed_chart(chart) for chart in row.charts]} for row in content.rows if row.charts]
    data = vars(content) | {
        "rows": rows,
        "sliders": [_slider(slider) for slider in sliders],
        "library": plotly_address(),
    }
    # The count makes the board draw again after an event that changed nothing, such as a mistyped number.
    data |= {"unlisted": list(unlisted), "fit": fit, "tip": tip, "knots": knots, "events": st.session_state.get(count)}
    # As bytes, because Streamlit would turn a dictionary into JSON several times over.
    component()(key=key, data=json.dumps(data, allow_nan=False, default=vars).encode(), on_event_change=handle)
    if tracked := [slider for slider in sliders if slider.track]:
        with st.container(key=f"stops-of-{key}"):
            deliver_stops(key, tracked)


def board(
    key: str,
    rows: Sequence[Row] = (),
    *,
    readout: Readout | None = None,
    warnings: Sequence[str] = (),
    unlisted: Sequence[str] = (),
) -> None:
    """A board with nothing to move."""
    live_board(key, Content(rows, readout, warnings), unlisted=unlisted)
