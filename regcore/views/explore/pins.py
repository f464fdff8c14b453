"""Pinned results, and how each differs from the current settings."""

from dataclasses import dataclass

from regcore.factorizations.methods import SHOWN_METHODS
from regcore.families.filters import FILTERS
from regcore.formats import short_number
from regcore.problems.noise import NOISES
from regcore.problems.own import Typed
from regcore.solving.rules import ALL_RULES
from regcore.studies.comparison import Outcome
from regcore.studies.priors import PRIORS
from regcore.studies.setup import Setup


def _described(setup: Setup, method: str) -> dict[str, str]:
    """Each setting that matters to the method, in words."""
    setup = setup.seen_by(method)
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
    if isinstance(typed := setup.own, Typed):
        words |= {"K": f"K = {typed.kernel}", "s": f"s from {typed.s}", "t": f"t from {typed.t}"}
        words["x"] = words["x"] if setup.truth else f"x = {typed.x}"
    for name, option in setup.entry.options.items():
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
