"""The settings of an experiment on a test problem, which Explore and Compare share."""

from collections.abc import Mapping
from dataclasses import replace

from regcore.families.filters import FILTERS
from regcore.operators.catalogue import PENALTIES
from regcore.problems.catalogue import PROBLEMS
from regcore.problems.noise import NOISES
from regcore.problems.problem import SMALLEST
from regcore.problems.shapes import DRAWN, KNOTS, SHAPES, Shape
from regcore.studies.priors import PRIORS
from regcore.studies.setup import MATRIX_FREE_LIMIT, MOST_SAMPLES, Setup, suited
from regcore.views.links.choices import BY_HAND, CHOICE_FIELDS, MOST_SEEDS, OWN_RULE, default_rule, filter_of, rule_of
from regcore.views.links.fields import Field, Parameters, Values, as_text, one_of, real, whole

DEFAULT = Setup()
MOST_POWER = 5
NAMES = {"L": "penalty", "l": "samples"}
NAMES |= {
    name: name for name in ("noise", "noise_kind", "draw", "sketch", "power", "filter", "norm", "nonnegative", "rule")
}
"""URL parameters, and the attributes of `Setup` that they stand for."""
PRIOR_CODES = {name: name for name in PRIORS} | {"none": "0", "null": "1"}
OWN = "own"
SUITED = ("L", "l", "augment", "noise")
OPTIONS = {name: option for entry in PROBLEMS.values() for name, option in entry.options.items()}


def _option_field(name: str) -> Field:
    if (option := OPTIONS[name]).choices:
        choices = {
            choice for entry in PROBLEMS.values() if name in entry.options for choice in entry.options[name].choices
        }
        return one_of(choices, option.default, ("l", "augment", *BY_HAND))
    return real(*option.span, option.default, BY_HAND)


def shape_of(text: str) -> Shape | None:
    """From a name, or from the values at evenly spaced knots, joined by underscores."""
    if text == OWN or text in SHAPES:
        return SHAPES.get(text)
    values = tuple(float(part) for part in text.split("_"))
    if not 2 <= len(values) <= 2 * KNOTS or not all(value == 0 or 1e-30 < abs(value) < 1e30 for value in values):
        raise ValueError(text)
    return Shape(DRAWN, values)


def _shape_text(text: str) -> str:
    shape_of(text)
    return text


FIELDS = {
    "problem": one_of(PROBLEMS, DEFAULT.problem, (*OPTIONS, *SUITED, *BY_HAND, "pins")),
    **{name: _option_field(name) for name in OPTIONS},
    "n": whole(SMALLEST, MATRIX_FREE_LIMIT, DEFAULT.n, BY_HAND),
    "L": one_of(PENALTIES, DEFAULT.penalty, BY_HAND),
    "noise": real(0, 1, DEFAULT.noise),
    "noise_kind": one_of(NOISES, DEFAULT.noise_kind),
    "x": Field(OWN, _shape_text, BY_HAND),
    "draw": whole(0, MOST_SEEDS, DEFAULT.draw),
    "l": whole(1, MOST_SAMPLES, DEFAULT.samples),
    "sketch": whole(0, MOST_SEEDS, DEFAULT.sketch),
    "augment": one_of(PRIOR_CODES.values(), "0"),
    "power": whole(0, MOST_POWER, DEFAULT.power),
    **CHOICE_FIELDS,
}


def suited_setup(values: Values) -> Setup:
    # An example that this problem does not have falls back to its first.
    options = PROBLEMS[values["problem"]].options
    usable = {name: values[name] for name, o in options.items() if not o.choices or values[name] in o.choices}
    setup = suited(values["problem"], values["n"], **usable)
    # Real data bring their own noise, and data made from a shape do not.
    return setup if values["x"] == OWN else replace(setup, noise=DEFAULT.noise)


def _values(setup: Setup) -> Values:
    values = {name: getattr(setup, attribute) for name, attribute in NAMES.items()}
    return values | {
        "augment": PRIOR_CODES[setup.priors],
        "rule": setup.rule or (OWN_RULE if setup.variant else DEFAULT.rule),
    }


def parameters(extra: Mapping[str, Field]) -> Parameters:
    """Of an experiment, and those that only one page has."""
    return Parameters({**FIELDS, **extra}, _suit)


def _suit(values: Values, chosen: Values) -> Values:
    suiting = _values(suited_setup(values))
    return {name: suiting[name] for name in SUITED} | {"rule": default_rule(values)}


def setup_of(values: Values) -> Setup:
    given = {attribute: values[name] for name, attribute in NAMES.items()}
    given["priors"] = next(name for name, code in PRIOR_CODES.items() if code == values["augment"])
    given["filter"], given["rule"] = filter_of(values), rule_of(values)
    parameter = values[FILTERS[given["filter"]].keyword]
    return replace(suited_setup(values), parameter=parameter, truth=shape_of(values["x"]), **given)


def query_of(setup: Setup, methods: tuple[str, ...]) -> dict[str, str]:
    """The URL parameters that open Explore in this state."""
    values = {"problem": setup.problem, **dict(setup.options), "n": setup.n, "methods": methods} | _values(setup)
    values["x"] = next((name for name, shape in SHAPES.items() if shape == setup.truth), OWN)
    if setup.parameter is not None:
        values[setup.keyword] = setup.parameter
    return {name: as_text(value) for name, value in values.items()}
