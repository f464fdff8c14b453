"""Paper: do the published tables hold on this machine?"""

import streamlit as st

from pages.board.board import show_board
from pages.controls.downloads import download_table
from pages.frame.frame import page
from pages.state.settings import Settings
from pages.work.lab import lab
from pages.work.study import Study
from regcore.plots.comparisons import overlay_chart
from regcore.plots.style import METHOD_STYLES
from regcore.studies.published import SIZES, TABLES
from regcore.studies.reproduction import AGREEMENT, DRAWS, HEADER, figure_size, findings, reproduction_steps
from regcore.ui.board.parts import Board, Content, Line, Readout, Row
from regcore.ui.views.links.fields import Parameters, one_of

SCOPES = {"quick": f"n = {SIZES[0]} only", "table": "This whole table", "all": "All seven tables"}
PARAMETERS = Parameters({"table": one_of(TABLES, TABLES[0]), "scope": one_of(SCOPES, "quick")})

with page("paper"):
    settings = Settings("paper", PARAMETERS)
    st.title("Xiang and Zou's tables, computed on this machine", anchor=False)
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        names = {name: name.replace("-", " ") for name in TABLES}
        table = settings.segments("table", "Table", names, help="The paper has one table for each.", wrap=True)
        scope = settings.segments("scope", "Compute", SCOPES, help="All seven tables take a minute or two.", wrap=True)

    tables = [table, *(name for name in TABLES if name != table and scope == "all")]
    study = Study("paper", DRAWS, reproduction_steps(lab(), tables, SIZES[:1] if scope == "quick" else SIZES))
    cells = [cell for cell in study.results if cell.table == table]
    result = st.container()
    with result:
        if cells:
            n = max(cell.n for cell in cells if cell.n <= figure_size(table))
            figure = overlay_chart(
                [cell.shown for cell in cells if cell.n == n],
                f"Solutions at n = {n}, each on its median draw",
            )
            lines = [Line(cell.row(), METHOD_STYLES[cell.shown.method]) for cell in cells]
            show_board("paper", Board(Content([Row([figure], 330)], Readout(HEADER, lines), findings(cells))))
        if table.startswith("i_laplace"):
            st.write(
                "RSVD is not in the paper's table. It transforms to standard form before it sketches, so it needs only "
                "l = 50 where RGSVD takes l = 0.3 n and the constant vector."
            )
        if scope == "all" and study.finished:
            compared = [cell for cell in study.results if cell.published]
            different = [cell for cell in compared if not cell.reproduced]
            st.write(
                f"**Over all seven tables, {len(compared) - len(different)} of {len(compared)} errors are "
                "reproduced.** "
                + (
                    f"The others are in {', '.join(dict.fromkeys(names[cell.table] for cell in different))}."
                    if different
                    else ""
                )
            )
        st.caption(
            f"Plain GCV and δ = 10⁻⁴, as in the paper. Ours are medians over {DRAWS} noise draws, and each published "
            f"entry is one draw, so an error within a factor of {AGREEMENT:g} counts as reproduced. The paper's speed "
            "ratios are not reproduced, and should not be: its times come from MATLAB R2012a on a laptop, with a "
            "slower CGSVD than ours. Source: H. Xiang and J. Zou, *Randomized Algorithms for Large-scale Inverse "
            "Problems with General Regularizations*."
        )
        download_table([cell.record() for cell in study.results], "paper.csv")
    study.advance()
