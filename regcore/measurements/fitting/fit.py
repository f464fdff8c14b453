"""What lies behind an `Inversion`, for the pages and the reports. Its draws and tests are made when first needed."""

from dataclasses import dataclass, replace

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.background import solution_size
from regcore.core.solving.diagnostics.noise import noise_deviation
from regcore.core.solving.factorization import Factorization, solution_with
from regcore.core.solving.options import Choice, Plan
from regcore.core.solving.solution import Solution, family_of, parameter_of, request_of
from regcore.measurements.band import honest_band, noise_band
from regcore.measurements.fitting.systems import System
from regcore.measurements.forward.grids import Grid
from regcore.measurements.noise import Noise, noise_of
from regcore.measurements.peaks.intervals import Peak, peaks_of
from regcore.measurements.peaks.lobes import LEAST_SHARE, Lobe
from regcore.measurements.peaks.significance import judged_lobes


def _near(x: Array) -> Array:
    """A mask without the outer halves of the empty ends of the grid.

    What a draw piles up there is an extra number in disguise, as a very short lifetime is a shift. It is no part of the
    nearest peak.
    """
    present, cells = np.flatnonzero(np.abs(x) >= LEAST_SHARE * np.abs(x).max()), np.arange(len(x))
    return (present[0] / 2 <= cells) & (cells <= (present[-1] + len(x)) / 2)


@dataclass(frozen=True, eq=False)
class Workings:
    system: System
    grid: Grid
    plan: Plan
    choice: Choice
    factors: Factorization
    solution: Solution
    noise: Noise
    calibrated: bool
    """Whether the weights are the reciprocals of true standard deviations."""

    def at(self, parameter: float | None) -> "Workings":
        """At another μ or k, or by the rule, with all that has been solved so far."""
        return replace(self, solution=solution_with(self.factors, self.solution, parameter=parameter))

    def for_system(self, system: System) -> "Workings":
        return worked(
            system, request_of(self.solution).L, self.grid, self.plan, self.choice, calibrated=self.calibrated
        )

    @lazy
    def _loose(self) -> Solution:
        """At the same parameter, with every extra number free to move again."""
        solution, system = self.solution, self.system
        if not (slopes := system.slopes(solution.x)):
            return solution
        choice = self.choice._replace(mu=solution.mu, k=solution.k, filter=solution.filter)
        try:
            return replace(system, terms={**system.terms, **slopes}).solve(request_of(solution).L, self.plan, choice)[1]
        except ValueError:
            # A slope that an unpenalized part of x has too is free already.
            return solution

    @lazy
    def trusting(self) -> Solution:
        """What the rule would give if it took the noise for white."""
        return solution_with(self.factors, self.solution, leeway=0.0) if self.noise.leeway else self.solution

    @lazy
    def noise_band(self) -> tuple[Array, Array]:
        family, parameter = family_of(self._loose), parameter_of(self._loose)
        try:
            return noise_band(family, parameter, self.solution.x, self.noise.felt, nonnegative=self.choice.nonnegative)
        except (ValueError, MemoryError):
            # A band that cannot be computed must not cost the solution.
            return np.full(family.unknowns, np.nan), np.full(family.unknowns, np.nan)

    @lazy
    def band(self) -> tuple[Array, Array]:
        """The one that is drawn."""
        loose, request = self._loose, request_of(self._loose)
        plausible = family_of(loose).plausible(parameter_of(loose), self.noise.felt, request.A, request.L)
        size = solution_size(family_of(loose), parameter_of(loose), self.solution.x)
        return honest_band(request.with_guess(plausible), self.solution.x, size, nonnegative=self.choice.nonnegative)

    @lazy
    def repeated(self) -> Array:
        draws = family_of(self._loose).repeated(parameter_of(self._loose), self.noise.feared)
        draws = request_of(self._loose).with_guess(draws)
        return draws if self._loose is self.solution else draws * _near(self.solution.x)

    @lazy
    def lobes(self) -> list[Lobe]:
        return judged_lobes(self._loose, self.solution.x, self.noise)

    @lazy
    def peaks(self) -> list[Peak]:
        return peaks_of(self.grid, self.solution.x, self.repeated, self.lobes)


def worked(
    system: System, L: Penalty, grid: Grid, plan: Plan, choice: Choice, *, calibrated: bool, ordered: bool = True
) -> Workings:
    """Without `ordered`, neighbouring rows have nothing in common."""
    if calibrated and choice.noise_norm is None:
        choice = choice._replace(noise_norm=float(np.sqrt(len(system.rows) - len(system.terms))))
    factors, solution = system.solve(L, plan, choice)
    # What a sketch of the user's size leaves out would pass for drift.
    ordered = ordered and not (solution.samples and plan.method != "auto")
    noise = noise_of(family_of(solution), system.bare_noise) if ordered else Noise(noise_deviation(family_of(solution)))
    if noise.leeway:
        solution = solution_with(factors, solution, leeway=noise.leeway)
    return Workings(system, grid, plan, choice, factors, solution, noise, calibrated)
