"""The settings, uploads and sidebar of the Your data page."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from pages.shared import controls
from pages.shared.controls import BY_HAND
from pages.shared.downloads import download
from pages.shared.fields import flag, one_of, real, whole
from pages.shared.settings import Settings, Values
from pages.shared.uploads import Upload, upload
from pages.shared.work import remembered
from regcore.factorizations.methods import METHOD_NAMES
from regcore.files import examples
from regcore.files.measurement import Analysis, analyse_curve, analyse_matrices, curve_columns, curve_width
from regcore.files.readers import read_table
from regcore.files.table import ChoiceNeeded, Table
from regcore.operators.catalogue import ORDERS, PENALTIES
from regcore.problems.kernels import KERNELS, MOST_POINTS
from regcore.studies.setup import MOST_SAMPLES

MODES = {"curve": "A measured curve", "matrices": "Matrices"}
DECIMALS = {"auto": "From the file", "point": "Point", "comma": "Comma"}
FORMATS = "CSV, TSV, text, .xlsx, .npy, .npz, .mat or Matrix Market, with up to 25 million numbers."
HUGE = 1e30
MOST_COLUMNS = 200
GRID = ("width", "points", "t_min", "t_max")
FIELDS = {
    "input": one_of(MODES, "curve", ("order", "nonnegative", "baseline", *BY_HAND)),
    "kernel": one_of(KERNELS, "exponential", ("order", "nonnegative", *GRID, *BY_HAND)),
    "width": real(0, HUGE, None),
    "points": whole(8, MOST_POINTS, None),
    "t_min": real(-HUGE, HUGE, None),
    "t_max": real(-HUGE, HUGE, None),
    "order": whole(0, 3, 0, BY_HAND),
    "nonnegative": flag(),
    "baseline": flag(),
    "noise_norm": real(0, HUGE, None),
    "method": one_of(METHOD_NAMES, "auto"),
    "l": whole(1, MOST_SAMPLES, None),
    "decimal": one_of(DECIMALS, "auto"),
    **controls.CHOICE_FIELDS,
}


@dataclass(frozen=True)
class Inputs:
    tables: list[Table]
    analyse: Callable[[], Analysis]
    example: str
    """What the worked example is, or empty for the user's own files."""


def data_settings() -> Settings:
    def suit(values: Values) -> Values:
        kernel = KERNELS[values["kernel"]]
        return (
            {"order": kernel.default_order(values["baseline"]), "nonnegative": kernel.logarithmic}
            if values["input"] == "curve"
            else {}
        )

    return Settings("data", FIELDS, suit)


def _number(settings: Settings, name: str, label: str, low: float, placeholder: str, help: str) -> None:
    settings.optional(name, label, low, HUGE, format="%g", step=1e-30, placeholder=placeholder, help=help)


def _kernel_controls(settings: Settings) -> None:
    name = settings.select("kernel", "Kernel", controls.labels(KERNELS), help="How the unknown x produces the curve.")
    st.latex(KERNELS[name].equation)
    if KERNELS[name].needs_width:
        _number(settings, "width", "Width w", 0.0, "required", "The standard deviation of the blur, in the units of s.")
    with st.expander("Solution grid"):
        _number(settings, "t_min", "First t", -HUGE, "from the data", "Where the solution starts.")
        _number(settings, "t_max", "Last t", -HUGE, "from the data", "Where the solution ends.")
        settings.optional(
            "points", "Points", 8, MOST_POINTS, placeholder="from the data", help="The number of unknowns."
        )


def _solver_controls(settings: Settings, *, own_penalty: bool) -> dict[str, Any]:
    """The keywords for an analysis."""
    settings.widget(st.toggle, "nonnegative", "x cannot be negative", help="Solves the constrained problem.")
    settings.widget(st.toggle, "baseline", "Fit a constant baseline", help="An offset in b, left unpenalized.")
    if not own_penalty:
        orders = {order: PENALTIES[name].label for order, name in enumerate(ORDERS)}
        settings.select("order", "Penalty L", orders, help="Higher differences give smoother solutions.")
    controls.rule_control(settings)
    if settings["rule"] == "discrepancy":
        _number(settings, "noise_norm", "Noise norm", 0.0, "from standard deviations", "‖noise‖, after any weights.")
    controls.by_hand_control(settings)
    with st.expander("More"):
        controls.filter_control(settings)
        settings.select(
            "method", "Method", METHOD_NAMES, help="auto is exact for small problems, and sketches large ones."
        )
        settings.optional("l", "Samples l", 1, MOST_SAMPLES, placeholder="default", help="The size of a sketch.")
        settings.select("decimal", "Decimal mark", DECIMALS, help="For a file that leaves it in doubt.")
    names = ["nonnegative", "baseline", "rule", "filter", "method", controls.parameter_name(settings)]
    names += ["order"] * (not own_penalty) + ["noise_norm"] * (settings["rule"] == "discrepancy")
    if settings["input"] == "curve":
        names += [name for name in GRID if name != "width" or KERNELS[settings["kernel"]].needs_width]
    options = {name: settings[name] for name in names} | {"samples": settings["l"]}
    return {name: value for name, value in options.items() if value is not None}


