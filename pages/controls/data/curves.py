"""Draw the sidebar of the Your data page for measured curves."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.controls.data.inputs import Inputs
from pages.controls.data.solver import grid_controls, kernel_controls, option_controls, solver_controls
from pages.controls.downloads import download
from pages.controls.files import (
    FORMATS,
    Opened,
    column_controls,
    column_names,
    decimal_mark,
    guess_note,
    open_upload,
    pick,
    show_table,
)
from pages.state.settings import Settings
from pages.state.uploads import Upload, pasted, upload, uploads
from pages.work.watching import run_on_upload
from regcore.io.files.readers import read_table, reading_bytes
from regcore.io.files.table import Source
from regcore.measurements import examples
from regcore.measurements.analysis import analyse_curve
from regcore.measurements.forward.grids import POINTS
from regcore.measurements.forward.kernels import Kernel
from regcore.measurements.series import Series
from regcore.measurements.tables.columns import orient_columns, read_curve
from regcore.measurements.tables.guessing import guess_columns, guess_s, likeliest_columns, usable_columns
from regcore.ui.views.data.example import prepare_example
from regcore.ui.views.data.keywords import range_of_s, solver_keywords
from regcore.ui.views.links.data import get_kernel, kernel_keywords

RESPONSE_HELP = "The columns s and r, or r alone at the spacing of the data."


def _template(label: str, source: Source) -> Upload:
    """Offer an example file for download, and return it as if it had been uploaded."""
    download(label, lambda: source.content, source.name, help="A CSV file to fill in.")
    return Upload.of(source.name, source.content)


def _several(settings: Settings, kernel: Kernel) -> tuple[list[Upload], bool]:
    """Draw the controls for several curves. Return the further files, and whether to solve every column."""
    with st.expander("Several curves"):
        more = uploads(settings, "more curves", "More files", help="Read like the first, and solved on one grid.")
        if kernel.channels == "two":
            return more, False
        return more, settings.widget(st.toggle, "each", "Solve every column", help="Each against its s.")


def _response(settings: Settings, kernel: Kernel, *, example: bool) -> Upload | None:
    """Draw the uploader of the instrument's response if the kernel takes one, and return the file."""
    if kernel.response == "needed":
        own = upload(settings, "response", "Measured response", help=RESPONSE_HELP)
        return own or (_template("This example's response", examples.response()) if example else None)
    if kernel.response and not example:
        with st.expander("Measured response"):
            file = upload(settings, "response", "Of the instrument, for a lifetime", help=RESPONSE_HELP)
            if file:
                option_controls(settings, "response", has_response=True)
            return file
    return None


def _columns(opened: Opened, kernel: Kernel, inputs: Inputs) -> tuple[tuple[int, ...] | None, int | None]:
    """Return the columns of s, b and the standard deviations, and the column of the second channel."""
    table, two = opened.table, kernel.channels == "two"
    columns, second, count, guess = guess_columns(table), 0, table.values.shape[1], None
    if two and len(usable := [i + 1 for i in usable_columns(table)]) == 3:
        columns, second = tuple(usable[:2]), usable[2]
    elif not columns and (likeliest := likeliest_columns(table)):
        guess = columns, second = likeliest[:2], likeliest[2] if two and likeliest[2:] else 0
    if not inputs.example and (count > 2 or (count == 2 and (guess or not columns))):
        columns = column_controls(opened, ["s", "b"], columns)
        if kernel.channels != "one" and count > 2:
            second = pick("Second channel", {0: "none"} | column_names(table), second, (opened.key, two))
    if guess and guess == (columns, second):
        inputs.guess = guess_note(dict(zip(("s", "b", "the second channel"), (*guess[0], second), strict=True)))
    return columns, second or None


def _series(first: Opened, more: Sequence[Upload], flags: dict[str, Any]) -> Series:
    """Read the curves of all files into a series, recording the files that fail."""
    series, columns, dates = Series(), flags["columns"], flags["dates"]
    for file in (None, *more):
        name = file.source.name if file else first.argument
        try:
            table = read_table(replace(file.source, decimal=flags["decimal"])) if file else first.table
        except ValueError as error:
            series.fail(name, error)
            continue
        if flags["each"]:
            series.add_each(f"{name}: " if more else "", table, columns, dates)
        else:
            series.add(name, table, columns, flags["imaginary"], dates)
    return series


def curve_inputs(settings: Settings, inputs: Inputs) -> None:
    """Draw the sidebar for curves, and fill in `inputs` as the files are read."""
    kernel, typed = get_kernel(settings.values), kernel_keywords(settings.values)
    name = typed.pop("kernel")
    file = upload(settings, "curve", "A file with the columns s and b", help=FORMATS)
    with st.expander("Or paste the numbers"):
        text = pasted(settings, "pasted curve")
    if not (file := file or text):
        inputs.example = examples.CURVES[settings["kernel"]].story
        file = _template("This example as a template", examples.curve(settings["kernel"]))
    example, reading = bool(inputs.example), st.container()
    kernel_controls(settings)
    response = _response(settings, kernel, example=example)
    solver_controls(settings, own_penalty=False, has_response=bool(response))
    grid_controls(settings, has_response=bool(response))
    options = solver_keywords(settings.values, has_response=bool(response)) | typed
    more, each = ([], False) if example else _several(settings, kernel)
    inputs.notation = None if example else st.container()
    with reading:
        opened = open_upload("the curve", file, settings)
        opened = replace(opened, table=(table := orient_columns(opened.table)))
        columns: tuple[int, ...] | None
        if each:
            columns, second = (pick("Column of s", column_names(table), guess_s(table) + 1, (opened.key, each)),), None
        else:
            columns, second = _columns(opened, kernel, inputs)
        shape = open_upload("the response", response, settings) if response else None
    roles = dict(zip(columns or (), ("s", "b", "deviations"), strict=False)) | ({second: "second"} if second else {})
    inputs.previews = [partial(show_table, "curve", table, roles)]
    if columns == ():
        raise ValueError(
            f"It is not clear which columns of {table.name} to use. Choose them in the sidebar." + table.hint
        )
    flags = {"data": [opened.argument, *(other.source.name for other in more)], "kernel": name, "columns": columns}
    flags |= {"imaginary": second, "each": each, "response": shape.argument if shape else None}
    flags |= {"decimal": decimal_mark(settings), "dates": None if settings["dates"] == "auto" else settings["dates"]}
    inputs.files = opened.key, shape and shape.key, *(other.digest for other in more)
    given: dict[str, Any] = {"response": shape.table} if shape else {}
    if more or each:
        needed = sum(reading_bytes(other.source.content) for other in more)
        read = partial(_series, opened, more, flags)
        series = run_on_upload("Reading the curves", (inputs.files, repr(flags)), read, needed=needed)
        curves = list(series.curves.values())
        inputs.analyse = lambda: series.solved(name, **given, **options)
    else:
        curves = [read_curve(table, columns, second, flags["dates"])]
        inputs.previews = [partial(show_table, "curve", table, roles, curves[0])]
        inputs.analyse = lambda: Series(analyses=[analyse_curve(curves[0], name, **given, **options)])
    if shape:
        inputs.previews.append(partial(show_table, "response", shape.table, {}))
    options |= range_of_s(settings.values, curves)
    inputs.flags = flags | options
    if example and not (response and response.source != examples.response()):
        inputs.analyse, inputs.flags = prepare_example(settings.values)
    inputs.entries = sum(len(curve.s) for curve in curves) * options.get("points", POINTS)
