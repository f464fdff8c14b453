"""The settings of the Your data page, and the controls of its kernel and solver."""

from typing import Any

import streamlit as st

from pages.state.fields import flag, one_of, real, whole
from pages.state.settings import Settings, Values
from pages.views import controls
from pages.views.controls import BY_HAND
from pages.views.data_files import DATES, DECIMALS
from regcore.factorizations.methods import METHOD_NAMES
from regcore.measurements.kernels import KERNELS, MOST_POINTS
from regcore.operators.catalogue import ORDERS, PENALTIES
from regcore.studies.setup import MOST_SAMPLES

MODES = {"curve": "A measured curve", "matrices": "Matrices"}
HUGE = 1e30
GRID = ("width", "points", "t_min", "t_max")
FIELDS = {
    "input": one_of(MODES, "curve", ("order", "nonnegative", "baseline", *BY_HAND)),
    "kernel": one_of(KERNELS, "exponential", ("order", "nonnegative", *GRID, *BY_HAND)),
    "width": real(0, HUGE, None),
    "points": whole(8, MOST_POINTS, None),
    "t_min": real(-HUGE, HUGE, None),
    "t_max": real(-HUGE, HUGE, None),
    "order": whole(0, 3, 0, BY_HAND),
    "baseline": flag(),
    "noise_norm": real(0, HUGE, None),
    "method": one_of(METHOD_NAMES, "auto"),
    "l": whole(1, MOST_SAMPLES, None),
    "decimal": one_of(DECIMALS, "auto"),
    "dates": one_of(DATES, "auto"),
    **controls.CHOICE_FIELDS,
}


def _suit(values: Values, chosen: Values) -> Values:
    suited = {}
    if values["input"] == "curve":
        kernel = KERNELS[values["kernel"]]
        suited = {"order": kernel.default_order(values["baseline"]), "nonnegative": kernel.logarithmic}
    return suited | {"rule": controls.default_rule(values | suited | chosen)}


def data_settings() -> Settings:
    return Settings("data", FIELDS, _suit)


def kernel_controls(settings: Settings) -> None:
    name = settings.select("kernel", "Kernel", controls.labels(KERNELS), help="How the unknown x produces the curve.")
    st.latex(KERNELS[name].equation)
    if KERNELS[name].needs_width:
        settings.optional(
            "width", "Width w", placeholder="required", help="The standard deviation of the blur, in the units of s."
        )
    with st.expander("Solution grid"):
        settings.optional("t_min", "First t", placeholder="from the data", help="Where the solution starts.")
        settings.optional("t_max", "Last t", placeholder="from the data", help="Where the solution ends.")
        settings.optional("points", "Points", placeholder="from the data", help="The number of unknowns.")


def solver_controls(settings: Settings, *, own_penalty: bool) -> dict[str, Any]:
    """The keywords for an analysis."""
    controls.nonnegative_control(settings)
    settings.widget(st.toggle, "baseline", "Fit a constant baseline", help="An offset in b, left unpenalized.")
    if not own_penalty:
        orders = {order: PENALTIES[name].label for order, name in enumerate(ORDERS)}
        settings.select("order", "Penalty L", orders, help="Higher differences give smoother solutions.")
    controls.rule_control(settings)
    if settings["rule"] == "discrepancy":
        settings.optional(
            "noise_norm", "Noise norm", placeholder="from standard deviations", help="‖noise‖, after any weights."
        )
    controls.by_hand_control(settings)
    with st.expander("More"):
        controls.norm_control(settings)
        controls.filter_control(settings)
        settings.select(
            "method",
            "Method",
            METHOD_NAMES,
            help="auto is exact for small problems, and sketches or iterates on large ones.",
        )
        settings.optional("l", "Samples l", placeholder="default", help="The size of a sketch.")
    names = ["nonnegative", "norm", "baseline", "method", controls.parameter_name(settings)]
    if not own_penalty:
        names.append("order")
    if settings["rule"] == "discrepancy":
        names.append("noise_norm")
    if settings["input"] == "curve":
        names += [name for name in GRID if name != "width" or KERNELS[settings["kernel"]].needs_width]
    options = {name: settings[name] for name in names} | {"samples": settings["l"]}
    options |= {"rule": controls.rule_of(settings.values), "filter": controls.filter_of(settings.values)}
    return {name: value for name, value in options.items() if value is not None}
