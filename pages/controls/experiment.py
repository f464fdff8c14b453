"""Draw the sidebar of an experiment, for Explore and Compare."""

import streamlit as st

from pages.controls import common
from pages.controls.formulas import check_typed, formula_input, kernel_controls
from pages.controls.matrix import matrix_controls
from pages.state.settings import Settings
from regcore.core.factorizations.methods import METHODS
from regcore.problems.catalogue import PROBLEMS, Option
from regcore.problems.noise import NOISES
from regcore.problems.own import FORMULA, MATRIX, TITLES, UserMatrix
from regcore.problems.problem import SMALLEST
from regcore.problems.shapes import DRAWN, SHAPES
from regcore.studies.priors import DEGREES, PRIORS
from regcore.studies.setup import DENSE_LIMIT, EXACT_LIMIT, MATRIX_FREE_LIMIT, MOST_SAMPLES, OWN
from regcore.ui.views.links.choices import MOST_SEEDS, is_plain
from regcore.ui.views.links.experiment import MOST_POWER, PRIOR_CODES, get_formula, suited_setup, suited_to
from regcore.ui.views.links.fields import Values


def _option_control(settings: Settings, name: str, option: Option) -> None:
    settings.values[name] = dict(suited_setup(settings.values).options).get(name, option.default)
    if option.choices:
        settings.select(name, option.label, option.choices, help=option.help, variant=settings["problem"])
    else:
        steps: Values = {"step": 1} if isinstance(option.default, int) else {"step": 0.05, "format": "%g"}
        settings.widget(
            st.number_input,
            name,
            option.label,
            *option.span,
            help=option.help,
            variant=settings["problem"] * bool(PROBLEMS[settings["problem"]].grid),
            **steps,
        )


def _problem_controls(settings: Settings) -> UserMatrix | None:
    titles = TITLES | {name: f"{name}: {entry.title}" for name, entry in PROBLEMS.items()}
    grids = {name for name, entry in PROBLEMS.items() if entry.grid}

    def reset_n(chosen: str) -> Values:
        """On a grid, n is a side, and so does not carry over."""
        return {"n": None} if grids & {chosen, settings["problem"]} else {}

    help = "Choosing a problem brings settings that suit it."
    problem = settings.widget(
        st.selectbox,
        "problem",
        "Problem",
        list(titles),
        format_func=titles.get,
        filter_mode=None,
        help=help,
        more=reset_n,
    )
    if problem == MATRIX:
        return matrix_controls(settings)
    if problem != FORMULA:
        for name, option in PROBLEMS[problem].options.items():
            _option_control(settings, name, option)
        return None
    kernel_controls(settings)
    if letter := get_formula(settings.values).entry.options.get("value"):
        # Also beside a slider, which goes with the board at a value that the formula cannot take.
        settings.optional("value", f"The letter {letter.label}", placeholder=f"{letter.default:g}", help=letter.help)
    return None


def _shape_control(settings: Settings, user_matrix: UserMatrix | None) -> None:
    """Draw the choice of the true solution x."""
    own = "A formula" if settings["problem"] == FORMULA else "The problem's own"
    if user_matrix:
        own = (
            "Yours"
            if user_matrix.x is not None
            else "Half a sine wave"
            if user_matrix.b is None
            else "Unknown: b is yours"
        )
    shapes = {OWN: own} | common.labels(SHAPES)
    drawn = "" if settings["x"] in shapes else settings["x"]
    shapes.setdefault(settings["x"], DRAWN)
    help = "The data are made from it. On Explore you can also draw it."
    variant = drawn + (own if settings["problem"] in TITLES else "")
    if (
        settings.select("x", "True solution x", shapes, help=help, variant=variant) == OWN
        and settings["problem"] == FORMULA
    ):
        formula_input(settings, "x_formula", "x(t)", check_typed, help="A formula in t.")()


def _penalty_control(settings: Settings, user_matrix: UserMatrix | None) -> None:
    own = {OWN: "Your own"} if user_matrix and user_matrix.L is not None else {}
    suited = suited_setup(settings.values, user_matrix)
    choices = own | common.labels(suited.penalties)
    if settings["L"] not in choices:
        settings.values["L"] = suited.penalty
    help = "What counts as a rough solution: ‖Lx‖ is kept small."
    settings.select("L", "Penalty L", choices, help=help, variant="".join(own) + "grid" * bool(suited.grid))


def samples_control(settings: Settings) -> None:
    samples = "How many random combinations of rows the randomized methods draw."
    settings.widget(st.number_input, "l", "Samples l", 1, MOST_SAMPLES, step=5, help=samples)


def _rare_controls(settings: Settings, *, on_a_grid: bool) -> None:
    """Draw the seldom used controls of the noise, the filter and the sketch."""
    settings.select("noise_kind", "Kind of noise", common.labels(NOISES), help="The rules assume white noise.")
    common.filter_control(settings)
    priors = {PRIOR_CODES[name]: label for name, label in PRIORS.items() if not (on_a_grid and name in DEGREES)}
    if settings["augment"] not in priors:
        settings.values["augment"] = PRIOR_CODES["null"]
    settings.select(
        "augment", "RGSVD's prior vectors", priors, help="Shapes that join its subspace, beside the sketch."
    )
    power = "Each sharpens the sketch, for two more products with A."
    settings.widget(st.number_input, "power", "Power iterations", 0, MOST_POWER, help=power)
    settings.widget(
        st.number_input, "sketch", "Seed of the sketch", 0, MOST_SEEDS, help="Another seed draws another Ω."
    )


def sidebar(settings: Settings, *, sliders: bool) -> UserMatrix | None:
    """Draw the sidebar, and return the visitor's matrix if that is the problem.

    With `sliders`, the page's board sets δ, l and μ, so the sidebar leaves them out.
    """
    user_matrix, refusal = None, None
    with st.sidebar:
        try:
            user_matrix = _problem_controls(settings)
        except ValueError as error:
            # The other controls stay.
            refusal = error
        if user_matrix:
            settings.adopt(suited_to(settings.parameters, user_matrix))
        if not (grid := suited_setup(settings.values, user_matrix).grid):
            _shape_control(settings, user_matrix)
        _penalty_control(settings, user_matrix)
        common.norm_control(settings)
        common.nonnegative_control(settings)
        with st.container(horizontal=True, wrap=False):
            sizes = (
                f"The number of unknowns: up to {EXACT_LIMIT:,} for exact methods and {DENSE_LIMIT:,} for randomized "
                f"ones, which reach {MATRIX_FREE_LIMIT:,} on gravity, heat and phillips."
            )
            if grid and settings["problem"] != MATRIX:
                sides = "The stations form an n × n grid, with a cell under each."
                settings.widget(st.number_input, "n", "Side n", SMALLEST, MATRIX_FREE_LIMIT, step=8, help=sides)
            elif settings["problem"] != MATRIX:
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
            _rare_controls(settings, on_a_grid=bool(grid))
    if refusal:
        raise refusal
    return user_matrix
