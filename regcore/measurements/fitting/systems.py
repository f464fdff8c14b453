"""A measurement becomes a weighted linear problem, with columns that are fitted beside x."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.factorizations.null_space import visible_null_space
from regcore.core.factorizations.orthogonal import Complement, column_norms
from regcore.core.operators.composed import followed_by, with_scaled_rows
from regcore.core.operators.model import Model, as_model
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.factorization import Factorization, factorize
from regcore.core.solving.options import FactorOptions, SolveOptions
from regcore.core.solving.solution import Solution
from regcore.measurements.forward.grids import MOST_ENTRIES


def make_weights(sigma: Any, b: Array, shape: tuple[int, ...] = ()) -> Array:
    """Return the weight of each row: 1 / sigma, 1 / √b for "poisson", or 1 for None."""
    if sigma is None:
        return np.ones(len(b))
    if isinstance(sigma, str):
        checks.choice(sigma, "sigma", {"poisson": None})
        if np.iscomplexobj(b) or b.min() < 0:
            raise ValueError("Poisson weights are for counts, but b is not real and at least 0 throughout.")
        return np.maximum(b, 1) ** -0.5
    sigma = np.full(len(b), sigma) if np.isscalar(sigma) else sigma
    sigma = checks.flattened(sigma, "sigma", len(b), f"b has {len(b)}", shape)
    if (sigma <= 0).any():
        point = int(np.argmax(sigma <= 0))
        raise ValueError(
            f"sigma holds standard deviations, which are above 0, but is {sigma[point]:g} at point {point + 1}."
        )
    return 1 / sigma


@dataclass(frozen=True)
class System:
    """A system is the weighted least-squares problem b ≈ A x + Σ cᵢ termᵢ."""

    A: Any
    """A matrix, or the model of an operator, of which all rows are in use."""
    b: Array
    weights: Array
    rows: Array
    """The rows in use, in the order of s. Whiteness, and with it the NCP rule, means something only in that order."""
    terms: Mapping[str, Array] = field(default_factory=dict)
    """The columns that are fitted beside x, free of both the penalty and the constraint."""
    as_given: Callable[[Array, Array], Array] | None = None
    """The map from x and the fit of this system to the fit of the user's own b, where the two differ."""
    held: Mapping[str, float] = field(default_factory=dict)
    """The sizes of terms that have been taken off b, and are no longer free."""
    bare_noise: Array | None = None
    """A stretch of the weighted data that holds nothing else."""
    slopes: Callable[[Array], Mapping[str, Array]] | None = None
    """The map from x to the change of the fit with each nuisance parameter that was searched for beforehand."""

    @lazy
    def _free(self) -> Array:
        """The weighted columns of the terms, on the rows in use."""
        return (self.weights[:, None] * np.column_stack(list(self.terms.values())))[self.rows]

    def _without_terms(self, A: Any, b: Array, L: Penalty) -> tuple[Any, Array]:
        """Project the terms out of A and b, which fits them exactly."""
        (m, n), free = A.shape, self._free / column_norms(self._free)
        if (m * n > MOST_ENTRIES and not isinstance(A, Model)) or m <= len(self.terms):
            raise ValueError(
                f"A baseline needs at least 2 rows and at most {MOST_ENTRIES:,} entries in A, which is {m:,} × {n:,}."
            )
        unpenalized = visible_null_space(as_model(A), L)[0]
        if column_norms(free - unpenalized @ (unpenalized.T @ free)).min() < 1e-3:
            raise ValueError(
                "A baseline cannot be told from a part of x that L leaves unpenalized, such as a constant. "
                "Drop the baseline, or use order 0 with x nonnegative."
            )
        rest = Complement(self._free)
        if isinstance(A, Model):
            return followed_by(A, rest.size, rest.restrict, rest.extend), rest.restrict(b[:, None])[:, 0]
        return rest.restrict(A.toarray() if sparse.issparse(A) else A), rest.restrict(b)

    def solve(self, L: Penalty, plan: FactorOptions, choice: SolveOptions) -> tuple[Factorization, Solution]:
        weights, b = self.weights[self.rows], (self.weights * self.b)[self.rows]
        if isinstance(self.A, Model):
            A = with_scaled_rows(self.A, weights)
        else:
            A = sparse.diags_array(weights) @ self.A[self.rows]
        if self.terms:
            A, b = self._without_terms(A, b, L)
        factors = factorize(A, L, **plan._asdict())
        return factors, factors.solve(b, **choice._asdict())

    def fit(self, x: Array) -> tuple[Array, dict[str, float]]:
        """Return the fitted values at every row, in use or not, and the coefficient of each term."""
        fit, sizes = self.A @ x, {}
        if self.terms:
            scales = column_norms(self._free)
            found = np.linalg.lstsq(self._free / scales, (self.weights * (self.b - fit))[self.rows])[0] / scales
            sizes = dict(zip(self.terms, found.tolist(), strict=True))
        return fit + sum(size * self.terms[name] for name, size in sizes.items()), sizes

    def given_fit(self, x: Array) -> Array:
        """Return the fitted values in terms of the user's own b."""
        return self.as_given(x, self.fit(x)[0]) if self.as_given else self.fit(x)[0]


@dataclass(frozen=True)
class PilotSolver:
    """A pilot solves by the default rule, so that what it settles does not depend on the user's rule or μ."""

    L: Penalty
    plan: FactorOptions
    nonnegative: bool

    def __call__(self, system: System, mu: float | None = None) -> Solution:
        return system.solve(self.L, self.plan, SolveOptions(mu, nonnegative=self.nonnegative))[1]


def with_fitted_counts(system: System, pilot: PilotSolver) -> System:
    """Take Poisson weights from a pilot fit, since weights from the counts favour the points that came out low."""
    return replace(system, weights=np.maximum(system.given_fit(pilot(system).x), 1) ** -0.5)
