"""Draw the controls in which formulas are typed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.frame.frame import escape_markdown
from pages.state.settings import Settings
from pages.work.background import QUICK
from regcore.io.formulas.formula import KERNEL, Formula
from regcore.problems.own import EXAMPLES
from regcore.problems.problem import SMALLEST
from regcore.ui.views.links.experiment import formula_values, get_formula
from regcore.ui.views.links.fields import Values

MISTAKE = "mistake in "
KERNEL_HELP = "As in exp(-s t), |s-t|^0.5 or (t < s)/sqrt(s - t)."
LETTER_HELP = f"{KERNEL_HELP} One more letter gets a control."


Check = Callable[[Values], Values]
"""A function that raises ValueError for invalid settings, and otherwise returns any others that must change too."""


def _drafts(settings: Settings) -> dict[str, str]:
    """Return the texts that were refused and still stand in their fields."""
    keys = {name: f"{settings.group}-{name}" for name in settings.fields}
    return {
        name: st.session_state[key].strip()
        for name, key in keys.items()
        if key in st.session_state and MISTAKE + key in st.session_state
    }


def _take(settings: Settings, texts: Values, check: Check | None) -> None:
    """Check typed texts, store them as settings, and clear their error messages."""
    more = QUICK.watch(object(), partial(check, settings.values | texts), lambda job: None) if check else {}
    settings.change(**{name: settings.fields[name].parse(text) for name, text in texts.items()}, **more)
    for name in texts:
        st.session_state.pop(f"{MISTAKE}{settings.group}-{name}", None)


def formula_input(
    settings: Settings,
    name: str,
    label: str,
    check: Check | None = None,
    *,
    help: str,
    kept: str = "The picture is that of the last good formula.",
) -> Callable[[], None]:
    """Draw a formula's field. A refused text stays in it, and the setting keeps its last good value.

    Return a function that shows the mistake, or how a formula with two readings was read. It is to be
    called in a place that is wide enough.
    """
    key = f"{settings.group}-{name}"
    mistake = MISTAKE + key

    def typed() -> None:
        own = {name: st.session_state[key].strip()}
        if (drafts := _drafts(settings)).keys() - own.keys():
            # A kernel that was refused may only have been waiting for its range.
            with suppress(ValueError):
                return _take(settings, drafts | own, check)
        try:
            _take(settings, own, check)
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
            st.warning(escape_markdown(message) + f"\n\n{kept}")
        elif notice := settings.fields[name].describe_reading(settings[name]):
            st.info(escape_markdown(notice))

    return show_mistake


def check_typed(values: Values) -> Values:
    """Check the typed problem, and return a new value for its free letter if the present one does not work."""
    value = get_formula(values).find_working_value(values["n"], values["value"])
    return {} if value == values["value"] else {"value": value}


def _choose_example(settings: Settings, name: str) -> None:
    """Load an example kernel. The user's own x stays, where it suits the example."""
    typed, value = EXAMPLES[name]
    for draft in _drafts(settings):
        del st.session_state[f"{MISTAKE}{settings.group}-{draft}"]
    if settings["x_formula"] not in [other.x for other, _ in EXAMPLES.values()]:
        with suppress(ValueError):
            replace(typed, x=settings["x_formula"]).build(SMALLEST, value)
            typed = replace(typed, x=settings["x_formula"])
    settings.change(**formula_values(typed), value=value)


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
