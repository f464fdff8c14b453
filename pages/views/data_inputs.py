"""The files of the Your data page: uploads or a worked example, and the choices within them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from pages.state.settings import Settings
from pages.state.uploads import Upload, upload
from pages.views.data_controls import kernel_controls, solver_controls
from pages.views.downloads import download
from pages.work.watching import from_upload
from regcore.factorizations.memory import dense_bytes
from regcore.files.readers import read_table
from regcore.files.table import ChoiceNeeded, Table
from regcore.measurements import examples
from regcore.measurements.analysis import Analysis, analyse_curve, analyse_matrices
from regcore.measurements.columns import curve_columns, curve_width
from regcore.measurements.kernels import KERNELS, POINTS

FORMATS = "CSV, TSV, text, .xlsx, .npy, .npz, .mat or Matrix Market, with up to 25 million numbers."
MOST_COLUMNS = 200


@dataclass(frozen=True)
class Inputs:
    tables: list[Table]
    analyse: Callable[[], Analysis]
    example: str
    """What the worked example is, or empty for the user's own files."""


def _read(role: str, file: Upload, settings: Settings) -> tuple[Table, object]:
    """The table, and what identifies it."""
    decimal = {"point": ".", "comma": ","}.get(settings["decimal"])
    source, key = replace(file.source, decimal=decimal), (file.digest, file.source.name, decimal)
    needed = 5 * len(source.content)
    try:
        return from_upload(f"Reading {role}", key, lambda: read_table(source, role), needed=needed), key
    except ChoiceNeeded as choice:
        variable = _pick(
            f"Which array is {role}?", dict(zip(choice.names, choice.names, strict=True)), None, file.digest
        )
    if variable is None:
        raise ValueError(f"{source.name} holds several arrays. Choose the one for {role} in the sidebar.")
    chosen = replace(source, variable=variable)
    return from_upload(f"Reading {role}", (key, variable), lambda: read_table(chosen), needed=needed), (key, variable)


def _pick(label: str, names: dict[Any, str], start: Any, file: object) -> Any:
    """A choice that belongs to one file, and lasts as long as that does."""
    index = list(names).index(start) if start in names else None
    options: dict[str, Any] = {"key": f"{label} {file}", "persist_state": "session", "help": "The file has several."}
    return st.selectbox(label, list(names), index, names.__getitem__, **options)


def _columns(table: Table, roles: list[str], count: int, known: tuple[int, ...] | None, key: object) -> tuple[int, ...]:
    """The columns of the roles, then perhaps that of the standard deviations. Empty until all roles have one."""
    names = {
        i: f"{i}: {table.header[i - 1]}" if table.header else str(i) for i in range(1, min(count, MOST_COLUMNS) + 1)
    }
    starts = dict(enumerate(known or ()))
    chosen = [_pick(f"Column of {role}", names, starts.get(i), key) for i, role in enumerate(roles)]
    deviations = _pick("Column of standard deviations", {0: "none"} | names, starts.get(len(roles), 0), key)
    return (*chosen, *([deviations] if deviations else [])) if all(chosen) else ()


def _require_columns(table: Table, columns: tuple[int, ...] | None) -> None:
    if columns == ():
        raise ValueError(
            f"It is not clear which columns of {table.name} to use. Choose them in the sidebar.{table.hint}"
        )


def _solved(identity: Hashable, analyse: Callable[[], Analysis], entries: int) -> Analysis:
    def with_every_rule() -> Analysis:
        analysis = analyse()
        analysis.alternatives()
        return analysis

    return from_upload("Solving", identity, with_every_rule, needed=dense_bytes(entries, 1))


def _curve(settings: Settings) -> Inputs:
    file = upload(settings, "curve", "Columns s and b, and perhaps standard deviations", help=FORMATS)
    template = examples.curve(settings["kernel"])
    if not file:
        download("This example as a template", lambda: template.content, template.name, help="A CSV file to fill in.")
    reading = st.container()
    kernel_controls(settings)
    options = solver_controls(settings, own_penalty=False)
    if not file and KERNELS[settings["kernel"]].needs_width:
        options.setdefault("width", examples.WIDTH)
    with reading:
        table, key = _read("the curve", file or Upload.of(template.name, template.content), settings)
        columns = curve_columns(table)
        if curve_width(table) > 2 or (curve_width(table) == 2 and not columns):
            columns = _columns(table, ["s", "b"], curve_width(table), columns, key)

    def analyse() -> Analysis:
        _require_columns(table, columns)
        identity = key, columns, settings["kernel"], tuple(options.items())
        return _solved(
            identity,
            partial(analyse_curve, table, columns, settings["kernel"], **options),
            max(table.values.shape) * options.get("points", POINTS),
        )

    return Inputs([table], analyse, "" if file else examples.CURVES[settings["kernel"]].story)


def _matrices(settings: Settings) -> Inputs:
    files = {
        role: upload(settings, role, label, help=FORMATS)
        for role, label in (("A", "The matrix A"), ("b", "The data b"))
    }
    with st.expander("L and a known x (optional)"):
        files |= {
            role: upload(settings, role, label, help=FORMATS)
            for role, label in (("L", "The penalty L"), ("x", "A known x"))
        }
    example = not any(files.values())
    if example:
        for role, source in examples.matrices().items():
            files[role] = Upload.of(source.name, source.content)
            if role != "x":
                download(
                    f"This example's {role}",
                    partial(bytes, source.content),
                    source.name,
                    help="A CSV file, as a template.",
                )
    reading = st.container()
    options = solver_controls(settings, own_penalty=bool(files["L"]))
    with reading:
        read = {role: _read(role, file, settings) for role, file in files.items() if file}
        tables = {role: table for role, (table, _) in read.items()}
        columns = None
        if "b" in tables and min(tables["b"].values.shape) > 1:
            count = tables["b"].values.shape[1]
            columns = _columns(tables["b"], ["b"], count, None, read["b"][1])

    def analyse() -> Analysis:
        for role in ("A", "b"):
            if role not in tables:
                raise ValueError(f"{role} is still missing. Upload it in the sidebar.")
        _require_columns(tables["b"], columns)
        identity = tuple((role, key) for role, (_, key) in read.items()), columns, tuple(options.items())
        given = tables["A"], tables["b"], tables.get("L"), tables.get("x")
        return _solved(identity, partial(analyse_matrices, *given, columns=columns, **options), tables["A"].values.size)

    return Inputs(list(tables.values()), analyse, examples.MATRICES_STORY if example else "")


def sidebar(settings: Settings) -> Inputs:
    with st.sidebar:
        return _curve(settings) if settings["input"] == "curve" else _matrices(settings)
