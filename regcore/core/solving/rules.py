"""The rules in this module choose μ or k. Each has a curve that it searches, and may warn about its choice.

The thresholds are rules of thumb. benchmarks/reliability.py measures how often each rule fails, and
benchmarks/real_images.py measures the default rules on images.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from regcore._util.checks import Array
from regcore.core.families.family import Family
from regcore.core.families.filters import TIKHONOV
from regcore.core.families.paths import Path
from regcore.core.families.spectral import SpectralFamily, as_spectral
from regcore.core.families.swept import least_residual
from regcore.core.solving.background import solution_size
from regcore.core.solving.criteria import bic, change, gcv, gml, ncp, residual, robust_gcv
from regcore.core.solving.search import find_lowest, is_local_minimum, local_minima, refine, residual_root, thin_grid

FEW_DEGREES = 6
"""A minimum of robust GCV that leaves the residual fewer degrees of freedom than this may be luck."""
NEAR, FARTHEST = 2.2, 25
"""Guarded GCV takes plain GCV's minimum within the factor NEAR below robust GCV's, or FARTHEST on a mild problem."""
MILD, ALL_BUT_FITTED = 0.55, 0.95
"""The shares of the degrees of freedom that must be fitted for a problem to count as mild, and as all but fitted."""
GUARD_RATIO, GUARD_DEVIANCE, GUARD_DISTANCE = 3, 4, 0.1
"""GML's μ replaces robust GCV's where their ratio, the deviance and the solutions' relative distance exceed these.

The deviance is that of a likelihood-ratio test at about 95%.
"""
RISK_STEP = 1.5
"""The factor between the values of μ at which the predictive risk is estimated. Its minimum is flat."""

NO_FREEDOM = (
    "The fit leaves almost no degrees of freedom, so the rule cannot judge the noise. "
    "If you know its size, use the discrepancy principle."
)

Curve = Callable[[Family, Path], Array]


class Pick(NamedTuple):
    """This is a rule's choice of μ or k, with a warning that is empty where there is none."""

    parameter: float
    warning: str = ""


def corner_score(family: Family, path: Path) -> Array:
    """Return the L-curve's curvature or, for a discrete filter, each point's nearness to Tikhonov's corner."""
    if (curvature := path.curvature) is not None:
        return curvature
    corner = family.tikhonov.path(_corner(family.tikhonov, None).parameter)
    with np.errstate(all="ignore"):
        distance = np.hypot(np.log(path.rho / corner.rho), np.log(path.eta / corner.eta))
    return np.nan_to_num(1 / (1 + distance))


def _check_edge(family: Family, parameter: float, low: float, high: float) -> str:
    """Return a warning if the parameter lies at an end of the range that was searched."""
    if low < parameter < high:
        return ""
    start = f"The rule chose {family.filter.symbol} at the end of its range, with "
    if (parameter <= low) != family.filter.discrete:
        cause = "the sketch is too small" if family.samples else "the rule has failed"
        return start + f"almost no regularization. Either the data need none, or {cause}."
    if family.nullity or not family.linear:
        return start + "the most regularization: it sees nothing but noise beyond the null space of L."
    return start + "the most regularization: it cannot tell the data from noise, so the solution is nearly zero."


def _minimum(curve: Curve, family: Family, noise_norm: float | None) -> Pick:
    """Pick the global minimum of the curve."""
    grid = thin_grid(family.grid) if curve is ncp else family.grid
    values = curve(family, family.grid_path if grid is family.grid else family.path(grid))
    usable = np.flatnonzero(np.isfinite(values))
    if not len(usable):
        return Pick(grid[-1].item(), NO_FREEDOM)
    if len(usable) == 1 < len(grid):
        return Pick(grid[usable[0]].item(), NO_FREEDOM)
    grid, values = grid[usable], values[usable]
    parameter = refine(family, lambda p: curve(family, family.path(p)), grid, int(find_lowest(values)))
    return Pick(parameter, _check_edge(family, parameter, grid[0], grid[-1]))


def find_rival_minima(values: Array, residual_dof: Array) -> Array:
    """Return a mask of the local minima of robust GCV, in each row, that beat the lowest once luck is allowed for."""
    half = np.maximum(residual_dof, 1) / 2
    # The upper end of a 99.9% confidence interval, for a chi-squared residual.
    cautious = values * (half / gammaincinv(half, 1e-3))
    lowest = np.take_along_axis(cautious, np.argmin(values, axis=-1, keepdims=True), axis=-1)
    return is_local_minimum(values) & (residual_dof >= FEW_DEGREES) & (cautious < lowest)


