"""The interface that rules, warnings, charts and sliders are written against."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.factorizations.orthogonal import column_norms
from regcore.core.families.filters import Filter
from regcore.core.families.paths import Path

BATCH_ENTRIES = 4_000_000


class Family(ABC):
    """All the regularized solutions of one b, along one parameter: μ, or k where the filter is discrete.

    A method that takes `parameters` takes one value or many, and gives one entry or one column for each.
    """

    b: Array
    filter: Filter
    method: str = ""
    """What found the solutions."""
    unknowns: int
    nullity: int
    """How many dimensions of x go unpenalized."""
    samples: int | None = None
    """The size of the sketch that the solutions are confined to."""
    passes: int | None = None
    """Over A, where a subspace was grown for this b."""

    precision: float = 1e-11
    """How closely, as a fraction, it is worth locating a μ. Where that is coarse, rules keep to the grid."""
    linear: bool = True
    """Whether x is linear in b."""
    reach: tuple[float, float] = (0.0, np.inf)
    """The parameters between which it can be drawn."""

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
        """An orthonormal basis of those."""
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
        """False where every parameter gives the same solution."""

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
        """The norms and the degrees of freedom. They may be off in the fifth digit, unless `exact` is set."""

    @abstractmethod
    def solutions(self, parameters: Any) -> Array: ...

    @abstractmethod
    def residuals(self, parameters: Any) -> Array:
        """b − A x."""

    @property
    def limits(self) -> tuple[float, float, float]:
        """The least μ that a search may try, one to start from, and the largest."""
        low, high = self.grid[0].item(), 1e3 * self.grid[-1].item()
        return low, float(np.sqrt(low * high)), high

    def swept(self, *, further: bool = False) -> "Family":
        """The family with its grid. Where each μ costs a solve, this is the step that takes them.

        The grid holds a minimum of robust GCV. With `further`, it also holds plain GCV's, if that is close below.
        """
        return self

    def widened(self) -> "Family":
        """The family, swept and made ready to be drawn or searched well beyond the parameter in use."""
        return self

    def for_another_rule(self) -> "Family | None":
        """The family as it was before any rule had looked at it. None where it may depend on the rule itself."""
        return None

    def spaced(self, low: float, high: float, count: int) -> Array:
        """At most `count` parameters within its reach, at which to draw it."""
        low, high = max(low, self.reach[0]), min(high, self.reach[1])
        if self.filter.discrete:
            return np.unique(np.linspace(low, high, count).round().astype(int))
        return np.geomspace(low, high, count)

    def converged(self, parameter: float) -> bool:
        """False where an iteration had to stop short of its tolerance."""
        return True

    def robust_gcv(self, path: Path) -> Array:
        """Lukas (2006), with the weight 0.1. Families that are solved step by step go on until it has risen again."""
        return (0.1 + 0.9 * (self.nullity + path.influence) / self.rows) * path.gcv

    def cutoff(self, parameter: float) -> float:
        """The μ at which `continuous` regularizes about as much."""
        return parameter

    @lazy
    def grid_path(self) -> Path:
        return self.path(self.grid)

    @lazy
    def picks(self) -> dict[Hashable, Any]:
        """What rules have chosen, since a warning or a chart often asks the same one again."""
        return {}

    def batches(self, parameters: Any) -> Iterator[Array]:
        """The parameters in groups whose solutions or residuals take little memory."""
        parameters = np.atleast_1d(parameters)
        size = max(1, BATCH_ENTRIES // max(self.rows, self.unknowns))
        return (parameters[start : start + size] for start in range(0, len(parameters), size))

    def errors(self, parameters: Any, x: Array) -> Array:
        """The relative distance of each solution from x."""
        gaps = [column_norms(self.solutions(batch) - x[:, None]) for batch in self.batches(parameters)]
        return np.concatenate(gaps) / (np.linalg.norm(x) or 1.0)
