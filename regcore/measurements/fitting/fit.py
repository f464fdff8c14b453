"""A `Fit` holds the state behind an `Inversion`, for pages and reports. Draws and tests are made on first use."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy, make_constant
from regcore.core.factorizations.csvd import csvd
from regcore.core.factorizations.memory import fits_in_memory
from regcore.core.families.conjugate_gradients import CgSolver
from regcore.core.families.family import Family
from regcore.core.families.krylov import KrylovFamily
from regcore.core.families.spectral import SpectralFamily, as_spectral
from regcore.core.families.swept import SweptFamily
from regcore.core.families.uncertainty import LinearUncertainty, Uncertainty, propagate_noise
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.background import solution_size
from regcore.core.solving.diagnostics.noise import estimate_std
from regcore.core.solving.factorization import Factorization, solve_again
from regcore.core.solving.options import FactorOptions, SolveOptions
from regcore.core.solving.solution import (
    Solution,
    get_family,
    get_parameter,
    get_request,
    with_noise_std,
)
from regcore.measurements.band import noise_band, posterior_band
from regcore.measurements.fitting.systems import System
from regcore.measurements.forward.grids import Grid
from regcore.measurements.noise import GROSS, Noise, can_rescale, discount_misfit, estimate_noise
from regcore.measurements.peaks.intervals import Peak, measure_peaks
from regcore.measurements.peaks.lobes import LEAST_SHARE, Lobe
from regcore.measurements.peaks.significance import classify_lobes

FEW_SWINGS = 0.1
"""The correlation length, as a fraction of the curve, from which a large trend is a misfit. It is a rule of thumb."""
HELD = 0.99
"""The share of the degrees of freedom that a Krylov subspace must hold to give a band. It is a rule of thumb."""
EXACT_ENTRIES = 2_000_000
"""Up to this size of A, an exact factorization then gives the band, and beyond it draws by conjugate gradients."""
Calibration = Literal["none", "relative", "absolute"]
"""The weights may say nothing of the size of the noise, give it unless the data know better, or give it for certain."""


def _mask_near_support(x: Array, lobes: list[Lobe]) -> Array:
    """Return a mask that leaves out the outer halves of the empty ends of the grid.

    What a draw piles up there is a nuisance parameter in disguise, as a very short lifetime is a shift. It is no part
    of the nearest peak.
    """
    present, cells = np.flatnonzero(np.abs(x) >= LEAST_SHARE * np.abs(x).max()), np.arange(len(x))
    present = np.union1d(present, [lobe.top for lobe in lobes if lobe.required])
    return (present[0] / 2 <= cells) & (cells <= (present[-1] + len(x)) / 2)


@dataclass(frozen=True, eq=False)
class Fit:
    """A fit is a solved system with its noise, from which bands and peaks are computed."""

    system: System
    grid: Grid
    plan: FactorOptions
    choice: SolveOptions
    factors: Factorization
    solution: Solution
    noise: Noise
    calibration: Calibration

    @property
    def calibrated(self) -> bool:
        return self.calibration != "none"

    @property
    def _assumed_noise(self) -> Noise:
        """The noise that bands, intervals and the tests of peaks allow for."""
        return Noise(1.0) if self.calibration == "absolute" else self.noise

    def at(self, parameter: float | None) -> Self:
        """Return the fit at another μ or k, or by the rule, using all that has been solved so far."""
        return replace(self, solution=solve_again(self.factors, self.solution, parameter=parameter))

    def _propagate(self, std: float) -> Uncertainty:
        return propagate_noise(self._for_any_noise, get_parameter(self._with_free_nuisance), std)

    @lazy
    def _for_any_noise(self) -> Family:
        """The solution's family, or one of the same problem where a Krylov subspace leaves out some of the noise."""
        solution = self._with_free_nuisance
        family, request, mu = get_family(solution), get_request(solution), solution.mu
        if not isinstance(family, KrylovFamily) or mu is None:
            return family
        if family.factors(mu).sum() >= HELD * (family.rows - family.nullity - family.path(mu).residual_dof[0]):
            return family
        if math.prod(request.A.shape) <= EXACT_ENTRIES:
            return SpectralFamily(csvd(request.A, request.L), request.b, family.filter)
        return SweptFamily(CgSolver(request.A, request.L, request.b, make_constant((family, mu)), mu))

    @lazy
    def _with_free_nuisance(self) -> Solution:
        """The solution at the same parameter, with every nuisance parameter free to move again."""
        solution, system = self.solution, self.system
        if not system.slopes or not (slopes := system.slopes(solution.x)):
            return solution
        choice = self.choice._replace(mu=solution.mu, k=solution.k, filter=solution.filter)
        freed = replace(system, terms={**system.terms, **slopes})
        try:
            return freed.solve(get_request(solution).L, self.plan, choice)[1]
        except ValueError:
            # A slope that an unpenalized part of x has too is free already.
            return solution

    @lazy
    def white_noise_solution(self) -> Solution:
        """The solution that the rule would give if it took the noise for white."""
        return solve_again(self.factors, self.solution, extra_misfit=0.0) if self.noise.extra_misfit else self.solution

    @lazy
    def noise_band(self) -> tuple[Array, Array]:
        """The lower and upper ends of the band of the noise alone, or NaN where it cannot be computed."""
        x = self.solution.x
        try:
            return noise_band(
                self._propagate(self._assumed_noise.effective_std), x, nonnegative=self.choice.nonnegative
            )
        except (ValueError, MemoryError):
            # A band that cannot be computed must not cost the solution.
            return np.full(len(x), np.nan), np.full(len(x), np.nan)

    @lazy
    def band(self) -> tuple[Array, Array]:
        """The band that is drawn, which takes in the bias too."""
        uncertainty, request = self._propagate(self._assumed_noise.effective_std), get_request(self._with_free_nuisance)
        draws = request.with_guess(uncertainty.posterior(request.A, request.L))
        size = solution_size(uncertainty.family, uncertainty.parameter, self.solution.x)
        return posterior_band(draws, self.solution.x, size, nonnegative=self.choice.nonnegative)

    def _linear_map(self, name: str) -> LinearUncertainty:
        """Return the linear map from b to x, or raise ValueError, with the `name` of what needs it, if x has none."""
        solution = self._with_free_nuisance
        request, n = get_request(solution), len(solution.x)
        causes = {
            "Under x ≥ 0": request.nonnegative,
            "Under the 1-norm": request.norm == 1,
            "With CGLS": request.filter == "cgls",
        }
        if cause := next(filter(causes.__getitem__, causes), ""):
            raise ValueError(
                f"{cause}, x does not depend linearly on b, so it has no {name} matrix. "
                "lower and upper still give a band for the noise in x."
            )
        if not fits_in_memory(max(request.A.shape), n):
            raise ValueError(f"The {name} matrix would be {n:,} × {n:,}, and too large to compute on this machine.")
        family = get_family(solution)
        if solution.method == "krylov" or (solution.samples and self.plan.method == "auto"):
            # Such a subspace was grown until it held the x of this one b.
            family = SpectralFamily(csvd(request.A, request.L), request.b, family.filter)
        return LinearUncertainty(as_spectral(family), get_parameter(solution), self._assumed_noise.effective_std)

    def compute_covariance(self) -> Array:
        return self._linear_map("covariance").covariance()

    def compute_resolution(self) -> Array:
        return self._linear_map("resolution").resolution(get_request(self._with_free_nuisance).A)

    @lazy
    def bootstrap(self) -> Array:
        """The bootstrap draws of x, one in each row."""
        draws = get_request(self._with_free_nuisance).with_guess(
            self._propagate(self._assumed_noise.interval_std).bootstrap()
        )
        return (
            draws
            if self._with_free_nuisance is self.solution
            else draws * _mask_near_support(self.solution.x, self.lobes)
        )

    def classify(self, solution: Solution, x: Array, noise: Noise) -> list[Lobe]:
        """Test the lobes of x by refits of this solution's problem."""
        return classify_lobes(solution, x, noise)

    @lazy
    def lobes(self) -> list[Lobe]:
        return self.classify(self._with_free_nuisance, self.solution.x, self._assumed_noise)

    @lazy
    def peaks(self) -> list[Peak]:
        return measure_peaks(self.grid, self.solution.x, self.bootstrap, self.lobes)


