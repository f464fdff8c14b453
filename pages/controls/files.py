"""Read one uploaded file, and draw the controls that settle what it leaves open."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from pages.board.board import show_board
from pages.state.settings import Settings
from pages.state.uploads import Upload
from pages.work.watching import run_on_upload
from regcore._util.messages import Option, get_message
from regcore.io.files.readers import read_table, reading_bytes
from regcore.io.files.table import ChoiceNeeded, Source, Table
from regcore.measurements.tables.columns import Curve
from regcore.ui.views.data.preview import preview_board
from regcore.ui.views.links.choices import DECIMALS
from regcore.ui.views.links.data import DATES

FORMATS = (
    "Text in any layout, a workbook, or a NumPy, MATLAB, Octave or Matrix Market file, with up to 25 million numbers."
)
MOST_COLUMNS = 200


@dataclass(frozen=True)
class Opened:
    """This holds a table that was read from an upload, and says where it came from."""

    table: Table
    key: Hashable
    """A key made of all that the table depends on."""
    argument: str
    """The file as the command line takes it."""


def decimal_mark(settings: Settings) -> str | None:
    return {"point": ".", "comma": ","}.get(settings["decimal"])


def pick(label: str, names: Mapping[Any, str], start: Any, file: object) -> Any:
    """Draw a choice that belongs to one file, and lasts as long as that file does."""
    index = list(names).index(start) if start in names else None
    options: dict[str, Any] = {"key": f"{label} {file}", "persist_state": "session", "help": "The file has several."}
    return st.selectbox(label, list(names), index, names.__getitem__, **options)


def _table_or_choices(source: Source, role: str) -> Table | dict[str, str]:
    try:
        return read_table(source, role)
    except ChoiceNeeded as choice:
        return choice.choices


def read_upload(
    slot: str, file: Upload, settings: Settings, role: str = "", variable: str | None = None
) -> tuple[Table | dict[str, str], Hashable]:
    """Read a file in a worker. Return its table, or the choices if it holds several, and a key for the result."""
    decimal = decimal_mark(settings)
    source, key = (
        replace(file.source, decimal=decimal, variable=variable),
        (file.digest, file.source.name, decimal, variable),
    )
    needed = reading_bytes(source.content)
    return run_on_upload(f"Reading {slot}", key, partial(_table_or_choices, source, role), needed=needed), key


def open_upload(what: str, file: Upload, settings: Settings, role: str = "") -> Opened:
    """Read one table from an upload.

    Where the file holds several tables, a control chooses, and then again for a sheet with several.
    """
    variable = None
    for depth, label in enumerate((f"Which table is {what}?", f"Which part of it is {what}?", "")):
        found, key = read_upload(what + "." * depth, file, settings, role, variable)
        if isinstance(found, Table):
            return Opened(found, key, file.source.name + (f":{variable}" if variable else ""))
        if not label or (variable := pick(label, found, None, key)) is None:
            break
    listed = "; ".join(list(found.values())[:12]) if isinstance(found, dict) else ""
    raise ValueError(f"{file.source.name} holds several tables: {listed}. Choose the one for {what} in the sidebar.")


def column_names(table: Table) -> dict[int, str]:
    count = min(table.values.shape[1], MOST_COLUMNS)
    return {i: f"{i}: {table.header[i - 1]}" if table.header else str(i) for i in range(1, count + 1)}


def column_controls(
    opened: Opened, roles: list[str], known: tuple[int, ...] | None, *, deviations: bool = True
) -> tuple[int, ...]:
    """Let the user choose a column for each role, and perhaps one for the standard deviations.

    Return their numbers, counted from 1, or an empty tuple until all roles have one.
    """
    names, starts = column_names(opened.table), dict(enumerate(known or ()))
    chosen = [pick(f"Column of {role}", names, starts.get(i), opened.key) for i, role in enumerate(roles)]
    if deviations and len(names) > len(roles):
        extra = pick("Column of standard deviations", {0: "none"} | names, starts.get(len(roles), 0), opened.key)
        chosen += [extra] if extra else []
    return tuple(chosen) if all(chosen) else ()


def guess_note(columns: Mapping[str, int]) -> str:
    taken = " and ".join(f"{role} is column {column}" for role, column in columns.items() if column)
    return f"**A guess:** {taken}. If that is wrong, choose the columns in the sidebar."


def notation_controls(settings: Settings, *, refusal: str) -> None:
    """Draw the controls for the decimal mark and dates, expanded if the refusal names one of them."""
    named = {part.name for part in get_message(refusal).parts if isinstance(part, Option)}
    with st.expander("Decimal mark and dates", expanded=bool(named & {"decimal", "dates"})):
        settings.select("decimal", "Decimal mark", DECIMALS, help="For a file that leaves it in doubt.")
        settings.select("dates", "Dates", DATES, help="For dates such as 03/04/2025.")


def show_table(name: str, table: Table, roles: Mapping[int, str], curve: Curve | None = None) -> None:
    st.text(curve.description if curve else table.description)
    show_board(f"read-{name}", preview_board(table, roles, curve))
