"""Images: what does all this look like in two dimensions?"""

from functools import partial

import streamlit as st

from pages.board.board import show_board
from pages.controls.downloads import download
from pages.controls.images import image_settings, kind_control, on_slider, sidebar
from pages.frame.frame import page
from pages.work.lab import lab
from pages.work.study import Study
from pages.work.watching import remembered, watched
from regcore.plots.images import picture_scale, png
from regcore.problems.images import ImageProblem
from regcore.problems.noise import add_noise
from regcore.studies.comparison import RANDOMIZED, Outcome
from regcore.studies.reconstructions import Reconstructions, Sweep, as_shown, in_frame
from regcore.views.images import Gallery, curves_board

with page("images"):
    settings = image_settings()
    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        st.title("Images", anchor=False)
        kind_control(settings)
    setup, note = sidebar(settings)
    if refusal := lab().refusal(setup, setup.main_method):
        raise ValueError(refusal)
    methods = [setup.main_method]
    for method in settings["methods"]:
        if refusal := lab().refusal(setup, method):
            st.info(refusal)
        else:
            methods.append(method)
    problem = watched(setup.problem_key, "The problem", partial(lab().problem, setup))
    assert isinstance(problem, ImageProblem)
    identity = setup, tuple(methods)
    study = Study("images", identity, remembered("scans", identity, Reconstructions(lab(), setup, methods).steps))
    results = {result.method: result for result in study.results if isinstance(result, Outcome)}
    sweeps = {result.method: result for result in study.results if isinstance(result, Sweep)}
    previews = {
        method: in_frame(problem, study.previews[label])
        for method in methods
        if (label := setup.label(method)) in study.previews
    }
    problem = as_shown(problem)
    # It holds the place of the last pictures while there are no new ones.
    pictures = st.container()
    if results or previews:
        b = add_noise(problem.b, setup.noise, seed=setup.draw)
        board = Gallery(setup, problem, b, methods, results, previews, sweeps, settings["row"]).board()
        with pictures:
            show_board("live", board, partial(on_slider, settings, board.labels))
    if any(method in RANDOMIZED for method in results):
        st.write(
            f"**Why the sketches fail here.** A sketch holds at most l = {setup.samples} patterns. The spectrum of an "
            "image decays slowly, so a sharp picture is built from hundreds or thousands. Raise l, and watch the gap "
            "narrow."
        )
    if sweeps:
        show_board("curves", curves_board(sweeps, results))
    if note:
        st.text(note)
    if problem.x is None:
        st.caption(
            "The sharp image is unknown, so there is no error to report. The blur is right where edges are sharp and "
            "have no echoes. Too large a blur gives echoes, and too small a one leaves the picture soft."
        )
    with bar:
        for method, label in ((setup.main_method, "PNG"), ("norm1", "PNG, 1-norm")):
            if method in results:
                make = partial(png, results[method].x.reshape(problem.image_shape), picture_scale(problem))
                download(label, make, "reconstruction.png", help=f"The picture by {setup.label(method)}.")
    study.advance(previews=True)
