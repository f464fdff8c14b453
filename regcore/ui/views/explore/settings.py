"""This module puts the settings of an experiment into words."""

from collections.abc import Sequence

from regcore._util.formats import short_number
from regcore.core.factorizations.methods import SHOWN_METHODS
from regcore.core.families.filters import FILTERS
from regcore.core.solving.rules import ALL_RULES
from regcore.problems.noise import NOISES
from regcore.problems.own import UserFormula
from regcore.studies.priors import PRIORS
from regcore.studies.setup import Experiment, Setup


def describe_setup(setup: Setup, method: str) -> dict[str, str]:
    """Return a phrase for each setting that matters to the method."""
    setup = setup.normalized_for(method)
    rule = ALL_RULES[setup.rule].label if setup.rule else "its own rule"
    words = {
        "x": f"x: {setup.truth.label.lower()}" if setup.truth else "the problem's x",
        "n": f"n = {setup.n:,}",
        "L": f"L: {setup.penalty_label.lower()}",
        "noise": f"δ = {short_number(setup.noise)}",
        "kind": f"noise: {NOISES[setup.noise_kind].label.lower()}",
        "draw": f"draw {setup.draw}",
        "filter": FILTERS[setup.filter].label,
        "rule": rule if setup.parameter is None else f"{setup.symbol} by hand",
    }
    if isinstance(typed := setup.own, UserFormula):
        words |= {"K": f"K = {typed.kernel}", "s": f"s from {typed.s}", "t": f"t from {typed.t}"}
        words["x"] = words["x"] if setup.truth else f"x = {typed.x}"
    for name, option in setup.entry.options.items():
        words[name] = f"{option.label} = {dict(setup.options).get(name, option.default):g}"
    if SHOWN_METHODS[method].randomized:
        words |= {"l": f"l = {setup.samples}", "sketch": f"sketch {setup.sketch}", "power": f"power {setup.power}"}
    priors = PRIORS[setup.priors_of(method)]
    return words | {"priors": f"priors: {priors[0].lower()}{priors[1:]}"}


def describe_settings(setup: Setup, methods: Sequence[str]) -> list[str]:
    """Return a phrase for each setting that matters to any of the methods."""
    words: dict[str, str] = {}
    for method in sorted(methods, key=lambda method: method == "rgsvd"):
        words |= describe_setup(setup, method)
    if setup.variant:
        words["filter"] = setup.label(setup.variant)
    if not setup.known:
        words["x"] = "no known x"
    if "l" in words:
        words["l"] = f"l = {min(setup.samples, *setup.shape)}"
    if setup.parameter is not None:
        words["rule"] = f"{setup.symbol} = {setup.parameter:g} by hand"
    return [text for text in words.values() if text not in ("power 0", "priors: none")]


def write_objective(setup: Experiment) -> str:
    """Return the minimization problem in LaTeX."""
    over, size = r"_{x\ge0}" if setup.nonnegative else "", "_1" if setup.norm == 1 else "^2"
    return rf"\min{over} \|Ax-b\|^2+\mu^2\|Lx\|{size}"
