"""Explore: what do this problem, L, noise and l do to the solution, and where does μ sit?"""

import streamlit as st

from pages.board.board import Row
from pages.board.live import live_board, solved
from pages.state.fields import one_of
from pages.views import experiment
from pages.views.downloads import download
from pages.views.frame import page
from pages.work.lab import lab
from pages.work.runs import Runs
from regcore.plots.parameters import choice_charts, error_chart
from regcore.plots.solutions import fit_chart, solution_chart
from regcore.plots.spectra import filter_chart, picard_chart, spectrum_chart
from regcore.problems.catalogue import PROBLEMS
from regcore.reports.exports import curves_csv, script

VIEWS = {"overview": "Overview", "details": "Fit, Picard, error"}

with page("explore"):
    settings = experiment.experiment_settings({"methods": experiment.METHODS_FIELD, "view": one_of(VIEWS, "overview")})
    experiment.sidebar(settings)
    setup = experiment.setup_of(settings)
    entry = PROBLEMS[setup.problem]

    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        st.title(f"{setup.problem}: {entry.title}", anchor=False)
        view = settings.segments("view", "View", VIEWS, help="Which charts to show.", label_visibility="collapsed")
        with st.popover("Equation", help="The problem's equation, and where it comes from."):
            st.latex(entry.equation)
            st.write(entry.origin)
            st.caption(r"Discretized to $Ax=b$, and solved as $\min \|Ax-b\|^2+\mu^2\|Lx\|^2$.")

    notices, result = st.container(), st.container()
    work = Runs(setup, settings["methods"])
    if work.declined:
        with notices.container(horizontal=True, vertical_alignment="center"):
            st.info(" ".join(dict.fromkeys(work.declined.values())))
            if "rsvd" not in settings["methods"] and not lab().refusal(setup, "rsvd"):
                st.button("Use RSVD", on_click=lambda: settings.change(methods=[*work.ready, "rsvd"]))
    if not settings["methods"]:
        notices.info("Choose at least one method in the sidebar.")
    if work.ready:
        runs, scene = solved(work, live=True)
        problem = next(iter(runs.values())).problem
        solution = solution_chart(scene, problem.t, problem.x, log_t=entry.log_t)
        if view == "overview":
            rows = [Row([solution, spectrum_chart(scene)], 270, (1.7, 1)), Row(choice_charts(scene), 240)]
        else:
            error = [] if problem.x is None else [error_chart(scene, problem.x)]
            rows = [
                Row([solution, fit_chart(scene, problem.s)], 270),
                Row([picard_chart(scene), filter_chart(scene), *error], 240),
            ]
        with result:
            live_board(settings, work, runs, scene, rows)
            for item in scene.shown:
                if scene.filter.discrete and (extra := item.family.stand_ins):
                    st.caption(
                        f"{item.label}'s k also counts the components that stand in for the null space of L: {extra}."
                    )
            if problem.x is None:
                st.caption("This problem has no exact solution, so there is no error to report.")
        with bar:
            with st.popover("Script", help="A short Python script that gives the numbers on screen."):
                st.code(script(setup, work.prepared))
            download(
                "CSV", lambda: curves_csv(scene, problem), f"{setup.problem}.csv", help="The solutions and the curves."
            )
    work.advance()
