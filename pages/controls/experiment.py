"""The sidebar of an experiment on a test problem."""

import streamlit as st

from pages.controls import common
from pages.state.settings import Settings
from regcore.factorizations.methods import METHODS
from regcore.operators.catalogue import PENALTIES
from regcore.problems.catalogue import PROBLEMS, Option
from regcore.problems.noise import NOISES
from regcore.problems.problem import SMALLEST
from regcore.problems.shapes import DRAWN, SHAPES
from regcore.studies.priors import PRIORS
from regcore.studies.setup import DENSE_LIMIT, EXACT_LIMIT, MATRIX_FREE_LIMIT, MOST_SAMPLES
from regcore.views.links.choices import MOST_SEEDS, is_plain
from regcore.views.links.experiment import MOST_POWER, OWN, PRIOR_CODES


def _option_control(settings: Settings, name: str, option: Option) -> None:
    if option.choices:
        if settings[name] not in option.choices:
            settings.values[name] = option.default
        settings.select(name, option.label, option.choices, help=option.help, variant=settings["problem"])
    else:
        settings.widget(st.number_input, name, option.label, *option.span, step=0.05, format="%g", help=option.help)


def _shape_control(settings: Settings) -> None:
    shapes = {OWN: "The problem's own"} | common.labels(SHAPES)
    drawn = "" if settings["x"] in shapes else settings["x"]
    shapes.setdefault(settings["x"], DRAWN)
    help = "The data are made from it. On Explore you can also draw it."
    settings.select("x", "True solution x", shapes, help=help, variant=drawn)


def samples_control(settings: Settings) -> None:
    samples = "How many random combinations of rows the randomized methods draw."
    settings.widget(st.number_input, "l", "Samples l", 1, MOST_SAMPLES, step=5, help=samples)


def _rare_controls(settings: Settings) -> None:
    settings.select("noise_kind", "Kind of noise", common.labels(NOISES), help="The rules assume white noise.")
    common.filter_control(settings)
    priors = {PRIOR_CODES[name]: label for name, label in PRIORS.items()}
    settings.select(
        "augment", "RGSVD's prior vectors", priors, help="Shapes that join its subspace, beside the sketch."
    )
    power = "Each sharpens the sketch, for two more products with A."
    settings.widget(st.number_input, "power", "Power iterations", 0, MOST_POWER, help=power)
    settings.widget(
        st.number_input, "sketch", "Seed of the sketch", 0, MOST_SEEDS, help="Another seed draws another Ω."
    )


def sidebar(settings: Settings, *, sliders: bool) -> None:
    """With `sliders`, the page's board sets δ, l and μ."""
    titles = {name: f"{name}: {entry.title}" for name, entry in PROBLEMS.items()}
    with st.sidebar:
        problem = settings.select("problem", "Problem", titles, help="Choosing a problem brings settings that suit it.")
        for name, option in PROBLEMS[problem].options.items():
            _option_control(settings, name, option)
        _shape_control(settings)
        settings.select(
            "L", "Penalty L", common.labels(PENALTIES), help="What counts as a rough solution: ‖Lx‖ is kept small."
        )
        common.norm_control(settings)
        common.nonnegative_control(settings)
        with st.container(horizontal=True, wrap=False):
            sizes = (
                f"The number of unknowns: up to {EXACT_LIMIT:,} for exact methods and {DENSE_LIMIT:,} for randomized "
                f"ones, which reach {MATRIX_FREE_LIMIT:,} on gravity, heat and phillips."
            )
            settings.widget(st.number_input, "n", "Size n", SMALLEST, MATRIX_FREE_LIMIT, step=100, help=sizes)
            if not sliders:
                samples_control(settings)
        if "methods" in settings.fields and is_plain(settings.values):
            settings.pills(
                "methods",
                "Methods",
                common.labels(METHODS),
                help="The classical (C) and randomized (R) SVD and generalized SVD, and Krylov's iteration.",
            )
        common.rule_control(settings)
        if not sliders:
            common.by_hand_control(settings)
            common.noise_control(settings)
        common.draw_control(settings)
        with st.expander("Noise, filter and sketch"):
            _rare_controls(settings)