def _read(role: str, file: Upload, settings: Settings) -> tuple[Table, object]:
    """The table, and what identifies it."""
    decimal = {"point": ".", "comma": ","}.get(settings["decimal"])
    source, key = replace(file.source, decimal=decimal), (file.digest, file.source.name, decimal)
    try:
        return remembered(f"table {role}", key, lambda: read_table(source, role)), key
    except ChoiceNeeded as choice:
        label = f"Which array is {role}?"
        variable = st.selectbox(
            label, choice.names, index=None, key=f"variable {role} {file.digest}", help="The file holds several."
        )
        if variable is None:
            raise ValueError(f"{source.name} holds {', '.join(choice.names)}. Choose one in the sidebar.") from None
        return remembered(f"table {role}", (key, variable), lambda: read_table(replace(source, variable=variable))), (
            key,
            variable,
        )


def _column_controls(
    table: Table, roles: list[str], count: int, guess: tuple[int, ...], key: object
) -> tuple[int, ...]:
    """The last role is optional. Nothing is chosen until all the others are."""
    names = {
        i: f"{i}: {table.header[i - 1]}" if table.header else str(i) for i in range(1, min(count, MOST_COLUMNS) + 1)
    }
    chosen = []
    for i, role in enumerate(roles):
        options = {0: "none" if i == len(roles) - 1 else "choose…"} | names
        label, index = f"Column of {role}", guess[i] if i < len(guess) else 0
        chosen.append(
            st.selectbox(label, list(options), index, options.__getitem__, f"{label} {key}", "From the left.")
        )
    return tuple(column for column in chosen if column) if all(chosen[:-1]) else ()


def _curve(settings: Settings) -> Inputs:
    file = upload("curve", "Columns s and b, and perhaps standard deviations", help=FORMATS)
    template = examples.curve(settings["kernel"])
    if not file:
        download("This example as a template", lambda: template.content, template.name, help="A CSV file to fill in.")
    reading = st.container()
    _kernel_controls(settings)
    options = _solver_controls(settings, own_penalty=False)
    if not file and KERNELS[settings["kernel"]].needs_width:
        options.setdefault("width", examples.WIDTH)
    with reading:
        table, key = _read("the curve", file or Upload.of(template.name, template.content), settings)
        columns = curve_columns(table)
        if curve_width(table) > 2 or (curve_width(table) == 2 and not columns):
            guess = columns or ((2, 3) if table.header[:1] == ("",) else (1, 2))
            columns = _column_controls(table, ["s", "b", "standard deviations"], curve_width(table), guess, key)

    def analyse() -> Analysis:
        identity = key, columns, settings["kernel"], tuple(options.items())
        return remembered("analysis", identity, lambda: analyse_curve(table, columns, settings["kernel"], **options))

    return Inputs([table], analyse, "" if file else examples.CURVES[settings["kernel"]].story)


def _matrices(settings: Settings) -> Inputs:
    files = {role: upload(role, label, help=FORMATS) for role, label in (("A", "The matrix A"), ("b", "The data b"))}
    with st.expander("L and a known x (optional)"):
        files |= {
            role: upload(role, label, help=FORMATS) for role, label in (("L", "The penalty L"), ("x", "A known x"))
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
    options = _solver_controls(settings, own_penalty=bool(files["L"]))
    with reading:
        read = {role: _read(role, file, settings) for role, file in files.items() if file}
        tables = {role: table for role, (table, _) in read.items()}
        columns = None
        if "b" in tables and min(tables["b"].values.shape) > 1:
            count = tables["b"].values.shape[1]
            columns = _column_controls(tables["b"], ["b", "standard deviations"], count, (), read["b"][1])

    def analyse() -> Analysis:
        for role in {"A", "b"} - tables.keys():
            raise ValueError(f"{role} is still missing. Upload it in the sidebar.")
        identity = tuple((role, key) for role, (_, key) in read.items()), columns, tuple(options.items())
        given = tables["A"], tables["b"], tables.get("L"), tables.get("x")
        return remembered("analysis", identity, lambda: analyse_matrices(*given, columns=columns, **options))

    return Inputs(list(tables.values()), analyse, examples.MATRICES_STORY if example else "")


def sidebar(settings: Settings) -> Inputs:
    with st.sidebar:
        return _curve(settings) if settings["input"] == "curve" else _matrices(settings)
