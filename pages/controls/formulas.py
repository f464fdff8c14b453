"""The controls in which formulas are typed."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.frame.frame import plain
from pages.state.settings import Settings
from regcore.formulas.formula import KERNEL, Formula
from regcore.problems.own import EXAMPLES
from regcore.views.links.experiment import typed_of, values_of
from regcore.views.links.fields import Values

KERNEL_HELP = "As in exp(-s t), |s-t|^0.5 or (t < s)/sqrt(s - t)."
LETTER_HELP = f"{KERNEL_HELP} One more letter gets a control."


def formula_input(
    settings: Settings, name: str, label: str, check: Callable[[Values], object] | None = None, *, help: str
) -> Callable[[], None]:
    """A text that its field or `check` refuses stays in its field, and the setting keeps its last good value.

    Returns what shows the mistake, for a place that is wide enough.
    """
    key = f"{settings.group}-{name}"
    mistake = f"mistake in {key}"

    def typed() -> None:
        text = st.session_state[key].strip()
        try:
            if check:
                check(settings.values | {name: text})
            settings.change(**{name: settings.fields[name].parse(text)})
            st.session_state.pop(mistake, None)
        except ValueError as error:
            st.session_state[mistake] = settings[name], str(error)

    good, message = st.session_state.get(mistake, (None, ""))
    if good != settings[name] or key not in st.session_state:
        st.session_state.pop(mistake, None)
        message = ""
        if st.session_state.get(key) != settings[name]:
            st.session_state[key] = settings[name]
    st.text_input(label, key=key, help=help, on_change=typed, autocomplete="off")

    def show_mistake() -> None:
        if message:
            st.warning(plain(message) + "\n\nThe picture is that of the last good formula.")

    return show_mistake


def check_typed(values: Values) -> None:
    typed_of(values).try_out(values["value"])


def _choose_example(settings: Settings, name: str) -> None:
    typed, value = EXAMPLES[name]
    for key in [key for key in map(str, st.session_state) if key.startswith("mistake in ")]:
        del st.session_state[key]
    settings.change(**values_of(typed), value=value, x=None)


def kernel_controls(settings: Settings) -> None:
    formula_input(settings, "kernel", "Kernel K(s, t)", check_typed, help=LETTER_HELP)()
    # Inline, since only that wraps. The LaTeX is written from the tree, and holds nothing that was typed.
    latex = Formula.read(settings["kernel"], "K", KERNEL, spare=True).latex
    st.container(key="typeset").markdown(rf"$\displaystyle K={latex}$")
    with st.container(horizontal=True, gap="small"):
        for name in EXAMPLES:
            st.button(
                f":primary[{name}]",
                type="tertiary",
                on_click=partial(_choose_example, settings, name),
                key=f"example-{name}",
            )
    with st.container(horizontal=True, wrap=False):
        help = "As in 0 to 1, or -pi/2 to pi/2."
        mistakes = [formula_input(settings, f"{name}_range", f"{name} from", check_typed, help=help) for name in KERNEL]
    for show in mistakes:
        show()
