"""Draw the controls of the kernel, the grid and the solver on the Your data page."""

from collections.abc import Collection
from functools import partial

import streamlit as st

from pages.controls import common
from pages.controls.formulas import LETTER_HELP, formula_input
from pages.state.settings import Settings
from regcore.core.factorizations.methods import METHOD_NAMES
from regcore.core.operators.catalogue import ORDERS, PENALTIES
from regcore.measurements.forward.kernels import KERNELS
from regcore.measurements.forward.typed import SPACINGS, kernel_formula
from regcore.measurements.options import OPTIONS
from regcore.problems.own import FORMULA, TITLES, VALUE
from regcore.ui.views.data.keywords import list_offered
from regcore.ui.views.links.data import BRUSHES, get_kernel

END_LABELS = {"s_min": "First s", "s_max": "Last s"}


def _option_control(settings: Settings, name: str) -> None:
    spec = OPTIONS[name]
    if spec.kind is not bool:
        settings.optional(name, spec.label, placeholder=spec.placeholder, help=spec.help)
    elif name == "baseline":
        settings.widget(st.toggle, name, spec.label, help=spec.help, more=lambda on: {"drift": None})
    elif name != "drift" or settings["baseline"] or settings["drift"]:
        settings.widget(st.toggle, name, spec.label, help=spec.help)


def option_controls(settings: Settings, section: str, *, has_response: bool = False, but: Collection[str] = ()) -> None:
    """Show the control of each option of this section that applies."""
    for name in list_offered(settings.values, has_response=has_response):
        if OPTIONS[name].section == section and name not in but:
            _option_control(settings, name)


def _formula_controls(settings: Settings) -> None:
    formula_input(settings, "formula", "K(s, t)", help=LETTER_HELP)()
    if letter := kernel_formula(settings["formula"], spare=True).letter:
        settings.optional("value", f"The letter {letter}", placeholder=f"{VALUE:g}", help="Its value in your formula.")
    with st.container(horizontal=True, wrap=False):
        _option_control(settings, "t_min")
        _option_control(settings, "t_max")


def kernel_controls(settings: Settings) -> None:
    labels = common.labels(KERNELS) | {FORMULA: TITLES[FORMULA]}
    settings.select("kernel", "Kernel", labels, help="How the unknown x produces the curve.")
    if (kernel := get_kernel(settings.values)).typed:
        _formula_controls(settings)
    st.latex(kernel.equation)
    option_controls(settings, "kernel")


def grid_controls(settings: Settings, *, has_response: bool) -> None:
    kernel = get_kernel(settings.values)
    with st.expander("Range and grid"):
        for name, label in END_LABELS.items():
            settings.optional(name, label, placeholder="from the data", help="Of the data to use.")
        option_controls(settings, "grid", has_response=has_response, but=("t_min", "t_max") if kernel.typed else ())
        if kernel.typed:
            help = "On a logarithmic grid, x is a density in ln t."
            settings.select("spacing", "Spacing of t", {"auto": "From its range"} | SPACINGS, help=help)


def range_buttons(settings: Settings) -> None:
    """Draw a button to undo each setting that a drag or a click has changed."""
    undone = {"Use every s": BRUSHES["range"], "Clear the area": BRUSHES["area"], "Keep outliers": ("robust",)}
    undone |= {"Start at s = 0": ("origin",), "Not a magnitude": ("magnitude",), "Weight evenly": ("local_sigma",)}
    for label, names in undone.items():
        if any(settings[name] is not settings.fields[name].default for name in names):
            st.button(label, on_click=partial(settings.change, **dict.fromkeys(names)))


def solver_controls(settings: Settings, *, own_penalty: bool, has_response: bool = False) -> None:
    common.nonnegative_control(settings)
    option_controls(settings, "model")
    if not own_penalty:
        orders = {order: PENALTIES[name].label for order, name in enumerate(ORDERS)}
        settings.select("order", "Penalty L", orders, help="Higher differences give smoother solutions.")
    common.rule_control(settings)
    if settings["rule"] == "discrepancy":
        settings.optional(
            "noise_norm", "Noise norm", placeholder="from standard deviations", help="‖noise‖, after any weights."
        )
    with st.expander("More"):
        option_controls(settings, "more", has_response=has_response)
        common.norm_control(settings)
        common.filter_control(settings)
        help = "auto is exact for small problems, and sketches or iterates on large ones."
        settings.select("method", "Method", METHOD_NAMES, help=help)
        settings.optional("l", "Samples l", placeholder="default", help="The size of a sketch.")
        common.by_hand_control(settings)
