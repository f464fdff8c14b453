"""In a link, a pin is its method and its settings, as in rgsvd;l:5;noise:0.01."""

import re
from urllib.parse import quote, unquote

from regcore.core.factorizations.methods import SHOWN_METHODS
from regcore.problems.catalogue import PROBLEMS
from regcore.problems.own import UserMatrix
from regcore.studies.setup import Setup
from regcore.ui.views.links.experiment import FIELDS, make_setup, parameters
from regcore.ui.views.links.fields import Field, Values, as_text

MOST_PINS = 4
DEFAULTS = {name: field.default for name, field in FIELDS.items()}


def _get_defaults(problem: str) -> Values:
    """Return the settings that a pin leaves out: fixed ones for curves, and for a grid those that suit it."""
    return parameters({}).values({"problem": problem}) if problem in PROBLEMS and PROBLEMS[problem].grid else DEFAULTS


def _escape_separators(value: str) -> str:
    """Percent-encode the signs that separate pins and their parts, since a formula may contain them."""
    return re.sub("[,;:]", lambda sign: quote(sign[0]), value)


def pin_text(values: Values, method: str) -> str:
    """Encode a method and its non-default settings. The problem is left out, since changing it removes all pins."""
    defaults = _get_defaults(values["problem"])
    names = [name for name in FIELDS if name != "problem" and values[name] != defaults[name]]
    return ";".join([method, *(f"{name}:{_escape_separators(as_text(values[name]))}" for name in names)])


def parse_pin(text: str) -> tuple[str, Values]:
    """Return the method and the settings that a pin's text encodes."""
    method, *parts = text.split(";")
    values = dict(part.split(":") for part in parts)
    if method not in SHOWN_METHODS or not values.keys() <= FIELDS.keys():
        raise ValueError(text)
    return method, {name: FIELDS[name].parse(unquote(value)) for name, value in values.items()}


def pinned_setup(text: str, values: Values, user_matrix: UserMatrix | None = None) -> tuple[Setup, str]:
    """Return the setup and the method of a pin. The problem is taken from the page's `values`."""
    method, own = parse_pin(text)
    return make_setup(_get_defaults(values["problem"]) | own | {"problem": values["problem"]}, user_matrix), method


def _parse_pins(text: str) -> tuple[str, ...]:
    pins = tuple(dict.fromkeys(filter(None, text.split(","))))
    if len([parse_pin(pin) for pin in pins]) > MOST_PINS:
        raise ValueError(text)
    return pins


PINS_FIELD = Field((), _parse_pins)
