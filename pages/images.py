"""Images: what does all this look like in two dimensions?"""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.board.board import show_board
from pages.controls.downloads import download, download_page, save_menu
from pages.controls.images import image_settings, kind_control, on_slider, sidebar
from pages.frame.frame import destination, page
from pages.work.lab import lab
from pages.work.study import Study
from pages.work.watching import remember, run_watched
from regcore.plots.images import picture_scale, png
from regcore.studies.reconstructions import Reconstructions, in_frame
from regcore.ui.reports.views import images_html
from regcore.ui.views.images.gallery import Gallery, curves_board
from regcore.ui.views.images.words import list_notes

with page("images"):
    settings = image_settings()
    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        st.title("Images", anchor=False)
        kind_control(settings)
    setup, note = sidebar(settings)
    lab().require(setup, setup.main_method)
    methods, refusals = lab().sort_methods(setup, [setup.main_method, *settings["methods"]])
    for refusal in refusals.values():
        st.info(refusal)
    problem = run_watched(setup.problem_key, "The problem", partial(lab().problem, setup))
    identity = setup, tuple(methods)
    study = Study("images", identity, remember("scans", identity, Reconstructions(lab(), setup, methods).steps))
    previews = {
        method: in_frame(problem, study.previews[label])
        for method in methods
        if (label := setup.label(method)) in study.previews
    }
    gallery = replace(Gallery.of(setup, problem, methods, study.results, settings["row"]), previews=previews)
    results, shown = gallery.results, gallery.problem
    # It holds the place of the last pictures while there are no new ones.
    pictures = st.container()
    if results or previews:
        board = gallery.board()
        with pictures:
            show_board("live", board, partial(on_slider, settings, board.labels))
    for remark in list_notes(gallery):
        st.write(remark)
    label = "A sketch cannot hold a sharp picture. See RGSVD win on a gravity survey"
    st.page_link(destination("explore"), label=label, icon=":material/tune:", query_params={"problem": "gravity2d"})
    if gallery.sweeps:
        show_board("curves", curves_board(gallery.sweeps, results))
    if note:
        st.text(note)
    with bar, save_menu():
        download_page(partial(images_html, gallery, lab().cache), settings["problem"], disabled=not study.finished)
        for method, label in ((setup.main_method, "PNG"), ("norm1", "PNG, 1-norm")):
            if method in results:
                make = partial(png, results[method].x.reshape(shown.image_shape), picture_scale(shown))
                download(label, make, "reconstruction.png", help=f"The picture by {setup.label(method)}.")
    study.advance(previews=True)
