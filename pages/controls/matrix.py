"""Draw the uploaders of the problem "Your matrix", on Explore and Compare."""

import secrets
from functools import partial
from typing import Any

import streamlit as st

from pages.controls.files import FORMATS, Opened, column_controls, decimal_mark, open_upload, read_upload
from pages.controls.formulas import formula_input
from pages.frame.frame import escape_markdown
from pages.state.settings import Settings
from pages.state.uploads import Upload, upload
from pages.work.watching import remember
from regcore.io.files.table import Table
from regcore.measurements.tables.columns import read_companion_arrays
from regcore.measurements.tables.guessing import likeliest_signals
from regcore.problems.own import UserMatrix, example_matrix
from regcore.ui.views.links.choices import DECIMALS
from regcore.ui.views.links.experiment import CELL_ORDERS, parse_grid

HANDED_OVER = "matrix from Your data"
OPTIONAL = {"b": "Measured data b", "x": "A known x", "L": "A penalty L"}


def hand_over(user_matrix: UserMatrix) -> None:
    """Use a matrix from the Your data page in place of the uploads, until there is a new upload."""
    st.session_state[HANDED_OVER] = user_matrix
    for role in ("A", *OPTIONAL):
        st.session_state.pop(f"upload.own-{role}", None)


def _variable(opened: Opened, file: Upload) -> str:
    """Return the name under which the file holds the table, or an empty string."""
    prefix = f"{file.source.name}:"
    named = [name for name in (opened.argument, opened.table.name) if name.startswith(prefix)]
    return named[0].removeprefix(prefix) if named else ""


def _beside(A: Opened, file: Upload, settings: Settings, role: str) -> Opened | None:
    """Read the variable named `role` from A's file. One of the wrong size may be something else, and is skipped."""
    if not _variable(A, file):
        return None
    try:
        table, key = read_upload(f"{role} beside A", file, settings, variable=role)
    except ValueError:
        return None
    if not isinstance(table, Table) or not table.name.endswith((f":{role}", f".{role}")):
        return None
    try:
        has_columns = role == "b" and table.values.shape[0] == A.table.values.shape[0]
        has_columns |= role == "x" and table.values.size == A.table.values.shape[1]
        read_companion_arrays(A.table, {} if has_columns else {role: table})
    except ValueError as error:
        st.warning(escape_markdown(f"{role} was not used. {error}"))
        return None
    return Opened(table, key, f"{file.source.name}:{role}")


def _source(opened: Opened, file: Upload, settings: Settings) -> dict[str, str]:
    """Return the arguments with which a script reads the same table."""
    source = {"path": file.source.name, "variable": _variable(opened, file), "decimal": decimal_mark(settings) or ""}
    return {key: value for key, value in source.items() if value}


def _user_matrix(
    opened: dict[str, Opened], column: int | None, files: dict[str, dict[str, str]], shape: tuple[int, ...], order: Any
) -> UserMatrix:
    tables = {role: own.table for role, own in opened.items()}
    A = tables["A"].complete()
    if "x" in tables and min((picture := tables["x"]).values.shape) > 1 and picture.values.size == A.values.shape[1]:
        shape = shape or picture.values.shape
        tables["x"] = Table.of_array(picture.name, picture.complete().dense().ravel(order)[:, None])
    arrays = read_companion_arrays(A, tables, column)
    return UserMatrix(secrets.token_hex(16), A.values, files=files, shape=shape, order=order, **arrays)


def matrix_controls(settings: Settings) -> UserMatrix:
    """Draw the uploaders, and return the user's matrix, or an example if there is none."""
    files = {"A": upload(settings, "own-A", "The matrix A", help=FORMATS)}
    note = st.container()
    with st.expander(
        "b, x, L and shape (optional)", any(st.session_state.get(f"upload.own-{role}") for role in OPTIONAL)
    ):
        files |= {role: upload(settings, f"own-{role}", label, help=FORMATS) for role, label in OPTIONAL.items()}
        help = "For a map or a volume, as in 40 x 30 or 30 x 30 x 10, with depth last. An x that is a matrix gives it."
        formula_input(settings, "shape", "Shape of x", help=help, kept="")()
        settings.select("cell_order", "Order of the cells", CELL_ORDERS, help="How the columns of A run through it.")
        settings.select("decimal", "Decimal mark", DECIMALS, help="For a file that leaves it in doubt.")
    if not (file := files["A"]):
        handed = st.session_state.get(HANDED_OVER)
        note.caption("This is the problem of Your data." if handed else "This is an example: a blur that widens.")
        return handed or example_matrix()
    st.session_state.pop(HANDED_OVER, None)
    column = None
    with note:
        opened = {role: open_upload(f"your {role}", own, settings, role) for role, own in files.items() if own}
        for role in OPTIONAL:
            if role not in opened and (found := _beside(opened["A"], file, settings, role)):
                opened[role] = found
        sources = {role: _source(own, files[role] or file, settings) for role, own in opened.items()}
        if "b" in opened and min(opened["b"].table.values.shape) > 1:
            chosen = column_controls(
                opened["b"], ["b"], tuple(likeliest_signals(opened["b"].table)[:1]), deviations=False
            )
            column = chosen[0] - 1 if chosen else None
            sources["b"]["column"] = str(column)
        grid = parse_grid(settings["shape"]), settings["cell_order"]
        identity = tuple((role, own.key) for role, own in opened.items()), column, grid
        user_matrix = remember("own matrix", identity, partial(_user_matrix, opened, column, sources, *grid))
        m, n = user_matrix.A.shape
        others = [role for role in OPTIONAL if role in opened]
        st.caption(f"A is {m:,} × {n:,}" + (f", with {', '.join(others)}." if others else "."))
        for role, own in opened.items():
            if (table := own.table.complete() if role in "AL" else own.table).notes:
                st.caption(escape_markdown(f"Read {role} from {table.description}"))
    return user_matrix
