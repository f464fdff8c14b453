"""Draw the controls that several pages share."""

from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st

from pages.state.settings import Settings
from regcore._util.formats import short_number
from regcore.core.families.filters import FILTERS
from regcore.core.solving.rules import rules_for
from regcore.ui.views.links.choices import MOST_SEEDS, NORMS, OWN_RULE, default_rule, get_filter, get_rule, is_plain

NOISE_LEVELS = (0.0, 1e-10, 1e-8, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 2e-2, 5e-2, 1e-1)
RULE_HELP = "How the amount of regularization is chosen from the data."


def labels(table: Mapping[str, Any], names: Iterable[str] | None = None) -> dict[str, str]:
    """Map the names in a table, or only `names`, to their labels."""
    return {name: table[name].label for name in names or table}


def noise_control(settings: Settings) -> None:
    settings.ladder(
        "noise", "Noise level δ", NOISE_LEVELS, short_number, help="The norm of the noise, relative to that of b."
    )


def draw_control(settings: Settings) -> None:
    """Show the button that draws new noise."""
    st.button(
        f"New noise draw (now {settings['draw']})",
        icon=":material/casino:",
        on_click=lambda: settings.change(draw=(settings.chosen.get("draw", 0) + 1) % MOST_SEEDS),
        help="Other noise of the same size, with the same factorization.",
        width="stretch",
        key="new-draw",
    )


def nonnegative_control(settings: Settings) -> None:
    settings.widget(st.toggle, "nonnegative", "x cannot be negative", help="Minimize over x ≥ 0.")


def norm_control(settings: Settings) -> None:
    help = "The 1-norm keeps jumps with first differences (total variation), and spikes with the identity."
    settings.segments("norm", "Norm of Lx", NORMS, help=help, width="stretch")


def filter_control(settings: Settings) -> None:
    if is_plain(settings.values):
        help = "How the components that noise has spoiled are held back."
        settings.select("filter", "Filter", labels(FILTERS), help=help)


def rule_control(settings: Settings) -> None:
    values = settings.values
    choices = labels(rules_for(values["norm"], values["nonnegative"]))
    if not is_plain(values):
        choices = {OWN_RULE: "The best suited"} | choices
    values["rule"] = get_rule(values) or default_rule(values)
    settings.select("rule", "Rule", choices, help=RULE_HELP, variant="" if is_plain(values) else str(values["norm"]))


def parameter_name(settings: Settings) -> str:
    """Return "mu" or "k", whichever the chosen filter takes."""
    return FILTERS[get_filter(settings.values)].keyword


def by_hand_control(settings: Settings) -> None:
    """Draw the field for a μ or k that overrides the rule."""
    name = parameter_name(settings)
    label = "k by hand" if name == "k" else "μ by hand"
    settings.optional(name, label, placeholder="by the rule", help="Overrides the rule until you empty it.")
