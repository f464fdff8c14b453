"""This module defines the URL parameters of an experiment, which Explore and Compare share."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from regcore.core.families.filters import FILTERS
from regcore.core.operators.catalogue import IMAGE_PENALTIES, PENALTIES
from regcore.io.formulas.formula import KERNEL, Formula
from regcore.problems.catalogue import PROBLEMS, Option
from regcore.problems.noise import NOISES
from regcore.problems.own import FORMULA, MATRIX, TITLES, VALUE, UserFormula, UserMatrix, example_matrix, parse_range
from regcore.problems.problem import SMALLEST
from regcore.problems.shapes import DRAWN, KNOTS, SHAPES, Shape
from regcore.studies.priors import DEGREES, PRIORS
from regcore.studies.setup import MATRIX_FREE_LIMIT, MOST_SAMPLES, OWN, Setup, default_setup, suited_to_matrix
from regcore.ui.views.links.choices import (
    BY_HAND,
    CHOICE_FIELDS,
    DECIMAL_FIELD,
    MOST_SEEDS,
    OWN_RULE,
    default_rule,
    get_filter,
    get_rule,
)
from regcore.ui.views.links.fields import Field, Parameters, Values, as_text, one_of, real, text, whole

DEFAULT = Setup()
MOST_POWER = 5
NAMES = {"L": "penalty", "l": "samples"}
NAMES |= {
    name: name for name in ("noise", "noise_kind", "draw", "sketch", "power", "filter", "norm", "nonnegative", "rule")
}
"""URL parameters, and the attributes of `Setup` that they stand for."""
PRIOR_CODES = {name: name for name in PRIORS} | {"none": "0", "null": "1"}
TYPED = {"kernel": "kernel", "x_formula": "x", "s_range": "s", "t_range": "t"}
"""URL parameters, and the attributes of `UserFormula` that they stand for."""
FORMULA_SIZE = 400
"""The default n for a typed formula, a rule of thumb. It lets the charts follow the slider of its free parameter."""
SUITED = ("L", "l", "augment", "noise")
"""The URL parameters whose defaults depend on the problem."""
OPTION_NAMES = tuple(dict.fromkeys(name for entry in PROBLEMS.values() for name in entry.options))


def _accepts(option: Option, value: float | None) -> bool:
    return value is not None and (
        value in option.choices if option.choices else option.span[0] <= value <= option.span[1]
    )


def _option_field(name: str) -> Field:
    """Return the field for a problem's option. It accepts any value that some problem accepts under this name.

    Problems may give one name to different options, so each supplies its own default and range.
    """
    options = [entry.options[name] for entry in PROBLEMS.values() if name in entry.options]

    def parse(text: str) -> float:
        value = type(options[0].default)(text)
        if not any(_accepts(option, value) for option in options):
            raise ValueError(text)
        return value

    return Field(None, parse, ("l", "augment", *BY_HAND) if options[0].choices else BY_HAND)


def parse_shape(text: str) -> Shape | None:
    """Parse a true solution from its name, or from its values at evenly spaced knots, joined by underscores.

    None stands for the problem's own solution.
    """
    if text == OWN or text in SHAPES:
        return SHAPES.get(text)
    values = tuple(float(part) for part in text.split("_"))
    if not 2 <= len(values) <= 2 * KNOTS or not all(value == 0 or 1e-30 < abs(value) < 1e30 for value in values):
        raise ValueError(text)
    return Shape(DRAWN, values)


FIELDS = {
    "problem": one_of([*PROBLEMS, *TITLES], DEFAULT.problem, (*OPTION_NAMES, *SUITED, *BY_HAND, "pins")),
    **{name: _option_field(name) for name in OPTION_NAMES},
    "kernel": text(UserFormula.kernel, lambda kernel: Formula.read(kernel, "The kernel", KERNEL, spare=True), BY_HAND),
    "x_formula": text(UserFormula.x, lambda x: Formula.read(x, "x", ["t"], spare=True), BY_HAND),
    "s_range": text(UserFormula.s, lambda ends: parse_range(ends, "s"), BY_HAND),
    "t_range": text(UserFormula.t, lambda ends: parse_range(ends, "t"), BY_HAND),
    "value": real(-1e30, 1e30, VALUE, BY_HAND),
    "n": whole(SMALLEST, MATRIX_FREE_LIMIT, DEFAULT.n, BY_HAND),
    "L": one_of([*PENALTIES, *IMAGE_PENALTIES, OWN], DEFAULT.penalty, BY_HAND),
    "noise": real(0, 1, DEFAULT.noise),
    "noise_kind": one_of(NOISES, DEFAULT.noise_kind),
    "x": text(OWN, parse_shape, BY_HAND),
    "draw": whole(0, MOST_SEEDS, DEFAULT.draw),
    "l": whole(1, MOST_SAMPLES, DEFAULT.samples),
    "sketch": whole(0, MOST_SEEDS, DEFAULT.sketch),
    "augment": one_of(PRIOR_CODES.values(), "0"),
    "power": whole(0, MOST_POWER, DEFAULT.power),
    **CHOICE_FIELDS,
}


def parse_grid(text: str) -> tuple[int, ...]:
    """Parse the shape of x from a text such as "30 x 30 x 10", or from an empty one."""
    sides = re.split(r"\s*[x×*,]\s*|\s+", text.strip(" ()[]").lower()) if text.strip() else []
    if len(sides) not in (0, 2, 3) or not all(side.isdecimal() and len(side) < 8 for side in sides):
        raise ValueError("The shape of x is two or three whole numbers, as in 40 x 30 or 30 x 30 x 10.")
    return tuple(map(int, sides))


CELL_ORDERS = {"C": "Last index fastest (NumPy)", "F": "First index fastest (MATLAB)"}
MATRIX_FIELDS = {
    "decimal": DECIMAL_FIELD,
    "shape": text("", parse_grid, ("L", "augment", "pins", *BY_HAND)),
    "cell_order": one_of(CELL_ORDERS, "C", ("pins", *BY_HAND)),
}


def get_formula(values: Values) -> UserFormula:
    return UserFormula(**{attribute: values[name] for name, attribute in TYPED.items()})


def formula_values(typed: UserFormula) -> Values:
    """Return the URL parameters that describe a typed formula."""
    return {name: getattr(typed, attribute) for name, attribute in TYPED.items()}


def suited_setup(values: Values, user_matrix: UserMatrix | None = None) -> Setup:
    """Return the default setup for the chosen problem, its options and its size."""
    problem = values["problem"]
    if problem == FORMULA:
        setup = Setup(problem=problem, own=get_formula(values), options=(("value", values["value"]),), n=values["n"])
    elif problem == MATRIX:
        setup = suited_to_matrix(user_matrix or example_matrix())
    else:
        # A value that suits only another problem falls back to the default.
        options = PROBLEMS[problem].options
        usable = {name: values[name] for name, o in options.items() if _accepts(o, values[name])}
        setup = default_setup(problem, values["n"], **usable)
    # Real data bring their own noise, and data made from a shape do not.
    return setup if values["x"] == OWN or setup.grid else replace(setup, noise=DEFAULT.noise)


def _extract_values(setup: Setup) -> Values:
    """Return the URL parameters that hold a setup's penalty, noise and solver settings."""
    values = {name: getattr(setup, attribute) for name, attribute in NAMES.items()}
    return values | {
        "augment": PRIOR_CODES[setup.priors],
        "rule": setup.rule or (OWN_RULE if setup.variant else DEFAULT.rule),
    }


