"""Your data: what is the solution of my own problem, and can I trust it?"""

import streamlit as st

from pages.board.board import board
from pages.board.parts import Line, Readout, Row
from pages.views.data_controls import MODES, data_settings
from pages.views.data_inputs import sidebar
from pages.views.downloads import download
from pages.views.frame import page, refusals_shown
from regcore.factorizations.methods import SHOWN_METHODS
from regcore.reports import report
from regcore.reports.results import solution_csv
from regcore.solving.solution import variant_of

with page("your_data"):
    settings = data_settings()
    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        st.title("Your data", anchor=False)
        settings.segments("input", "Input", MODES, help="What you have.", label_visibility="collapsed")
    inputs = sidebar(settings)
    if inputs.example:
        st.caption(f"{inputs.example} Upload your own in the sidebar.")
    result = st.container()
    # Drawn first, so that what was read stays in view when solving it is refused.
    with st.expander("What was read", expanded=not inputs.example):
        for preview in inputs.previews:
            preview()
    with result, refusals_shown():
        if inputs.analyse is None:
            raise ValueError(inputs.refusal)
        analysis = inputs.analyse()
        header, *rules = analysis.alternatives()
        with bar:
            download(
                "Solution", lambda: solution_csv(analysis.result), "solution.csv", help="t, x and the band, as CSV."
            )
            download(
                "Report",
                lambda: report.html_report(analysis),
                "report.html",
                help="One HTML file with figures and settings.",
            )
        solution, *fit = report.result_charts(analysis)
        board("data", [Row([solution], 290), Row(fit, 230)], warnings=analysis.result.warnings)
        st.caption(report.BAND_NOTE)
        numbers, others = st.columns(2, gap="large")
        with numbers:
            summary = [Line([name, value]) for name, value in analysis.summary().items()]
            board("summary", readout=Readout(["Summary", ""], summary, wrap=True))
        with others:
            board("rules", readout=Readout(header, [Line(row) for row in rules]))
        st.subheader("Diagnostics", anchor=False)
        charts = report.diagnostic_charts(analysis)
        if not charts[1]:
            st.caption(report.NO_COMPONENTS)
        unlisted = [SHOWN_METHODS[variant_of(analysis.result.solution)].label]
        board("diagnostics", [Row(row, 260) for row in charts], unlisted=unlisted)
