"""A spectral family applies a filter to a basis: x = x₀ + Σ fᵢ (uᵢᵀb / γᵢ) xᵢ."""

from collections.abc import Callable
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.factorizations.basis import ROUNDING, Basis
from regcore.core.families.family import Family
from regcore.core.families.filters import TIKHONOV, Filter
from regcore.core.families.paths import Path, SmoothPath, Spectrum, TruncatedPath

POINTS_PER_DECADE = 12
"""The density of the grid of μ that rules search before they refine. A rule of thumb."""
BELOW, ABOVE = 1e-4, 10.0
"""The search for μ runs from BELOW times the smallest γ to ABOVE times the largest. Both are rules of thumb."""
MIN_PROJECTED_CONDITION = 30
"""The least condition number at which directions may count as projected out of A and b. A rule of thumb.

A better conditioned A of low rank is taken to have accurate data, which look the same as projected ones.
"""


def split_data(basis: Basis, b: Array) -> tuple[Array, Array, Array, Array]:
    """Return U0ᵀb, b less its background, β = Uᵀb, and what lies outside the basis. b may have several columns."""
    unpenalized = basis.U0.T @ b
    rest = b - basis.U0 @ unpenalized
    beta = basis.U.T @ rest
    # From the vector, because ‖b‖² − ‖Uᵀb‖² cancels.
    outside = rest - basis.U @ beta if basis.rows > basis.nullity + len(basis.gamma) else np.zeros(b.shape)
    return unpenalized, rest, beta, outside


def are_projected(basis: Basis, beta: Array, outside: Array, detrended: Array, b: Array) -> Array:
    """Tell for b, or for each of its columns, whether directions were projected out of both it and A.

    Re-referenced EEG is an example. Such directions have no noise, and a rule that counted them would take the other
    data for exact. Only the first `basis.rank_before_gap` components then hold data.
    """
    no = np.zeros(b.shape[1:], bool)
    if basis.rows > len(basis.X0) or not isinstance(basis.U, np.ndarray) or (rank := basis.rank_before_gap) is None:
        return no
    stretches = basis.gamma / basis.lengths
    if stretches.max() < MIN_PROJECTED_CONDITION * stretches[:rank].min():
        return no
    left = np.sqrt(
        (np.sum(beta[rank:] ** 2, axis=0) + np.sum(outside**2, axis=0)) / (basis.rows - basis.nullity - rank)
    )
    weakest = np.sqrt(np.mean(beta[max(0, rank - 8) : rank] ** 2, axis=0))
    # b may have been rounded to six digits, and its background as much as A was.
    rounding_of_A = max(stretches[rank:].max(initial=0.0) / stretches.max(), ROUNDING)
    rounding = np.maximum(1e-5 * np.abs(detrended).max(axis=0), 100 * rounding_of_A * np.abs(b).max(axis=0))
    return left < np.minimum(0.05 * weakest, rounding)


