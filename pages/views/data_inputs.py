"""The inputs of the Your data page: uploads or a worked example, from the files to the work of solving them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from pages.state.settings import Settings
from pages.state.uploads import Upload, pasted, upload
from pages.views.data_controls import kernel_controls, solver_controls
from pages.views.data_files import FORMATS, column_controls, notation_controls, open_upload
from pages.views.data_preview import show_table
from pages.views.downloads import download
from pages.work.watching import from_upload
from regcore.factorizations.memory import dense_bytes
from regcore.measurements import examples
from regcore.measurements.analysis import Analysis, analyse_curve, analyse_matrices
from regcore.measurements.columns import curve_of, upright
from regcore.measurements.guessing import guess_columns
from regcore.measurements.kernels import KERNELS, POINTS


@dataclass
class Inputs:
    example: str = ""
    """What the worked example is, or empty for the user's own files."""
    previews: list[Callable[[], None]] = field(default_factory=list)
    analyse: Callable[[], Analysis] | None = None
    notation: Any = None
    """The place in the sidebar for the decimal mark and the dates."""
    refusal: str = ""
    """Why there is nothing to analyse. What was read until then stays in view."""


def _solved(identity: Hashable, analyse: Callable[[], Analysis], entries: int) -> Analysis:
    def with_every_rule() -> Analysis:
        analysis = analyse()
        analysis.alternatives()
        return analysis

    return from_upload("Solving", identity, with_every_rule, needed=dense_bytes(entries, 1))


def _curve(settings: Settings, inputs: Inputs) -> None:
    file = upload(settings, "curve", "A file with the columns s and b", help=FORMATS)
    with st.expander("Or paste the numbers"):
        text = pasted(settings, "pasted curve")
    template, file = examples.curve(settings["kernel"]), file or text
    if not file:
        inputs.example = examples.CURVES[settings["kernel"]].story
        download("This example as a template", lambda: template.content, template.name, help="A CSV file to fill in.")
    reading = st.container()
    inputs.notation = st.container() if file else None
    kernel_controls(settings)
    options = solver_controls(settings, own_penalty=False)
    if not file and KERNELS[settings["kernel"]].needs_width:
        options.setdefault("width", examples.WIDTH)
    with reading:
        opened = open_upload("the curve", file or Upload.of(template.name, template.content), settings)
        table = upright(opened.table)
        columns = guess_columns(table)
        if table.values.shape[1] > 2 or (table.values.shape[1] == 2 and not columns):
            columns = column_controls(replace(opened, table=table), ["s", "b"], columns)
    roles = dict(zip(columns or (), ("s", "b", "deviations"), strict=False))
    inputs.previews = [partial(show_table, "curve", table, roles)]
    if columns == ():
        raise ValueError(
            f"It is not clear which columns of {table.name} to use. Choose them in the sidebar.{table.hint}"
        )
    dates = None if settings["dates"] == "auto" else settings["dates"]
    curve = curve_of(table, columns, None, dates)
    inputs.previews = [partial(show_table, "curve", table, roles, curve)]
    identity = opened.key, columns, dates, settings["kernel"], tuple(options.items())
    analyse = partial(analyse_curve, curve, settings["kernel"], **options)
    inputs.analyse = partial(_solved, identity, analyse, len(curve.s) * options.get("points", POINTS))


def _matrices(settings: Settings, inputs: Inputs) -> None:
    files = {
        role: upload(settings, role, label, help=FORMATS)
        for role, label in (("A", "The matrix A"), ("b", "The data b"))
    }
    with st.expander("L and a known x (optional)"):
        optional = ("L", "The penalty L"), ("x", "A known x")
        files |= {role: upload(settings, role, label, help=FORMATS) for role, label in optional}
    if not any(files.values()):
        inputs.example = examples.MATRICES_STORY
        for role, source in examples.matrices().items():
            files[role] = Upload.of(source.name, source.content)
            if role != "x":
                download(f"This example's {role}", partial(bytes, source.content), source.name, help="A CSV template.")
    reading = st.container()
    inputs.notation = None if inputs.example else st.container()
    options, opened, columns = solver_controls(settings, own_penalty=bool(files["L"])), {}, None
    with reading:
        for role, file in files.items():
            if file:
                opened[role] = open_upload(role, file, settings, role)
                inputs.previews.append(partial(show_table, role, opened[role].table, {}))
        if "b" in opened and min(opened["b"].table.values.shape) > 1:
            columns = column_controls(opened["b"], ["b"], None)
    for role in ("A", "b"):
        if role not in opened:
            raise ValueError(f"{role} is still missing. Upload it in the sidebar.")
    if columns == ():
        raise ValueError(f"It is not clear which column of {opened['b'].table.name} is b. Choose it in the sidebar.")
    tables = {role: own.table for role, own in opened.items()}
    identity = tuple((role, own.key) for role, own in opened.items()), columns, tuple(options.items())
    analyse = partial(
        analyse_matrices, tables["A"], tables["b"], tables.get("L"), tables.get("x"), columns=columns, **options
    )
    inputs.analyse = partial(_solved, identity, analyse, tables["A"].values.size)


def sidebar(settings: Settings) -> Inputs:
    inputs = Inputs()
    with st.sidebar:
        try:
            (_curve if settings["input"] == "curve" else _matrices)(settings, inputs)
        except ValueError as error:
            inputs.refusal = str(error)
        if inputs.notation:
            with inputs.notation:
                notation_controls(settings, refusal=inputs.refusal)
    return inputs
