"""Controls that several pages have."""

from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st

from pages.state.fields import Field, flag, one_of, real, whole
from pages.state.settings import Settings, Values
from regcore import formats
from regcore.families.filters import FILTERS
from regcore.solving.rules import ALL_RULES, DEFAULT_RULE, rules_for

BY_HAND = ("mu", "k")
MOST_SEEDS = 10**6
NOISE_LEVELS = (0.0, 1e-10, 1e-8, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 2e-2, 5e-2, 1e-1)
RULE_HELP = "How the amount of regularization is chosen from the data."
NORMS = {2: "2-norm: smooth", 1: "1-norm: sharp"}
OWN_RULE = "default"
"""Leaves the rule to the solver, where the problem is not Tikhonov's."""
CHOICE_FIELDS: dict[str, Field] = {
    "filter": one_of(FILTERS, "tikhonov", BY_HAND),
    "norm": one_of(NORMS, 2, ("rule", "filter", *BY_HAND)),
    "nonnegative": flag(False, ("rule", "filter", *BY_HAND)),
    "rule": one_of((OWN_RULE, *ALL_RULES), DEFAULT_RULE, BY_HAND),
    "mu": real(0, 1e30, None),
    "k": whole(0, 10**6, None),
}


def labels(table: Mapping[str, Any], names: Iterable[str] | None = None) -> dict[str, str]:
    return {name: table[name].label for name in names or table}


def short_number(value: float) -> str:
    return f"{value:g}" if value >= 1e-3 or value == 0 else formats.number(value).replace(".00×", "×")


def noise_control(settings: Settings) -> None:
    settings.ladder(
        "noise", "Noise level δ", NOISE_LEVELS, short_number, help="The norm of the noise, relative to that of b."
    )


def draw_control(settings: Settings) -> None:
    st.button(
        f"New noise draw (now {settings['draw']})",
        icon=":material/casino:",
        on_click=lambda: settings.change(draw=(settings.chosen.get("draw", 0) + 1) % MOST_SEEDS),
        help="Other noise of the same size, with the same factorization.",
        width="stretch",
        key="new-draw",
    )


def is_plain(values: Values) -> bool:
    """Whether the problem is Tikhonov's, with the 2-norm and no constraint."""
    return values["norm"] == 2 and not values["nonnegative"]


def default_rule(values: Values) -> str:
    return DEFAULT_RULE if is_plain(values) else OWN_RULE


def rule_of(values: Values) -> str | None:
    """None where the setting names no rule that suits the problem."""
    return values["rule"] if values["rule"] in rules_for(values["norm"], values["nonnegative"]) else None


def filter_of(values: Values) -> str:
    return values["filter"] if is_plain(values) else "tikhonov"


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
    values["rule"] = rule_of(values) or default_rule(values)
    settings.select("rule", "Rule", choices, help=RULE_HELP, variant="" if is_plain(values) else str(values["norm"]))


def parameter_name(settings: Settings) -> str:
    return FILTERS[filter_of(settings.values)].keyword


def by_hand_control(settings: Settings) -> None:
    name = parameter_name(settings)
    label = "k by hand" if name == "k" else "μ by hand"
    settings.optional(name, label, placeholder="by the rule", help="Overrides the rule until you empty it.")