class SpectralFamily(Family):
    """This family gives each solution in closed form, from the coefficients β = Uᵀb and the filter factors."""

    cg_start: float | None = None
    """The μ from which conjugate gradients should take over, where a Krylov subspace was given up."""
    wider: Callable[[], Family] | None = None
    """A function that returns the family on a larger basis, where this one was grown only for its parameter."""

    def __init__(self, basis: Basis, b: Array, filter: Filter, method: str = "") -> None:
        self.method = method or self.method
        self.basis, self.b, self.filter, self.gamma = basis, b, filter, basis.gamma
        self.unknowns, self.nullity, self.samples = len(basis.X0), basis.nullity, basis.samples
        unpenalized, self._rest, self.beta, self.outside = split_data(basis, b)
        self.x0, self.naive = basis.X0 @ unpenalized, self.beta / self.gamma
        count, spare, rank = np.ones(len(self.gamma)), basis.rows - basis.nullity - len(basis.gamma), None
        if are_projected(basis, self.beta, self.outside, self._rest, b):
            rank = basis.rank_before_gap
            count[rank:], spare = 0, 0
        # Rules search over these alone. A μ or k by hand may still reach the others.
        self._counted = self.gamma[:rank]
        self._rows = self.nullity + len(self._counted) + spare
        self.spectrum = Spectrum(
            self.gamma, count, self.beta**2, self.naive**2, float(self.outside @ self.outside), spare
        )

    @property
    def rows(self) -> int:
        return self._rows

    @lazy
    def detrended(self) -> Array:
        return self.b - self.basis.null_space.fit(self.b)[1] if self.basis.null_space else self._rest

    @property
    def backgrounds(self) -> Array:
        return self.basis.null_space.visible[1] if self.basis.null_space else self.basis.X0

    @property
    def missing_nullity(self) -> int:
        return self.basis.missing_nullity

    @property
    def varies(self) -> bool:
        return bool(self.beta.any())

    @property
    def spectral_range(self) -> tuple[float, float]:
        # The gap below the stand-ins for the null space of L would make a false corner, and a false dip.
        return float(self._counted[-1]), float(self.gamma[min(self.missing_nullity, len(self.gamma) - 1)])

    @property
    def tikhonov(self) -> "SpectralFamily":
        # Caching itself would make a cycle, which keeps a large basis alive until the next garbage collection.
        return self if self.filter == TIKHONOV else self._tikhonov

    @lazy
    def _tikhonov(self) -> "SpectralFamily":
        return SpectralFamily(self.basis, self.b, TIKHONOV, self.method)

    @lazy
    def _binned(self) -> Spectrum:
        return self.spectrum.binned()

    @lazy
    def grid(self) -> Array:
        if self.filter.discrete:
            return np.arange(len(self.gamma) + 1)
        low, high = (BELOW * self._counted[-1], ABOVE * self.gamma[0]) if len(self.gamma) else (0.1, 10.0)
        steps = np.arange(int(POINTS_PER_DECADE * np.log10(high / low) + 1.5), -1, -1)
        return high * 10.0 ** (-steps / POINTS_PER_DECADE)

    def widened(self) -> Family:
        return self.wider() if self.wider else self

    def path(self, parameters: Any, *, exact: bool = False) -> Path:
        """Return the norms and the degrees of freedom. A very long spectrum is binned, unless `exact` is set."""
        if self.filter.discrete:
            return TruncatedPath(self.spectrum, np.minimum(np.atleast_1d(parameters).astype(int), len(self.gamma)))
        return SmoothPath(self.spectrum if exact else self._binned, self.filter, np.atleast_1d(parameters))

    def factors(self, parameters: Any) -> Array:
        """Return the filter factors, with one row for each parameter."""
        return self.filter.factors(self.gamma, np.atleast_1d(parameters))[0]

    def solutions(self, parameters: Any) -> Array:
        return self.basis.X @ (self.factors(parameters) * self.naive).T + self.x0[:, None]

    def residuals(self, parameters: Any) -> Array:
        left = self.filter.factors(self.gamma, np.atleast_1d(parameters))[1]
        return self.basis.U @ (left * self.beta).T + self.outside[:, None]

    @lazy
    def _padded_gamma(self) -> Array:
        """The values γ, padded at both ends so that every k has a γ on either side of its cut-off."""
        return np.concatenate([self.gamma[:1] * ABOVE**2, self.gamma, self.gamma[-1:] / ABOVE**2, [1.0, 1.0]])

    def cutoff(self, parameter: float) -> float:
        if not self.filter.discrete:
            return parameter
        ends = self._padded_gamma
        k = min(int(parameter), len(self.gamma))
        return float(np.sqrt(ends[k] * ends[k + 1]))


def as_spectral(family: Family) -> SpectralFamily:
    """Return the family itself where it has singular vectors, and otherwise Tikhonov's family for the same data."""
    return family if isinstance(family, SpectralFamily) else as_spectral(family.tikhonov)
