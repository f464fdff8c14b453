"""The controls of the kernel, the grid and the solver on the Your data page."""

from functools import partial

import streamlit as st

from pages.controls import common
from pages.controls.formulas import LETTER_HELP, formula_input
from pages.state.settings import Settings
from regcore.core.factorizations.methods import METHOD_NAMES
from regcore.core.operators.catalogue import ORDERS, PENALTIES
from regcore.measurements.forward.kernels import KERNELS
from regcore.measurements.forward.typed import SPACINGS, kernel_formula
from regcore.problems.own import FORMULA, TITLES, VALUE
from regcore.ui.views.data.keywords import offered
from regcore.ui.views.links.data import BRUSHES, ENDS, kernel_in

END_LABELS = {"s_min": "First s", "s_max": "Last s", "t_min": "First t", "t_max": "Last t"}


def _end_control(settings: Settings, name: str) -> None:
    help = "Of the data to use." if name in ENDS else "Of the solution."
    settings.optional(name, END_LABELS[name], placeholder="from the data", help=help)


def _formula_controls(settings: Settings) -> None:
    formula_input(settings, "formula", "K(s, t)", help=LETTER_HELP)()
    if letter := kernel_formula(settings["formula"], spare=True).letter:
        settings.optional("value", f"The letter {letter}", placeholder=f"{VALUE:g}", help="Its value in your formula.")
    with st.container(horizontal=True, wrap=False):
        _end_control(settings, "t_min")
        _end_control(settings, "t_max")


def kernel_controls(settings: Settings) -> None:
    labels = common.labels(KERNELS) | {FORMULA: TITLES[FORMULA]}
    settings.select("kernel", "Kernel", labels, help="How the unknown x produces the curve.")
    if (kernel := kernel_in(settings.values)).typed:
        _formula_controls(settings)
    st.latex(kernel.equation)
    if kernel.needs_width:
        settings.optional(
            "width", "Width w", placeholder="required", help="The standard deviation of the blur, in the units of s."
        )


def grid_controls(settings: Settings, *, has_response: bool) -> None:
    kernel, applies = kernel_in(settings.values), offered(settings.values, has_response=has_response)
    with st.expander("Range and grid"):
        if applies["origin"]:
            settings.optional("origin", "Origin", placeholder="0", help="The s at which the decay starts.")
        for name in BRUSHES["range"] if kernel.typed else END_LABELS:
            _end_control(settings, name)
        if kernel.typed:
            help = "On a logarithmic grid, x is a density in ln t."
            settings.select("spacing", "Spacing of t", {"auto": "From its range"} | SPACINGS, help=help)
        settings.optional("points", "Points", placeholder="from the data", help="The number of unknowns.")


def range_buttons(settings: Settings) -> None:
    """Each undoes what a drag or a click did."""
    undone = {"Use every s": BRUSHES["range"], "Clear the area": BRUSHES["area"], "Keep outliers": ("robust",)}
    undone |= {"Start at s = 0": ("origin",), "Not a magnitude": ("magnitude",)}
    for label, names in undone.items():
        if any(settings[name] is not settings.fields[name].default for name in names):
            st.button(label, on_click=partial(settings.change, **dict.fromkeys(names)))


def solver_controls(settings: Settings, *, own_penalty: bool) -> None:
    applies = offered(settings.values)
    common.nonnegative_control(settings)
    if applies["baseline"]:
        help = "An offset in b, left unpenalized."
        settings.widget(st.toggle, "baseline", "Fit a baseline", help=help, more=lambda on: {"drift": None})
    if applies.get("drift") and (settings["baseline"] or settings["drift"]):
        settings.widget(st.toggle, "drift", "Let it slope", help="For an instrument that drifts.")
    if not own_penalty:
        orders = {order: PENALTIES[name].label for order, name in enumerate(ORDERS)}
        settings.select("order", "Penalty L", orders, help="Higher differences give smoother solutions.")
    common.rule_control(settings)
    if settings["rule"] == "discrepancy":
        settings.optional(
            "noise_norm", "Noise norm", placeholder="from standard deviations", help="‖noise‖, after any weights."
        )
    with st.expander("More"):
        if applies["poisson"]:
            settings.widget(st.toggle, "poisson", "b holds counts", help="Weights for Poisson noise.")
        if applies.get("magnitude"):
            help = "Fit the floor that noise leaves under a modulus, and give a recovery its sign back."
            settings.widget(st.toggle, "magnitude", "b is a magnitude", help=help)
        common.norm_control(settings)
        common.filter_control(settings)
        help = "auto is exact for small problems, and sketches or iterates on large ones."
        settings.select("method", "Method", METHOD_NAMES, help=help)
        settings.optional("l", "Samples l", placeholder="default", help="The size of a sketch.")
        common.by_hand_control(settings)
