"""The settings and sidebar of an experiment on a test problem, which Explore and Compare share."""

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from pages.state.fields import Field, as_text, flag, one_of, real, some_of, whole
from pages.state.settings import Settings, Values
from pages.views import controls
from pages.views.controls import BY_HAND, MOST_SEEDS
from regcore.factorizations.methods import METHODS
from regcore.operators.catalogue import PENALTIES
from regcore.problems.catalogue import PROBLEMS, Option
from regcore.problems.problem import SMALLEST
from regcore.studies.setup import DENSE_LIMIT, EXACT_LIMIT, MATRIX_FREE_LIMIT, MOST_SAMPLES, Setup, suited

DEFAULT = Setup()
MOST_POWER = 5
NAMES = {"L": "penalty", "l": "samples"} | {
    name: name for name in ("noise", "draw", "sketch", "augment", "power", "filter", "rule")
}
"""URL parameters, and the attributes of `Setup` that they stand for."""
SUITED = ("L", "l", "augment", "noise")
OPTIONS = {name: option for entry in PROBLEMS.values() for name, option in entry.options.items()}


def _option_field(name: str) -> Field:
    if (option := OPTIONS[name]).choices:
        choices = {
            choice for entry in PROBLEMS.values() if name in entry.options for choice in entry.options[name].choices
        }
        return one_of(choices, option.default, ("l", "augment", *BY_HAND))
    return real(*option.span, option.default, BY_HAND)


FIELDS = {
    "problem": one_of(PROBLEMS, DEFAULT.problem, (*OPTIONS, *SUITED, *BY_HAND)),
    **{name: _option_field(name) for name in OPTIONS},
    "n": whole(SMALLEST, MATRIX_FREE_LIMIT, DEFAULT.n, BY_HAND),
    "L": one_of(PENALTIES, DEFAULT.penalty, BY_HAND),
    "noise": real(0, 1, DEFAULT.noise),
    "draw": whole(0, MOST_SEEDS, DEFAULT.draw),
    "l": whole(1, MOST_SAMPLES, DEFAULT.samples),
    "sketch": whole(0, MOST_SEEDS, DEFAULT.sketch),
    "augment": flag(DEFAULT.augment),
    "power": whole(0, MOST_POWER, DEFAULT.power),
    **controls.CHOICE_FIELDS,
}
METHODS_FIELD = some_of(METHODS, ("cgsvd", "rgsvd"))


def _suited(values: Values) -> Setup:
    # An example that this problem does not have falls back to its first.
    options = PROBLEMS[values["problem"]].options
    usable = {name: values[name] for name, o in options.items() if not o.choices or values[name] in o.choices}
    return suited(values["problem"], values["n"], **usable)


def experiment_settings(extra: Mapping[str, Field]) -> Settings:
    def suit(values: Values) -> Values:
        setup = _suited(values)
        return {name: getattr(setup, NAMES[name]) for name in SUITED}

    return Settings("experiment", {**FIELDS, **extra}, suit)


def setup_of(settings: Settings) -> Setup:
    given = {attribute: settings[name] for name, attribute in NAMES.items()}
    return replace(_suited(settings.values), parameter=settings[controls.parameter_name(settings)], **given)


def query_of(setup: Setup, methods: tuple[str, ...]) -> dict[str, str]:
    """The URL parameters that open Explore in this state."""
    values = {"problem": setup.problem, **dict(setup.options), "n": setup.n, "methods": methods}
    values |= {name: getattr(setup, attribute) for name, attribute in NAMES.items()}
    if setup.parameter is not None:
        values[setup.keyword] = setup.parameter
    return {name: as_text(value) for name, value in values.items()}


def _option_control(settings: Settings, name: str, option: Option) -> None:
    if option.choices:
        if settings[name] not in option.choices:
            settings.values[name] = option.default
        settings.select(name, option.label, option.choices, help=option.help)
    else:
        settings.widget(st.number_input, name, option.label, *option.span, step=0.05, format="%g", help=option.help)


def sidebar(settings: Settings) -> None:
    titles = {name: f"{name}: {entry.title}" for name, entry in PROBLEMS.items()}
    with st.sidebar:
        problem = settings.select("problem", "Problem", titles, help="Choosing a problem brings settings that suit it.")
        for name, option in PROBLEMS[problem].options.items():
            _option_control(settings, name, option)
        settings.select(
            "L", "Penalty L", controls.labels(PENALTIES), help="What counts as a rough solution: ‖Lx‖ is kept small."
        )
        with st.container(horizontal=True, wrap=False):
            sizes = (
                f"The number of unknowns: up to {EXACT_LIMIT:,} for exact methods and {DENSE_LIMIT:,} for randomized "
                f"ones, which reach {MATRIX_FREE_LIMIT:,} on gravity, heat and phillips."
            )
            settings.widget(st.number_input, "n", "Size n", SMALLEST, MATRIX_FREE_LIMIT, step=100, help=sizes)
            samples = "How many random combinations of rows the randomized methods draw."
            settings.widget(st.number_input, "l", "Samples l", 1, MOST_SAMPLES, step=5, help=samples)
        controls.noise_controls(settings)
        if "methods" in settings.fields:
            settings.pills(
                "methods",
                "Methods",
                controls.labels(METHODS),
                help="The classical (C) and randomized (R) forms of the SVD and the generalized SVD.",
            )
        controls.filter_control(settings)
        controls.rule_control(settings)
        controls.by_hand_control(settings)
        with st.expander("More on the sketch"):
            null = "Makes RGSVD's subspace hold what L does not penalize."
            settings.widget(st.toggle, "augment", "Add the null space of L", help=null)
            power = "Each sharpens the sketch, for two more products with A."
            settings.widget(st.number_input, "power", "Power iterations", 0, MOST_POWER, help=power)
            settings.widget(
                st.number_input, "sketch", "Seed of the sketch", 0, MOST_SEEDS, help="Another seed draws another Ω."
            )
