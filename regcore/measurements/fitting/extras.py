"""The table of the numbers that are fitted beside x, and the system that has them.

A number that enters b linearly is a column, which is fitted with x. Any other is searched for first. Its slope then
joins the columns when intervals are drawn and peaks are tested, so that those allow for it too.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from regcore._util import formats
from regcore._util.checks import Array
from regcore.measurements.fitting import searches
from regcore.measurements.fitting.linearization import linearize
from regcore.measurements.fitting.systems import PilotSolver, System, with_fitted_counts
from regcore.measurements.forward.model import CurveModel, estimate_scatter


@dataclass(frozen=True)
class Nuisance:
    label: str
    show: Callable[[float], str] = formats.number
    column: Callable[[Array], Array] | None = None
    """From the kernel's s."""
    search: Callable[[CurveModel, PilotSolver], searches.Settled] | None = None
    nudged: Callable[[CurveModel], CurveModel] | None = None
    """With a slightly larger value, where the data leave it uncertain."""


def _later(measured: CurveModel) -> CurveModel:
    return measured.with_setting(shift=measured.setting.shift + 1e-3 * searches.response_width(measured))


def _higher(measured: CurveModel) -> CurveModel:
    return replace(measured, floor=measured.floor + 0.1 * estimate_scatter(measured.b[measured.rows]))


def _unless_zero(show: Callable[[float], str]) -> Callable[[float], str]:
    return lambda value: show(value) if value else "none that the data can tell"


_four_digits = partial(formats.number, digits=4)
NUISANCES = {
    "phase": Nuisance("Phase taken out", lambda degrees: f"{formats.number(degrees)}°", search=searches.phase),
    "null": Nuisance("Sign restored", lambda s: f"b is negative before s = {_four_digits(s)}", search=searches.null),
    "sign": Nuisance("The second channel", lambda sign: "is Z″" if sign > 0 else "is −Z″", search=searches.sign),
    "depth": Nuisance(
        "Inversion",
        lambda depth: f"α = {formats.number(depth)}, where 2 is perfect",
        search=searches.depth,
        nudged=lambda measured: measured.with_setting(depth=measured.setting.depth + 1e-3),
    ),
    "dark": Nuisance(
        "Level taken off the response", lambda share: f"{formats.percent(share, 2)} of its top", search=searches.dark
    ),
    "shift": Nuisance("Shift of the response", _unless_zero(formats.number), search=searches.shift, nudged=_later),
    "floor": Nuisance("Floor of the modulus", _unless_zero(formats.number), search=searches.floor, nudged=_higher),
    "baseline": Nuisance("Baseline", _four_digits, column=lambda s: np.ones(len(s))),
    "drift": Nuisance(
        "Drift of the baseline", lambda slope: f"{formats.number(slope)} per unit of s", column=lambda s: s - s.min()
    ),
    "resistance": Nuisance("Series resistance", _four_digits, column=lambda s: np.ones(len(s))),
    "inductance": Nuisance("Series inductance", column=lambda s: 2j * np.pi * s),
}
"""Searches run in this order."""


def _slopes(measured: CurveModel, extras: Collection[Nuisance], x: Array) -> dict[str, Array]:
    """Only their directions matter."""
    nudged = {extra.label: extra.nudged(measured) for extra in extras if extra.nudged}
    if not nudged:
        return {}
    fit = measured.bent(measured.matrix() @ x)
    slopes = {label: other.bent(other.matrix() @ x) - fit for label, other in nudged.items()}
    return {label: slope for label, slope in slopes.items() if slope[measured.rows].any()}


def build_system(
    measured: CurveModel, names: Collection[str], trial: PilotSolver
) -> tuple[CurveModel, System, dict[str, float]]:
    """With the extras of these names: the measurement as it was settled, its system, and what the searches found."""
    extras, found = {name: extra for name, extra in NUISANCES.items() if name in names}, {}
    clock = measured.setting.clock(measured.s)
    measured = replace(measured, terms={name: extra.column(clock) for name, extra in extras.items() if extra.column})
    for name, extra in extras.items():
        if extra.search:
            measured, found[name] = extra.search(measured, trial)
    system = linearize(measured, trial)
    if isinstance(measured.sigma, str):
        system = with_fitted_counts(system, trial)
    return measured, replace(system, slopes=partial(_slopes, measured, extras.values())), found
