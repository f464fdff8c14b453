"""Draw the sidebar of the Your data page for matrices."""

from functools import partial

import streamlit as st

from pages.controls.data.inputs import Inputs
from pages.controls.data.solver import solver_controls
from pages.controls.downloads import download
from pages.controls.files import FORMATS, column_controls, decimal_mark, guess_note, open_upload, show_table
from pages.state.settings import Settings
from pages.state.uploads import Upload, upload
from regcore.measurements import examples
from regcore.measurements.analysis import analyse_matrices
from regcore.measurements.series import Series
from regcore.measurements.tables.guessing import likeliest_signals
from regcore.ui.views.data.keywords import solver_keywords

FLAGS = {"A": "matrix", "b": "data", "L": "penalty", "x": "exact"}


def matrix_inputs(settings: Settings, inputs: Inputs) -> None:
    """Draw the sidebar for matrices, and fill in `inputs` as the files are read."""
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
            download(f"This example's {role}", partial(bytes, source.content), source.name, help="A CSV template.")
    reading = st.container()
    inputs.notation = None if inputs.example else st.container()
    solver_controls(settings, own_penalty=bool(files["L"]))
    options, opened, columns = solver_keywords(settings.values, own_penalty=bool(files["L"])), {}, None
    with reading:
        for role, file in files.items():
            if file:
                opened[role] = open_upload(role, file, settings, role)
                inputs.previews.append(partial(show_table, role, opened[role].table, {}))
        if "b" in opened and min(opened["b"].table.values.shape) > 1:
            guess = tuple(likeliest_signals(opened["b"].table)[:1])
            columns = column_controls(opened["b"], ["b"], guess)
            inputs.guess = guess_note({"b": guess[0]}) if guess and columns == guess else ""
    for role in ("A", "b"):
        if role not in opened:
            raise ValueError(f"{role} is still missing. Upload it in the sidebar.")
    if columns == ():
        raise ValueError(f"It is not clear which column of {opened['b'].table.name} is b. Choose it in the sidebar.")
    tables = {role: own.table for role, own in opened.items()}
    given = tables["A"], tables["b"], tables.get("L"), tables.get("x")
    inputs.analyse = lambda: Series(analyses=[analyse_matrices(*given, columns=columns, **options)])
    inputs.flags = {FLAGS[role]: own.argument for role, own in opened.items()}
    inputs.flags |= {"columns": columns, "decimal": decimal_mark(settings)} | options
    inputs.files, inputs.entries = tuple(own.key for own in opened.values()), tables["A"].values.size
