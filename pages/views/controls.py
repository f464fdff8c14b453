"""Controls that several pages have."""

from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st

from pages.state.fields import Field, one_of, real, whole
from pages.state.settings import Settings
from regcore import formats
from regcore.families.filters import FILTERS
from regcore.solving.rules import DEFAULT_RULE, RULES

BY_HAND = ("mu", "k")
MOST_SEEDS = 10**6
NOISE_LEVELS = (0.0, 1e-10, 1e-8, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 2e-2, 5e-2, 1e-1)
CHOICE_FIELDS: dict[str, Field] = {
    "filter": one_of(FILTERS, "tikhonov", BY_HAND),
    "rule": one_of(RULES, DEFAULT_RULE, BY_HAND),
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


def filter_control(settings: Settings) -> None:
    settings.select(
        "filter", "Filter", labels(FILTERS), help="How the components that noise has spoiled are held back."
    )


def rule_control(settings: Settings, names: Iterable[str] | None = None) -> None:
    settings.select(
        "rule", "Rule", labels(RULES, names), help="How the amount of regularization is chosen from the data."
    )


def parameter_name(settings: Settings) -> str:
    return FILTERS[settings.values.get("filter", "tikhonov")].keyword


def by_hand_control(settings: Settings) -> None:
    name = parameter_name(settings)
    label = "k by hand" if name == "k" else "μ by hand"
    settings.optional(name, label, placeholder="by the rule", help="Overrides the rule until you empty it.")