def is_likely(family: Family, ours: Array, best: Array) -> Array:
    """Tell whether a value of the GML function passes a likelihood-ratio test against the least one."""
    return ours <= best * np.exp(GUARD_DEVIANCE / (family.rows - family.nullity))


def _robust_minimum(family: Family, noise_norm: float | None) -> Pick:
    """Pick the minimum of robust GCV, or its next one if the first almost interpolates the data.

    A residual with very few degrees of freedom can be tiny by luck, so such a minimum must win by a wide margin.
    """
    pick, path = _minimum(robust_gcv, family, None), family.grid_path
    if family.path(pick.parameter).residual_dof[0] >= FEW_DEGREES:
        return pick
    values = robust_gcv(family, path)
    dips = np.flatnonzero(find_rival_minima(values, path.residual_dof))
    if not len(dips):
        return Pick(pick.parameter, pick.warning or NO_FREEDOM)
    return Pick(
        refine(family, lambda p: robust_gcv(family, family.path(p)), family.grid, dips[np.argmin(values[dips])]),
        "Robust GCV is lowest where the fit almost interpolates the data, which can be luck. Its next minimum was "
        "taken.",
    )


def _pick_robust_gcv_or_gml(family: Family, noise_norm: float | None) -> Pick:
    """Pick robust GCV's minimum, with GML as a safeguard.

    Both sometimes choose far too small a μ, but on different data.

    GML's μ is taken where it is far larger, robust GCV's is unlikely under GML's model, and the choice matters.
    """
    pick = _robust_minimum(family, None)
    if family.filter != TIKHONOV or (values := family.grid_path.gml) is None:
        return pick
    if family.grid[find_lowest(values)] < GUARD_RATIO * pick.parameter:
        return pick
    mu = _minimum(gml, family, None).parameter
    ours, best = gml(family, family.path([pick.parameter, mu]))
    rough, smooth = family.solutions([pick.parameter, mu]).T
    likely = is_likely(family, ours, best)
    if likely or np.linalg.norm(rough - smooth) <= GUARD_DISTANCE * solution_size(family, mu, smooth):
        return pick
    return Pick(
        mu,
        "Robust GCV's minimum seems to fit the noise, as it may with few data or with noise that is not white. "
        "The larger μ of maximum likelihood (GML) was taken.",
    )


def _pick_guarded_gcv(family: Family, noise_norm: float | None) -> Pick:
    """Pick robust GCV's first minimum from above, or plain GCV's next one where that can be trusted.

    Plain GCV is the more exact. On real data its minimum is missing or far too low, unless it lies just below robust
    GCV's, or the problem is so mild that most of the data are fitted. Just there, robust GCV smooths far too much.
    """
    family = family.swept(further=True)
    grid, path = family.grid, family.grid_path
    dips = local_minima(robust_gcv(family, path))
    dips = dips[grid[dips] <= family.spectral_range[1]]
    if family.filter.discrete or not len(dips):
        return _minimum(robust_gcv, family, None)
    fitted, farthest = 1 - path.residual_dof / family.rows, int(np.searchsorted(grid, grid[dips[-1]] / FARTHEST))
    below = local_minima(path.gcv)
    below = below[(farthest <= below) & (below <= dips[-1])]
    if len(below) and (grid[dips[-1]] <= NEAR * grid[below[-1]] or fitted[below[-1]] >= MILD):
        return Pick(refine(family, lambda p: family.path(p).gcv, grid, below[-1]))
    if not len(below) and fitted[farthest] >= ALL_BUT_FITTED and path.gcv[farthest] < path.gcv[dips[-1]]:
        # GCV is still falling, but x has all but stopped changing.
        return Pick(grid[farthest].item())
    return Pick(refine(family, lambda p: robust_gcv(family, family.path(p)), grid, dips[-1]))


def _least_bic(family: Family, noise_norm: float | None) -> Pick:
    return _minimum(bic, family.swept(further=True), None)


