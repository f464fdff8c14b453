"""This module defines the interface that rules, warnings, charts and sliders are written against."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy, state_without
from regcore.core.factorizations.orthogonal import column_norms
from regcore.core.families.filters import Filter
from regcore.core.families.paths import Path

BATCH_ENTRIES = 4_000_000
"""The most entries in one batch of solutions or residuals (32 MB). A rule of thumb."""


class Family(ABC):
    """A family holds all the regularized solutions for one b, along μ, or along k where the filter is discrete.

    A method that takes `parameters` takes one value or many, and gives one entry or one column for each.
    """

    b: Array
    filter: Filter
    method: str = ""
    """The name of the method that found the solutions."""
    unknowns: int
    nullity: int
    """The number of dimensions of x that go unpenalized."""
    samples: int | None = None
    """The size of the sketch that the solutions are confined to."""
    passes: int | None = None
    """The number of passes over A, where a subspace was grown for this b."""

    precision: float = 1e-11
    """The relative precision to which it is worth locating a μ. Where that is coarse, rules keep to the grid."""
    linear: bool = True
    """Whether x is linear in b."""
    reach: tuple[float, float] = (0.0, np.inf)
    """The range of parameters over which the solutions are accurate enough to be plotted."""

    def __getstate__(self) -> dict[str, Any]:
        return state_without(self, "grid_path")

    @property
    def default_rule(self) -> str:
        return "robust-gcv"

    @property
    def rows(self) -> int:
        """The number of independent data."""
        return len(self.b)

    @property
    @abstractmethod
    def detrended(self) -> Array:
        """The data less their best fit by a background, which is a null vector of L."""

    @property
    @abstractmethod
    def backgrounds(self) -> Array:
        """The null vectors X0 of L that A can see, scaled so that A X0 is orthonormal."""

    @lazy
    def null_vectors(self) -> Array:
        """An orthonormal basis of the span of `backgrounds`."""
        return np.linalg.qr(self.backgrounds)[0]

    @property
    def data_norm(self) -> float:
        """The size of b for any tolerance. A background counts only as far as it brings rounding errors."""
        return max(float(np.linalg.norm(self.detrended)), 1e-5 * float(np.linalg.norm(self.b)))

    @property
    @abstractmethod
    def grid(self) -> Array:
        """The parameters that a rule searches, ascending. A family has them once it is `swept`."""

    @property
    @abstractmethod
    def varies(self) -> bool:
        """Whether the solution depends on the parameter at all."""

    @property
    @abstractmethod
    def spectral_range(self) -> tuple[float, float]:
        """The least and the largest μ at which the solution still moves."""

    @property
    @abstractmethod
    def tikhonov(self) -> "Family":
        """The same problem under Tikhonov's filter. It judges the noise, and lends a discrete filter its corner."""

    @abstractmethod
    def path(self, parameters: Any, *, exact: bool = False) -> Path:
        """Return the norms and the degrees of freedom. They may be off in the fifth digit, unless `exact` is set."""

    @abstractmethod
    def solutions(self, parameters: Any) -> Array: ...

    @abstractmethod
    def residuals(self, parameters: Any) -> Array:
        """Return b − A x, with one column for each parameter."""

    @property
    def limits(self) -> tuple[float, float, float]:
        """The least μ that a search may try, one to start from, and the largest."""
        low, high = self.grid[0].item(), 1e3 * self.grid[-1].item()
        return low, float(np.sqrt(low * high)), high

    def swept(self, *, further: bool = False) -> "Family":
        """Return the family with its grid. Where each μ costs a solve, this is the step that does those solves.

        The grid holds a minimum of robust GCV. With `further`, it also holds plain GCV's, if that is close below.
        """
        return self

    def widened(self) -> "Family":
        """Return the family, swept and made ready to be plotted or searched well beyond the parameter in use."""
        return self

    def for_another_rule(self) -> "Family | None":
        """Return the family as it was before any rule searched it, or None where it may depend on the rule."""
        return None

    def spaced(self, low: float, high: float, count: int) -> Array:
        """Return at most `count` parameters within `reach`, at which to plot the family."""
        low, high = max(low, self.reach[0]), min(high, self.reach[1])
        if self.filter.discrete:
            return np.unique(np.linspace(low, high, count).round().astype(int))
        return np.geomspace(low, high, count)

    def converged(self, parameter: float) -> bool:
        """Tell whether the iteration, if there is one, met its tolerance at this parameter."""
        return True

    def robust_gcv(self, path: Path) -> Array:
        """Return the robust GCV function of Lukas (2006), with the weight 0.1.

        Families that are solved step by step go on until it has risen again.
        """
        return (0.1 + 0.9 * (self.nullity + path.influence) / self.rows) * path.gcv

    def cutoff(self, parameter: float) -> float:
        """Return the μ at which `tikhonov` regularizes about as much as this family does at the parameter."""
        return parameter

    @lazy
    def grid_path(self) -> Path:
        return self.path(self.grid)

    @lazy
    def picks(self) -> dict[Hashable, Any]:
        """The cache of the rules' choices, since a warning or a chart often asks the same rule again."""
        return {}

    def batches(self, parameters: Any) -> Iterator[Array]:
        """Split the parameters into groups whose solutions or residuals take little memory."""
        parameters = np.atleast_1d(parameters)
        size = max(1, BATCH_ENTRIES // max(self.rows, self.unknowns))
        return (parameters[start : start + size] for start in range(0, len(parameters), size))

    def errors(self, parameters: Any, x: Array) -> Array:
        """Return the relative distance of each solution from x."""
        gaps = [column_norms(self.solutions(batch) - x[:, None]) for batch in self.batches(parameters)]
        return np.concatenate(gaps) / (np.linalg.norm(x) or 1.0)
