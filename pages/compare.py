"""Compare: is RGSVD as good as CGSVD here, how much faster is it, and how small can l be?"""

import streamlit as st

from pages.controls.compare import methods, what_ifs
from pages.controls.experiment import experiment_settings, sidebar
from pages.frame.frame import page
from pages.work.lab import lab
from regcore.views.links.experiment import setup_of
from regcore.views.links.fields import one_of, whole

VIEWS = {"methods": "All methods", **{name: view.label for name, view in what_ifs.VIEWS.items()}}

with page("compare"):
    settings = experiment_settings({"study": one_of(VIEWS, "methods"), "trials": whole(10, 1000, 200)})
    sidebar(settings, sliders=False)
    setup = setup_of(settings.values)
    st.title(f"Exact against randomized, on {setup.problem}", anchor=False)
    view = settings.segments("study", "Study", VIEWS, help="What to vary.", label_visibility="collapsed", wrap=True)
    if lab().refusal(setup, "rsvd"):
        raise ValueError(lab().refusal(setup, "rsvd"))
    if refusal := lab().refusal(setup, "cgsvd"):
        st.info(f"{refusal} Only those are shown at this size.")
    result = st.container()
    with result:
        study = methods.show(setup) if view == "methods" else what_ifs.show(view, setup, settings)
    if study:
        study.advance()
