"""This module previews what was read: a table's first rows with the chosen columns marked, and the raw curve."""

from collections.abc import Mapping

from regcore.io.files.table import Table
from regcore.measurements.tables.columns import Curve
from regcore.plots.measurements import raw_chart
from regcore.ui.board.parts import Board, Content, Line, Readout, Row

ROWS, COLUMNS = 4, 8


def _preview_table(table: Table, roles: Mapping[int, str]) -> Readout:
    """Return the top left corner of a table, and every column that has a role. `roles` counts columns from 1."""
    columns = sorted({*range(min(COLUMNS, table.values.shape[1])), *(column - 1 for column in roles)})
    header = [f"{i + 1}: {table.header[i][:24]}" if table.header else str(i + 1) for i in columns]
    marks = Line(["used as", *(f"▼ {roles[i + 1]}" if i + 1 in roles else "" for i in columns)])
    lines = [Line([f"row {table.line(i)}", *cells], faint=True) for i, cells in enumerate(table.corner(ROWS, columns))]
    return Readout(["column", *header], [marks, *lines] if roles else lines)


def preview_board(table: Table, roles: Mapping[int, str], curve: Curve | None) -> Board:
    return Board(Content([Row([raw_chart(curve)], 200)] if curve else [], _preview_table(table, roles)))
