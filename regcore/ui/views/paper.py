"""This module presents the paper's tables beside our own figures."""

from collections.abc import Sequence

from regcore.plots.comparisons import overlay_chart
from regcore.plots.style import METHOD_STYLES
from regcore.studies.comparison import Step
from regcore.studies.lab import Lab
from regcore.studies.published import SIZES, TABLES
from regcore.studies.reproduction import AGREEMENT, DRAWS, HEADER, Cell, figure_size, findings, reproduction_steps
from regcore.ui.board.parts import Content, Line, Readout, Row
from regcore.ui.views.compare import Answer
from regcore.ui.views.links.fields import Parameters, one_of

TITLE = "Xiang and Zou's tables, computed on this machine"
NAMES = {name: name.replace("-", " ") for name in TABLES}
SCOPES = {"quick": f"n = {SIZES[0]} only", "table": "This whole table", "all": "All seven tables"}
PARAMETERS = Parameters({"table": one_of(TABLES, TABLES[0]), "scope": one_of(SCOPES, "quick")})
METHOD = (
    f"Plain GCV and δ = 10⁻⁴, as in the paper. Ours are medians over {DRAWS} noise draws, and each published entry is "
    f"one draw, so an error within a factor of {AGREEMENT:g} counts as reproduced. The paper's speed ratios are not "
    "reproduced, and should not be: its times come from MATLAB R2012a on a laptop, with a slower CGSVD than ours. "
    "Source: H. Xiang and J. Zou, “Randomized Algorithms for Large-scale Inverse Problems with General "
    "Regularizations”."
)
ON_RSVD = (
    "RSVD is not in the paper's table. It transforms to standard form before it sketches, so it needs only l = 50 "
    "where RGSVD takes l = 0.3 n and the constant vector."
)


def paper_steps(lab: Lab, table: str, scope: str) -> list[Step[Cell]]:
    """Return the steps, with those of the table in view first."""
    tables = [table, *(name for name in TABLES if name != table and scope == "all")]
    return reproduction_steps(lab, tables, SIZES[:1] if scope == "quick" else SIZES)


def _summarize(cells: Sequence[Cell]) -> str:
    compared = [cell for cell in cells if cell.published]
    different = [NAMES[cell.table] for cell in compared if not cell.reproduced]
    others = f" The others are in {', '.join(dict.fromkeys(different))}." if different else ""
    return (
        f"**Over all seven tables, {len(compared) - len(different)} of {len(compared)} errors are reproduced.**{others}"
    )


def present_table(results: Sequence[Cell], table: str) -> Answer:
    """Present one table from the results so far, which may include other tables."""
    content = Content()
    if cells := [cell for cell in results if cell.table == table]:
        n = max(cell.n for cell in cells if cell.n <= figure_size(table))
        shown = [cell.shown for cell in cells if cell.n == n]
        figure = overlay_chart(shown, f"Solutions at n = {n}, each on its median draw")
        lines = [Line(cell.row(), METHOD_STYLES[cell.shown.method]) for cell in cells]
        content = Content([Row([figure], 330)], Readout(HEADER, lines), findings(cells))
    notes = [ON_RSVD, METHOD] if table.startswith("i_laplace") else [METHOD]
    verdict = _summarize(results) if {cell.table for cell in results} == set(TABLES) else ""
    return Answer(content, [cell.record() for cell in results], notes, verdict)
