"""This module holds the options of one curve, and leads from them to its fit."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore._util.messages import Message, Option, hint
from regcore.core.operators.differences import derivative
from regcore.core.solving.options import FactorOptions, SolveOptions
from regcore.core.solving.solution import Solution
from regcore.measurements.fitting.baseline import EmptyBaseline, find_empty_baseline
from regcore.measurements.fitting.extras import build_system
from regcore.measurements.fitting.fit import Fit, find_calibration, solve_system
from regcore.measurements.fitting.outliers import find_outliers
from regcore.measurements.fitting.searches import shows_its_rise
from regcore.measurements.fitting.systems import PilotSolver
from regcore.measurements.forward.borders import find_margins
from regcore.measurements.forward.grids import make_grid, make_kernel_parameters
from regcore.measurements.forward.kernels import Kernel, KernelParameters
from regcore.measurements.forward.model import CurveModel
from regcore.measurements.forward.typed import resolve_kernel
from regcore.measurements.noise import Noise
from regcore.measurements.options import OPTIONS
from regcore.measurements.peaks.lobes import Lobe
from regcore.measurements.peaks.significance import classify_lobes
from regcore.measurements.tables.padding import count_padding
from regcore.measurements.weights import estimate_local_scatter, make_weights, split_noise

ROBUST_ROUNDS = 4
"""The most times that outliers are left out and the curve is fitted again. It is a rule of thumb."""


def within(s: Array, s_range: Any) -> Array:
    """Return a mask of the points that lie in `s_range`."""
    if s_range is None:
        return np.ones(len(s), bool)
    ends = checks.float_array(s_range, "The range of s")
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise ValueError(f"The range of s must be two numbers, the lower first, not {s_range!r}.")
    if (inside := (ends[0] <= s) & (s <= ends[1])).sum() < 4:
        raise ValueError(
            f"The range {ends[0]:g} to {ends[1]:g} holds {inside.sum()} of the points, which run from {s.min():g} to "
            f"{s.max():g}. A curve needs at least 4."
        )
    return inside


@dataclass(frozen=True, eq=False)
class CurveOptions:
    """These are the data of a curve and the keywords of `invert_curve`, with what follows from them."""

    s: Array
    b: Array
    kernel_name: Any
    """The name of a kernel, a formula or a Python function."""
    plan: FactorOptions
    choice: SolveOptions
    sigma: Any = None
    absolute_sigma: bool = False
    covariance: Any = None
    baseline: bool = False
    drift: bool = False
    magnitude: bool = False
    origin: float | None = None
    shift: float | None = None
    width: float | None = None
    response: Any = None
    order: int | None = None
    points: int | None = None
    t_min: float | None = None
    t_max: float | None = None
    spacing: str | None = None
    s_range: Any = None
    robust: bool = False
    local_sigma: bool = False
    factor: float = 1.0
    """The factor from the unit of s to that of the kernel."""

    @lazy
    def _kernel_as_given(self) -> Kernel:
        return resolve_kernel(self.kernel_name, self.spacing, self.t_min, self.t_max)

    @lazy
    def blur_margins(self) -> tuple[float, float]:
        """The distances by which a typed blur sees beyond the data, unless the user has kept t within their range."""
        kernel, s = self._kernel_as_given, self.s[within(self.s, self.s_range)]
        if not kernel.function or kernel.logarithmic or not np.ptp(s):
            return 0.0, 0.0
        is_fixed = self.t_min is not None and self.t_max is not None
        if is_fixed and not (self.has_baseline and checks.real_number(self.t_min, "t_min") < s.min()):
            return 0.0, 0.0
        return find_margins(kernel.function, float(s.min()), float(s.max()))

    @property
    def _margins(self) -> tuple[float, float]:
        """The margins of the grid. Only x = 0 in them, or x ≥ 0 with L = I, tells a baseline from a constant in x."""
        is_ambiguous = self.has_baseline and not (self.order == 0 and self.choice.nonnegative)
        return (0.0, 0.0) if is_ambiguous else self.blur_margins

    @lazy
    def kernel(self) -> Kernel:
        kernel = self._kernel_as_given
        return replace(kernel, keeps_constants=True) if self.has_baseline and any(self._margins) else kernel

    @property
    def has_baseline(self) -> bool:
        return bool(self.baseline or self.drift)

    def _refuse_what_does_not_apply(self) -> None:
        kernel, name, two = self.kernel, self.kernel.name, np.iscomplexobj(self.b)
        if kernel.channels == "two" and not two:
            raise ValueError(
                Message(f"The kernel {name} fits two channels. Give the second as well", hint("imaginary"), ".")
            )
        if kernel.channels == "one" and two:
            raise ValueError(f"The kernel {name} takes one channel, but b has an imaginary part. Drop that.")
        if kernel.channels == "two" and self.covariance is not None:
            raise ValueError(f"A covariance is for one channel, and the kernel {name} fits two. Give sigma instead.")
        if self.local_sigma and (self.sigma is not None or self.covariance is not None):
            text = " estimates the standard deviations, but they are given, or follow from counts. Drop one."
            raise ValueError(Message(Option("local_sigma", True), text))
        given = vars(self) | {"poisson": isinstance(self.sigma, str)}
        for option, spec in OPTIONS.items():
            is_set = given[option] if spec.kind is bool else given[option] is not None
            if is_set and spec.refusal and not spec.applies(kernel, self.response is not None):
                raise ValueError(spec.refusal.format(name))
        if not self.magnitude:
            return
        if two or isinstance(self.sigma, str) or self.has_baseline:
            other = "a second channel" if two else "counts" if isinstance(self.sigma, str) else "a baseline"
            raise ValueError(
                f"A magnitude is one channel with a floor of its own, so it cannot go with {other}. Drop one."
            )
        if self.b.min() < 0:
            raise ValueError(f"A magnitude is never negative, but b is at s = {self.s[np.argmin(self.b)]:g}. Drop it.")

    @lazy
    def parameters(self) -> KernelParameters:
        """The checked parameters of the kernel."""
        self._refuse_what_does_not_apply()
        given = {"origin": self.origin, "shift": self.shift}
        numbers = {name: checks.real_number(value, name) for name, value in given.items() if value is not None}
        parameters = make_kernel_parameters(self.kernel, self.s, self.width, self.response)
        return replace(
            parameters,
            margins=self._margins,
            factor=self.factor,
            origin=numbers.get("origin", 0.0),
            shift=numbers.get("shift", 0.0),
        )

    @lazy
    def padded(self) -> Array:
        """A mask of the zeros that pad the end, within the range."""
        order, mask = np.argsort(self.s, kind="stable"), np.zeros(len(self.s), bool)
        mask[order[len(order) - count_padding(self.b[order]) :]] = True
        return mask & within(self.s, self.s_range)

    @lazy
    def kept(self) -> Array:
        """A mask of the points that lie within the range, after the origin, and before any padding."""
        kept = within(self.s, self.s_range) & ~self.padded
        if self.origin is not None:
            kept &= self.s >= (origin := self.parameters.origin)
            if kept.sum() < 4:
                raise ValueError(f"Only {kept.sum()} points lie after the origin {origin:g}. A curve needs 4.")
        return kept

    @lazy
    def model(self) -> CurveModel:
        """The model of the points that are kept."""
        parameters, kept = self.parameters, self.kept
        sigma, correlation = split_noise(self.sigma, self.covariance, self.absolute_sigma, len(kept))
        if sigma is not None and not isinstance(sigma, str):
            if np.size(sigma) == max(np.shape(sigma), default=0):
                # Rows that are left out may have no deviation.
                sigma = np.where(kept, checks.vector(sigma, "sigma", len(kept), f"b has {len(kept)}"), 1.0)
            sigma = 1 / make_weights(sigma, self.b)[kept]
        s = self.s[kept]
        grid = make_grid(self.kernel, s, parameters, self.points, self.t_min, self.t_max)
        correlation = None if correlation is None else correlation[np.ix_(kept, kept)]
        return CurveModel(self.kernel, s, self.b[kept], sigma, parameters, grid, np.ones(len(s), bool), correlation)

    @property
    def extras(self) -> set[str]:
        """The names of the nuisance parameters to fit beside x."""
        kernel = self.kernel
        lifetime = kernel.response == "optional" and self.response is not None
        wanted = {
            "phase": kernel.channels == "phased" and np.iscomplexobj(self.b),
            "null": self.magnitude and "depth" in kernel.extras,
            "floor": self.magnitude,
            "dark": lifetime and self.parameters.response and self.parameters.response.dark_level,
            "shift": lifetime and self.shift is None and shows_its_rise(self.model),
            "baseline": self.has_baseline and kernel.takes_baseline,
            "drift": self.drift,
        }
        # A baseline cannot be told from an imperfect inversion, and stands in for it.
        own = set(kernel.extras) - ({"depth"} if self.has_baseline else set())
        return own | {name for name in wanted if wanted[name]}

    @lazy
    def pilot(self) -> PilotSolver:
        """The solver for the preliminary fits."""
        order = self.kernel.default_order(self.has_baseline) if self.order is None else self.order
        return PilotSolver(derivative(len(self.model.grid.t), order), self.plan, bool(self.choice.nonnegative))


@dataclass(frozen=True, eq=False)
class CurveFit(Fit):
    """The fit of a measured curve also knows its options and its model."""

    options: CurveOptions
    model: CurveModel
    searched: dict[str, float]
    """The nuisance parameters that were found before the system was built."""
    empty_baseline: EmptyBaseline | None
    first: "CurveFit | None" = None
    """The fit that this one came from, in which the baseline is free."""
    cache: dict[Any, Any] = field(default_factory=dict)
    """The cached results of the diagnostics. They do not depend on μ, so the fits at other μ share them."""

    @property
    def baseline_has_sunk(self) -> bool:
        """Whether the fitted baseline lies well below the empty stretches of the data."""
        return bool(self.empty_baseline and self.empty_baseline.lies_above(self.system, self.solution.x))

    @lazy
    def with_held_baseline(self) -> "CurveFit":
        """The fit with its baseline held at the level of the empty stretches of the data."""
        assert self.empty_baseline
        system, L = self.empty_baseline.holding(self.system), self.options.pilot.L
        held = solve_system(system, L, self.grid, self.plan, self.choice, self.calibration)
        return replace(self, first=self, **vars(held))

    def at(self, parameter: float | None) -> "CurveFit":
        """Return the fit at another μ or k, holding the baseline if it sinks there."""
        first = self.first or self
        free = replace(Fit.at(first, parameter), first=first)
        return Fit.at(first.with_held_baseline, parameter) if free.baseline_has_sunk else free

    def classify(self, solution: Solution, x: Array, noise: Noise) -> list[Lobe]:
        """Test the lobes of x. Under a blur, they must also be required with the baseline held at the empty stretches.

        Left free, it sinks until x can follow the noise, and then any wide lobe seems to be required.
        """
        if not self.empty_baseline or self.system.held:
            return classify_lobes(solution, x, noise)
        return classify_lobes(solution, x, noise, Fit.at((self.first or self).with_held_baseline, solution.mu).solution)

    @lazy
    def used(self) -> Array:
        """A mask of the points that are fitted, among all that were given."""
        used = self.options.kept.copy()
        used[self.options.kept] = self.model.used
        return used

    @lazy
    def outliers(self) -> Array:
        """A mask of the points that lie far outside the noise, or that were left out for that."""
        return ~self.model.used if self.options.robust else find_outliers(self.model, self.system, self.solution)


def fit_curve(options: CurveOptions) -> CurveFit:
    """Build the system of a curve, leave out its outliers if that was asked for, and solve it."""
    pilot, raw = options.pilot, options.model
    model, system, searched = build_system(raw, options.extras, pilot)
    if options.local_sigma:
        sigma, rows = np.ones(len(raw.s)), raw.rows
        sigma[rows] = estimate_local_scatter(model.b[rows], system.given_fit(pilot(system).x)[rows])
        model, system, searched = build_system(raw := replace(raw, sigma=sigma), options.extras, pilot)
    for _ in range(ROBUST_ROUNDS if options.robust else 0):
        if np.array_equal(used := ~find_outliers(model, system, pilot(system)), model.used):
            break
        model, system, searched = build_system(replace(raw, used=used), options.extras, pilot)
    empty = None
    if options.kernel.keeps_constants and system.terms and pilot.nonnegative:
        empty = find_empty_baseline(model, system.weights, system.terms)
        system = replace(system, bare_noise=empty.noise if empty else None)
    calibration = find_calibration(raw.sigma, options.covariance, options.absolute_sigma)
    free = solve_system(system, pilot.L, raw.grid, options.plan, options.choice, calibration)
    fit = CurveFit(options=options, model=model, searched=searched, empty_baseline=empty, **vars(free))
    return fit.with_held_baseline if fit.baseline_has_sunk else fit


def refit_curve(options: CurveOptions, **changes: Any) -> CurveFit | None:
    """Fit the curve with some options changed, or return None where those are refused."""
    if "nonnegative" in changes:
        changes["choice"] = options.choice._replace(nonnegative=changes.pop("nonnegative"))
    try:
        return fit_curve(replace(options, **changes))
    except ValueError:
        return None