def _corner(family: Family, noise_norm: float | None) -> Pick:
    """Pick the corner of the L-curve."""
    grid, values = family.grid, corner_score(family, family.grid_path)
    if family.filter.discrete:
        return Pick(int(np.argmax(values)), _corner(family.tikhonov, None).warning)
    # Beyond the spectrum the curve has stopped moving, and its curvature there describes a single point.
    first, last = np.searchsorted(grid, family.spectral_range)
    grid, values = grid[max(first - 1, 0) : last + 1], values[max(first - 1, 0) : last + 1]
    index = int(np.argmax(values))
    parameter = refine(family, lambda p: -corner_score(family, family.path(p)), grid, index)
    if values[index] <= 0 or index in (0, len(grid) - 1):
        return Pick(parameter, "The L-curve has no corner, so this is only where it bends most. Try another rule.")
    return Pick(parameter)


def _quasi_optimal(family: Family, noise_norm: float | None) -> Pick:
    """Pick the lowest local minimum of the quasi-optimality function within the spectrum."""
    grid, values, eta = family.grid, family.grid_path.change, family.grid_path.eta
    # The function falls to zero beyond both ends of the spectrum, so only the dips between its humps count.
    dips = local_minima(values)
    within = (
        grid[dips] > as_spectral(family).missing_nullity
        if family.filter.discrete
        else grid[dips] < family.spectral_range[1]
    )
    dips = dips[within & (eta[dips] > 0)]
    if not len(dips):
        parameter = grid[-1].item() if family.filter.discrete else family.spectral_range[0]
        return Pick(parameter, "The quasi-optimality function has no minimum inside its range. Try another rule.")
    # Near the top of the spectrum, L x may change little only because most of it is still to come. Weighting with
    # the misfit finds a dip past that stretch, and the dips with less than half its seminorm are false.
    built = dips[np.argmin(values[dips] * np.sqrt(np.minimum(family.grid_path.gcv[dips], 1e300)))]
    dips = dips[eta[dips] >= eta[built] / 2]
    return Pick(refine(family, lambda p: family.path(p).change, grid, dips[np.argmin(values[dips])]))


def _discrepancy(family: Family, noise_norm: float | None) -> Pick:
    """Pick the most regularized solution whose residual norm is at most `noise_norm`."""
    assert noise_norm is not None
    strongest: float
    if family.filter.discrete:
        weakest, strongest = family.grid[-1].item(), 0
        parameter: float = int(np.argmax(np.append(family.grid_path.rho[:-1] <= noise_norm, True)))
    else:
        weakest, _, strongest = family.limits
        parameter = residual_root(family, noise_norm)
    rho = family.path(parameter, exact=True).rho[0]
    if parameter == weakest and noise_norm < rho:
        advice = "a larger l, or check the noise norm" if family.samples else "a larger noise norm"
        return Pick(
            weakest,
            f"No solution has a residual as small as the noise norm {noise_norm:.3g}: the least is {rho:.3g}. "
            f"This is the least regularized one. Try {advice}.",
        )
    if parameter == strongest and noise_norm >= rho:
        return Pick(
            strongest,
            f"Even the most regularized solution has a residual ({rho:.3g}) within the noise norm {noise_norm:.3g}.",
        )
    return Pick(parameter)


def _contin(family: Family, noise_norm: float | None, least_variance: float = 0.0) -> Pick:
    """Pick the largest μ whose misfit is within chance of the least, in the spirit of CONTIN (Provencher 1982)."""
    if (least := least_residual(family)) is None:
        raise ValueError("The rule contin needs the fit without regularization, which is too costly here. Use another.")
    rho, free = least
    variance = max(rho**2 / max(family.rows - free, 1), least_variance)
    return Pick(residual_root(family, np.sqrt(rho**2 + variance * max(free, 1) / 2)))


def raise_misfit(family: Family, pick: Pick, extra_misfit: float) -> Pick:
    """Pick the parameter at which ρ² is larger by `extra_misfit`, the noise that the rule has taken for signal."""
    if not family.varies:
        return pick
    rho = family.path(pick.parameter, exact=True).rho[0]
    return Pick(_discrepancy(family, float(np.sqrt(rho**2 + extra_misfit))).parameter)