def _dependent_defaults(user_matrix: UserMatrix | None, values: Values, chosen: Values) -> Values:
    """Return the defaults that depend on the problem and on the other settings."""
    suiting = _extract_values(suited_setup(values, user_matrix))
    size = {"n": PROBLEMS[values["problem"]].default_n if values["problem"] in PROBLEMS else DEFAULT.n}
    size = {"n": FORMULA_SIZE} if values["problem"] == FORMULA else size
    options = PROBLEMS[values["problem"]].options if values["problem"] in PROBLEMS else {}
    defaults = {name: option.default for name, option in options.items()}
    return {name: suiting[name] for name in SUITED} | defaults | size | {"rule": default_rule(values)}


def _find_unsuited(chosen: Values) -> list[str]:
    """Return the names of the values that suit only curves where the problem is a grid, or the other way round."""
    entry = PROBLEMS.get(chosen.get("problem", DEFAULT.problem))
    if entry is None:
        return []
    if not entry.grid:
        return ["L"] if chosen.get("L") in IMAGE_PENALTIES.keys() - PENALTIES.keys() else []
    fits = {name: _accepts(option, chosen.get(name, option.default)) for name, option in entry.options.items()}
    fits |= {"L": chosen.get("L", entry.penalty) in IMAGE_PENALTIES, "augment": chosen.get("augment") not in DEGREES}
    return [name for name, fit in fits.items() if not fit]


def parameters(extra: Mapping[str, Field]) -> Parameters:
    """Return the URL parameters of an experiment, together with the `extra` ones of a single page."""
    return Parameters({**FIELDS, **MATRIX_FIELDS, **extra}, partial(_dependent_defaults, None), _find_unsuited)


def suited_to(page: Parameters, user_matrix: UserMatrix) -> Parameters:
    """Return the page's parameters with the defaults that suit an uploaded matrix, which no link holds."""
    return replace(page, suit=partial(_dependent_defaults, user_matrix))


def make_setup(values: Values, user_matrix: UserMatrix | None = None) -> Setup:
    suiting, given = suited_setup(values, user_matrix), {attribute: values[name] for name, attribute in NAMES.items()}
    given["priors"] = next(name for name, code in PRIOR_CODES.items() if code == values["augment"])
    given["filter"], given["rule"] = get_filter(values), get_rule(values)
    if given["penalty"] not in suiting.penalties:
        given["penalty"] = suiting.penalty
    parameter = values[FILTERS[given["filter"]].keyword]
    if suiting.grid:
        # Shapes and polynomials are curves.
        given["priors"] = "null" if given["priors"] in DEGREES else given["priors"]
        return replace(suiting, parameter=parameter, **given)
    return replace(suiting, parameter=parameter, truth=parse_shape(values["x"]), **given)


def make_query(setup: Setup, methods: tuple[str, ...]) -> dict[str, str]:
    """Return the URL parameters that open Explore in this state."""
    values = {"problem": setup.problem, **dict(setup.options), "n": setup.n, "methods": methods} | _extract_values(
        setup
    )
    if isinstance(setup.own, UserFormula):
        values |= formula_values(setup.own)
    values["x"] = next((name for name, shape in SHAPES.items() if shape == setup.truth), OWN)
    if setup.parameter is not None:
        values[setup.keyword] = setup.parameter
    return {name: as_text(value) for name, value in values.items()}
