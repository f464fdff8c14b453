"""Pinned results. In a link, a pin is its method and its settings, as in rgsvd;l:5;noise:0.01."""

from dataclasses import dataclass
from functools import partial

from pages.state.fields import Field, as_text
from pages.state.settings import Values
from pages.views.controls import short_number
from pages.views.experiment import FIELDS, setup_of
from pages.work.lab import lab
from pages.work.watching import remembered, watched
from regcore.factorizations.methods import SHOWN_METHODS
from regcore.families.filters import FILTERS
from regcore.operators.catalogue import PENALTIES
from regcore.problems.catalogue import PROBLEMS
from regcore.problems.noise import NOISES
from regcore.solving.rules import ALL_RULES
from regcore.studies.comparison import Outcome, outcome
from regcore.studies.priors import PRIORS
from regcore.studies.setup import Setup

MOST_PINS = 4
DEFAULTS = {name: field.default for name, field in FIELDS.items()}


def pin_text(values: Values, method: str) -> str:
    """The problem is left out, since pins go when it changes."""
    names = [name for name in FIELDS if name != "problem" and values[name] != DEFAULTS[name]]
    return ";".join([method, *(f"{name}:{as_text(values[name])}" for name in names)])


def _parse_pin(text: str) -> tuple[str, Values]:
    method, *parts = text.split(";")
    values = dict(part.split(":") for part in parts)
    if method not in SHOWN_METHODS or not values.keys() <= FIELDS.keys():
        raise ValueError(text)
    return method, {name: FIELDS[name].parse(value) for name, value in values.items()}


def _parse(text: str) -> tuple[str, ...]:
    pins = tuple(dict.fromkeys(filter(None, text.split(","))))
    if len([_parse_pin(pin) for pin in pins]) > MOST_PINS:
        raise ValueError(text)
    return pins


PINS_FIELD = Field((), _parse)


def _described(setup: Setup, method: str) -> dict[str, str]:
    """Each setting that matters to the method, in words."""
    setup = setup.seen_by(method)
    rule = ALL_RULES[setup.rule].label if setup.rule else "its own rule"
    words = {
        "x": f"x: {setup.truth.label.lower()}" if setup.truth else "the problem's x",
        "n": f"n = {setup.n:,}",
        "L": f"L: {PENALTIES[setup.penalty].label.lower()}",
        "noise": f"δ = {short_number(setup.noise)}",
        "kind": f"noise: {NOISES[setup.noise_kind].label.lower()}",
        "draw": f"draw {setup.draw}",
        "filter": FILTERS[setup.filter].label,
        "rule": rule if setup.parameter is None else f"{setup.symbol} by hand",
    }
    for name, option in PROBLEMS[setup.problem].options.items():
        words[name] = f"{option.label} = {dict(setup.options).get(name, option.default):g}"
    if SHOWN_METHODS[method].randomized:
        words |= {"l": f"l = {setup.samples}", "sketch": f"sketch {setup.sketch}", "power": f"power {setup.power}"}
    return words | {"priors": f"priors: {PRIORS[setup.priors_of(method)].lower()}"}


@dataclass(frozen=True)
class Pin:
    text: str
    result: Outcome

    def label(self, now: Setup) -> str:
        """Its method, and how it differs from the current settings."""
        then, method = self.result.setup, self.result.method
        ours, current = _described(then, method), _described(now, method)
        differences = [text for name, text in ours.items() if current.get(name) != text]
        if then.truth != now.truth and ours["x"] == current["x"]:
            differences.append("an earlier drawing")
        if then.parameter != now.parameter and ours["rule"] == current["rule"]:
            differences.append(f"another {then.symbol}")
        return ", ".join([then.label(method), *(differences or ["as now"])])


def solved_pins(values: Values) -> tuple[list[Pin], list[str]]:
    """The pins, and why any of them cannot be shown."""
    pins, refusals = [], []
    for place, text in enumerate(values["pins"]):
        method, own = _parse_pin(text)
        setup = setup_of(DEFAULTS | own | {"problem": values["problem"]})
        compute = partial(watched, ("pin", setup, method), "A pin", partial(outcome, lab(), setup, method, check=True))
        try:
            pins.append(Pin(text, remembered(f"pin {place}", (setup, method), compute)))
        except ValueError as error:
            refusals.append(f"A pin cannot be shown. {error}")
    return pins, refusals
