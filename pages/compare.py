"""Compare: is RGSVD as good as CGSVD here, how much faster is it, and how small can l be?"""

import streamlit as st

from pages.state.fields import one_of, whole
from pages.views import experiment, methods, what_ifs
from pages.views.experiment_sidebar import sidebar
from pages.views.frame import page
from pages.work.lab import lab

VIEWS = {"methods": "All methods", **{name: view.label for name, view in what_ifs.VIEWS.items()}}

with page("compare"):
    settings = experiment.experiment_settings({"study": one_of(VIEWS, "methods"), "trials": whole(10, 1000, 200)})
    sidebar(settings, sliders=False)
    setup = experiment.setup_of(settings.values)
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