def _raise_to_least_risk(family: Family, pick: Pick, variance: float) -> Pick:
    """Regularize more where that lowers ρ² + 2 σ² tr H, the unbiased estimate of the predictive risk (Mallows 1973)."""
    best, least, parameter, discrete = pick.parameter, np.inf, pick.parameter, family.filter.discrete
    while parameter >= 0 if discrete else 0 < parameter <= family.limits[2]:
        path = family.path(parameter)
        # ρ only grows from here on.
        if path.rho[0] ** 2 >= least:
            break
        if (risk := path.rho[0] ** 2 + 2 * variance * (family.rows - path.residual_dof[0])) < least:
            best, least = parameter, risk
        parameter = parameter - 1 if discrete else parameter * RISK_STEP
    return pick if best == pick.parameter else Pick(best)


@dataclass(frozen=True)
class Rule:
    """A rule chooses the parameter of a family by searching a curve."""

    label: str
    curve: Curve
    quantity: str
    """The name of what `curve` measures, for the label of an axis."""
    search: Callable[[Family, float | None], Pick] | None = None
    """The function that picks the parameter. None stands for the global minimum of `curve`."""
    needs_noise: bool = False
    wide: bool = False
    """Whether its pick can lie decades from where the solution is good, or depends on the curve there."""
    sweeps: bool = True
    """Whether it needs the family to be swept for it."""
    estimates_noise: bool = True
    """Whether it takes the size of the noise from the residual, in effect."""

    def pick(self, family: Family, noise_norm: float | None = None) -> Pick:
        """Return the rule's choice for this family, which caches it."""
        if not family.varies:
            return Pick(0 if family.filter.discrete else family.swept().grid[-1].item())
        if (key := (self.label, noise_norm if self.needs_noise else None)) not in family.picks:
            search = self.search or partial(_minimum, self.curve)
            family.picks[key] = search(family.swept() if self.sweeps else family, noise_norm)
        return family.picks[key]

    def pick_for_counts(self, family: Family, noise_norm: float | None, mean_variance: float | None) -> Pick:
        """Return the rule's choice where rows with signal have the variance 1, and all rows have this mean."""
        if mean_variance is None or not self.estimates_noise or not family.varies:
            return self.pick(family, noise_norm)
        if self.search is _contin:
            return _contin(family, None, 1.0)
        pick = self.pick(family)
        # A filter spends its degrees of freedom on all rows, and a constraint or the 1-norm only on those with signal.
        return _raise_to_least_risk(
            family, pick, mean_variance if isinstance(family, SpectralFamily) or family.linear else 1.0
        )


RULES = {
    "robust-gcv": Rule("Robust GCV", robust_gcv, "robust GCV function", _pick_robust_gcv_or_gml),
    "gcv": Rule("GCV", gcv, "GCV function", wide=True),
    "gml": Rule("GML", gml, "GML function"),
    "lcurve": Rule("L-curve", corner_score, "curvature", _corner, wide=True, estimates_noise=False),
    "discrepancy": Rule(
        "Discrepancy",
        residual,
        "residual ‖Ax − b‖",
        _discrepancy,
        needs_noise=True,
        sweeps=False,
        estimates_noise=False,
    ),
    "quasi-optimality": Rule(
        "Quasi-optimality", change, "change in Lx", _quasi_optimal, wide=True, estimates_noise=False
    ),
    "ncp": Rule("NCP", ncp, "distance from white noise", wide=True, estimates_noise=False),
}
"""The rules for the plain problem, which has the 2-norm and no constraint."""
DEFAULT_RULE = "robust-gcv"
IMAGE_RULE = "guarded-gcv"
"""The rule that is made for images. It is allowed for any problem."""
ALL_RULES = RULES | {
    "contin": Rule("CONTIN", residual, "residual ‖Ax − b‖", _contin, sweeps=False),
    "bic": Rule("BIC", bic, "BIC function", _least_bic, sweeps=False),
    IMAGE_RULE: Rule("Guarded GCV", gcv, "GCV function", _pick_guarded_gcv, sweeps=False),
}


def rules_for(norm: int, nonnegative: bool) -> dict[str, Rule]:
    """Return the rules that suit this norm and constraint.

    GML needs a solution that is linear in b. The other problems each have a rule of their own instead.
    """
    if norm == 2 and not nonnegative:
        return RULES
    own = "bic" if norm == 1 else "contin"
    return {name: ALL_RULES[name] for name in (own, *RULES) if name != "gml"}
