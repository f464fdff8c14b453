"""This module lists the nuisance parameters, which are fitted beside x, and builds the system that has them.

A parameter that enters b linearly is a column, which is fitted with x. Any other is searched for first. Its slope
then joins the columns when intervals are drawn and peaks are tested, so that those allow for it too.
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
    """A row of the table says how one nuisance parameter is fitted and shown."""

    label: str
    show: Callable[[float], str] = formats.number
    column: Callable[[Array], Array] | None = None
    """The function that makes its column from the kernel's s, if it enters b linearly."""
    search: Callable[[CurveModel, PilotSolver], searches.SearchResult] | None = None
    """The function that finds its value otherwise."""
    nudged: Callable[[CurveModel], CurveModel] | None = None
    """The function that raises it slightly for a finite difference, where the data leave it uncertain."""


def _nudge_shift(model: CurveModel) -> CurveModel:
    return model.with_parameters(shift=model.parameters.shift + 1e-3 * searches.response_width(model))


def _nudge_floor(model: CurveModel) -> CurveModel:
    return replace(model, floor=model.floor + 0.1 * estimate_scatter(model.b[model.rows]))


def _unless_zero(show: Callable[[float], str]) -> Callable[[float], str]:
    return lambda value: show(value) if value else "none that the data can tell"


_four_digits = partial(formats.number, digits=4)
NUISANCES = {
    "phase": Nuisance("Phase taken out", lambda degrees: f"{formats.number(degrees)}°", search=searches.remove_phase),
    "null": Nuisance(
        "Sign restored", lambda s: f"b is negative before s = {_four_digits(s)}", search=searches.restore_sign
    ),
    "sign": Nuisance("The second channel", lambda sign: "is Z″" if sign > 0 else "is −Z″", search=searches.choose_sign),
    "depth": Nuisance(
        "Inversion",
        lambda depth: f"α = {formats.number(depth)}, where 2 is perfect",
        search=searches.fit_depth,
        nudged=lambda model: model.with_parameters(depth=model.parameters.depth + 1e-3),
    ),
    "dark": Nuisance(
        "Level taken off the response",
        lambda share: f"{formats.percent(share, 2)} of its top",
        search=searches.subtract_dark_level,
    ),
    "shift": Nuisance(
        "Shift of the response", _unless_zero(formats.number), search=searches.fit_shift, nudged=_nudge_shift
    ),
    "floor": Nuisance(
        "Floor of the modulus", _unless_zero(formats.number), search=searches.fit_noise_floor, nudged=_nudge_floor
    ),
    "baseline": Nuisance("Baseline", _four_digits, column=lambda s: np.ones(len(s))),
    "drift": Nuisance(
        "Drift of the baseline", lambda slope: f"{formats.number(slope)} per unit of s", column=lambda s: s - s.min()
    ),
    "resistance": Nuisance("Series resistance", _four_digits, column=lambda s: np.ones(len(s))),
    "inductance": Nuisance("Series inductance", column=lambda s: 2j * np.pi * s),
}
"""The nuisance parameters by name. Their searches run in this order."""


def _slopes(model: CurveModel, names: Collection[str], x: Array) -> dict[str, Array]:
    """Return how the fit changes with each searched parameter. Only the directions matter, so none is scaled."""
    nudged = {NUISANCES[name].label: nudge(model) for name in names if (nudge := NUISANCES[name].nudged)}
    if not nudged:
        return {}
    fit = model.apply_nonlinearity(model.matrix() @ x)
    slopes = {label: other.apply_nonlinearity(other.matrix() @ x) - fit for label, other in nudged.items()}
    return {label: slope for label, slope in slopes.items() if slope[model.rows].any()}


def build_system(
    model: CurveModel, names: Collection[str], pilot: PilotSolver
) -> tuple[CurveModel, System, dict[str, float]]:
    """Fit the named nuisance parameters. Return the updated model, its system, and the values that were searched."""
    nuisances, found = {name: nuisance for name, nuisance in NUISANCES.items() if name in names}, {}
    clock = model.parameters.clock(model.s)
    model = replace(
        model, terms={name: nuisance.column(clock) for name, nuisance in nuisances.items() if nuisance.column}
    )
    for name, nuisance in nuisances.items():
        if nuisance.search:
            model, found[name] = nuisance.search(model, pilot)
    system = linearize(model, pilot)
    if isinstance(model.sigma, str):
        system = with_fitted_counts(system, model.b, pilot)
    return model, replace(system, slopes=partial(_slopes, model, list(nuisances))), found
