"""The content at each stop of a slider. The browser asks for it once the first picture is drawn."""

import json
from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from pages.board.component import component
from pages.board.parts import Content, Slider
from pages.work.background import STOPS
from pages.work.lab import lab
from regcore.plots.chart import Chart
from regcore.plots.packing import Pool
from regcore.progress import stage


def _chart(chart: Chart, pool: Pool) -> dict[str, Any] | None:
    if chart.axes == "still":
        return None
    ranges = {"xaxis": chart.x.limits, "yaxis": chart.y.limits, "yaxis2": chart.extra.get("yaxis2", {}).get("range")}
    return {"title": chart.title, "data": [pool.trace(trace) for trace in chart.traces], "ranges": ranges}


def _frame(content: Content, pool: Pool) -> dict[str, Any]:
    charts = [_chart(chart, pool) for row in content.rows for chart in row.charts]
    return vars(content) | {"rows": None, "charts": charts}


def packed_stops(slider: Slider) -> bytes:
    assert slider.track
    pool, frames = Pool(), []
    for done, stop in enumerate(slider.stops):
        stage("stops", done / len(slider.stops))
        try:
            frames.append(_frame(slider.track.content(stop), pool))
        except ValueError:
            # Letting go at this stop will show the refusal.
            frames.append({})
    data = {"stops_of": slider.token, "frames": frames, "parts": pool.parts}
    return json.dumps(data, allow_nan=False, default=vars, separators=(",", ":")).encode()


@st.fragment
def deliver_stops(key: str, sliders: Sequence[Slider]) -> None:
    """Runs again on its own, without the page, each time that the browser asks for the stops of one slider."""
    name, pulse = f"stops of {key}", st.empty()

    def note() -> None:
        # A request can arrive just after its board has left the page.
        st.session_state[f"asked for {name}"] = st.session_state.get(name, {}).get("ask")

    asked, data = st.session_state.pop(f"asked for {name}", None), b'{"stops_of": ""}'
    for slider in sliders:
        if slider.track and slider.token == asked:
            build = partial(packed_stops, slider)
            if not slider.track.private:
                build = partial(lab().cache.get, slider.token, build)
            # Streamlit can stop this run only when it sends something.
            data = STOPS.watch(slider.token, build, lambda job: pulse.empty())
    component()(key=name, data=data, on_ask_change=note)
