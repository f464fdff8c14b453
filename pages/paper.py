"""Paper: do the published tables hold on this machine?"""

import streamlit as st

from pages.board.answer import show_answer
from pages.frame.frame import page
from pages.state.settings import Settings
from pages.work.lab import lab
from pages.work.study import Study
from regcore.studies.reproduction import DRAWS
from regcore.ui.views.paper import NAMES, PARAMETERS, SCOPES, TITLE, paper_steps, present_table

with page("paper"):
    settings = Settings("paper", PARAMETERS)
    st.title(TITLE, anchor=False)
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        table = settings.segments("table", "Table", NAMES, help="The paper has one table for each.", wrap=True)
        scope = settings.segments("scope", "Compute", SCOPES, help="All seven tables take a minute or two.", wrap=True)

    study = Study("paper", DRAWS, paper_steps(lab(), table, scope))
    with st.container():
        show_answer(
            "paper", TITLE, present_table(study.results, table), f"the table {NAMES[table]}", finished=study.finished
        )
    study.advance()
