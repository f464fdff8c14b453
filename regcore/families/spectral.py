"""All the regularized solutions of one right-hand side under one filter."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from regcore.checks import Array
from regcore.factorizations.basis import Basis
from regcore.factorizations.orthogonal import column_norms
from regcore.families.filters import FILTERS, Filter
from regcore.families.paths import Path, SmoothPath, Spectrum, TruncatedPath

POINTS_PER_DECADE = 12
BELOW, ABOVE = 1e-4, 10.0
"""The search for μ runs from BELOW times the smallest γ to ABOVE times the largest."""
BATCH_ENTRIES = 4_000_000


class Family:
    def __init__(self, basis: Basis, b: Array, filter: Filter) -> None:
        self.basis, self.b, self.filter, self.gamma = basis, b, filter, basis.gamma
        unpenalized = basis.U0.T @ b
        self.x0, rest = basis.X0 @ unpenalized, b - basis.U0 @ unpenalized
        self.beta = basis.U.T @ rest
        spare = basis.rows - basis.nullity - len(self.gamma)
        # From the vector, because ‖b‖² − ‖Uᵀb‖² cancels.
        self.outside = rest - basis.U @ self.beta if spare else np.zeros(len(b))
        self.naive = self.beta / self.gamma
        self.spectrum = Spectrum(
            self.gamma, np.ones(len(self.gamma)), self.beta**2, self.naive**2, float(self.outside @ self.outside), spare
        )

    @cached_property
    def tikhonov(self) -> "Family":
        """The same data under Tikhonov's filter."""
        return Family(self.basis, self.b, FILTERS["tikhonov"])

    @cached_property
    def _binned(self) -> Spectrum:
        return self.spectrum.binned()

    @cached_property
    def grid(self) -> Array:
        """The parameters that a rule searches, ascending."""
        if self.filter.discrete:
            return np.arange(len(self.gamma) + 1)
        low, high = (BELOW * self.gamma[-1], ABOVE * self.gamma[0]) if len(self.gamma) else (0.1, 10.0)
        steps = np.arange(int(POINTS_PER_DECADE * np.log10(high / low) + 1.5), -1, -1)
        return high * 10.0 ** (-steps / POINTS_PER_DECADE)

    @cached_property
    def grid_path(self) -> Path:
        return self.path(self.grid)

    def path(self, parameters: Any, *, exact: bool = False) -> Path:
        """A very long spectrum is binned, unless `exact` is set."""
        if self.filter.discrete:
            return TruncatedPath(self.spectrum, np.minimum(np.atleast_1d(parameters).astype(int), len(self.gamma)))
        return SmoothPath(self.spectrum if exact else self._binned, self.filter, np.atleast_1d(parameters))

    def factors(self, parameters: Any) -> Array:
        return self.filter.factors(self.gamma, np.atleast_1d(parameters))[0]

    def solutions(self, parameters: Any) -> Array:
        """One column a parameter."""
        return self.basis.X @ (self.factors(parameters) * self.naive).T + self.x0[:, None]

    def residuals(self, parameters: Any) -> Array:
        """b − A x, one column a parameter."""
        left = self.filter.factors(self.gamma, np.atleast_1d(parameters))[1]
        return self.basis.U @ (left * self.beta).T + self.outside[:, None]

    def batches(self, parameters: Any) -> Iterator[Array]:
        """The parameters in groups whose solutions or residuals take little memory."""
        parameters = np.atleast_1d(parameters)
        size = max(1, BATCH_ENTRIES // max(len(self.b), len(self.x0)))
        return (parameters[start : start + size] for start in range(0, len(parameters), size))

    def errors(self, parameters: Any, x: Array) -> Array:
        """The relative distance of each solution from x."""
        gaps = [column_norms(self.solutions(batch) - x[:, None]) for batch in self.batches(parameters)]
        return np.concatenate(gaps) / (np.linalg.norm(x) or 1.0)

    def cutoff(self, parameter: float) -> float:
        """The γ at which the filter closes."""
        if not self.filter.discrete:
            return parameter
        ends = np.concatenate([self.gamma[:1] * ABOVE**2, self.gamma, self.gamma[-1:] / ABOVE**2, [1.0, 1.0]])
        k = min(int(parameter), len(self.gamma))
        return float(np.sqrt(ends[k] * ends[k + 1]))