def solve_system(
    system: System,
    L: Penalty,
    grid: Grid,
    plan: FactorOptions,
    choice: SolveOptions,
    calibration: Calibration,
    *,
    ordered: bool = True,
) -> Fit:
    """Solve the weighted system and estimate its noise, which may be correlated if the rows are `ordered`."""
    if calibration != "none" and choice.noise_norm is None:
        choice = choice._replace(noise_norm=float(np.sqrt(len(system.rows) - len(system.terms))))
    factors, solution = system.solve(L, plan, choice)
    family = get_family(solution)
    # What a sketch of the user's size leaves out would pass for correlated noise.
    ordered = ordered and system.correlation is None and not (solution.samples and plan.method != "auto")
    noise = estimate_noise(family, system.bare_noise) if ordered else Noise(estimate_std(family))
    looks_exact = system.mean_variance is not None and noise.deviation < 1
    if calibration != "none" and (looks_exact or not can_rescale(family)):
        noise, solution = Noise(1.0, noise.misfit, noise.fitted), with_noise_std(solution, 1.0)
    elif calibration == "absolute":
        solution = with_noise_std(solution, 1.0)
    if noise.measure_trends(b := system.whiten(system.b)) > GROSS and noise.memory > FEW_SWINGS * len(b):
        noise = discount_misfit(family, noise)
    if noise.extra_misfit:
        solution = solve_again(factors, solution, extra_misfit=noise.extra_misfit)
    return Fit(system, grid, plan, choice, factors, solution, noise, calibration)


def find_calibration(sigma: Any, covariance: Any, absolute_sigma: bool) -> Calibration:
    """Return how far these keywords of the user's fix the size of the noise."""
    if absolute_sigma or covariance is not None:
        return "absolute"
    return "none" if sigma is None else "relative"
