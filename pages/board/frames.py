"""Deliver the precomputed frames of sliders. The browser asks for them once the first picture is drawn."""

from collections.abc import Sequence
from functools import partial
from time import monotonic

import streamlit as st

from pages.board.component import component
from pages.work.background import FRAMES, Job
from pages.work.lab import lab
from regcore.ui.board.frames import get_frames
from regcore.ui.board.parts import Slider

QUEUED_BEAT = 2.0
"""The seconds between heartbeats while a job has made no progress, a rule of thumb."""


@st.fragment
def deliver_frames(key: str, sliders: Sequence[Slider]) -> None:
    """Send the frames of the slider that the browser asks for. Each request reruns this without the page."""
    name, pulse, last_beat = f"stops of {key}", st.empty(), monotonic()

    def note() -> None:
        # A request can arrive just after its board has left the page.
        st.session_state[f"asked for {name}"] = st.session_state.get(name, {}).get("ask")

    def beat(job: Job) -> None:
        """Send an empty update as a heartbeat.

        Streamlit can stop this run only when it sends something. A queue of visitors must not do so too often.
        """
        nonlocal last_beat
        if job.done or monotonic() > last_beat + QUEUED_BEAT:
            last_beat = monotonic()
            pulse.empty()

    asked, data = st.session_state.pop(f"asked for {name}", None), b'{"stops_of": ""}'
    for slider in sliders:
        if slider.track and slider.token == asked:
            data = FRAMES.watch(slider.token, partial(get_frames, slider, lab().cache), beat)
    component()(key=name, data=data, on_ask_change=note)
