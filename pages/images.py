"""Images: what does all this look like in two dimensions?"""

from functools import partial

import numpy as np
import streamlit as st

from pages.board.board import board, live_board
from pages.board.live import parameter_slider, readout_of, scene_of, warnings_of
from pages.board.parts import Content, Row
from pages.views.downloads import download
from pages.views.frame import page
from pages.views.image_controls import KINDS, image_settings, sidebar
from pages.work.runs import Runs
from regcore.plots.images import picture_charts, picture_scale, png
from regcore.plots.parameters import choice_charts
from regcore.plots.spectra import spectrum_chart
from regcore.problems.images import ImageProblem

with page("images"):
    settings = image_settings()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Images", anchor=False)
        settings.segments("problem", "Problem", KINDS, help="What happened to the image.", label_visibility="collapsed")
    setup, note = sidebar(settings)
    result = st.container()
    work = Runs(setup, ("csvd", *settings["methods"]))
    runs, scene = work.ready, scene_of(setup, work.ready)
    problem = next(iter(runs.values())).problem
    assert isinstance(problem, ImageProblem)
    pictures = picture_charts(scene, problem)
    height = 222 if len(pictures[0]) > 3 else 330
    rows = [Row(charts, height, least_width=165) for charts in pictures]
    with result:
        for reason in work.declined.values():
            st.info(reason)
        content = Content(rows, readout_of(setup, scene, runs, work.wanted), warnings_of(scene))
        slider = parameter_slider(scene, by_hand=setup.parameter is not None)
        live_board("live", content, [slider], lambda _, value: settings.enter("mu", "μ", value))
        exact = next((item for item in scene.shown if item.solution.samples is None), None)
        if exact and len(runs) > 1 and (kept := int(np.sum(exact.components.gamma > exact.parameter))) > setup.samples:
            st.write(
                f"**Why the sketches fail here.** The exact solution is built from {kept:,} components whose γ is "
                f"above μ, and a sketch holds at most l = {setup.samples}. Images have spectra that decay slowly, so a "
                "sketch keeps too few patterns. Raise l, and watch the gap narrow."
            )
        board(
            "curves",
            [Row([*choice_charts(scene), spectrum_chart(scene)], 280)],
            unlisted=[item.label for item in scene.shown],
        )
        if note:
            st.text(note)
        if problem.x is None:
            st.caption(
                "The sharp image is unknown, so there is no error to report. Adjust the width until edges look clean."
            )
        if exact:
            pixels = exact.solution.x.reshape(problem.image_shape)
            make = partial(png, pixels, picture_scale(problem))
            download("Reconstruction as PNG", make, "reconstruction.png", help="The exact method's image.")
    work.advance()
