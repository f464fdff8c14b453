"""A measurement becomes a weighted linear problem, with columns that are fitted beside x."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import solve_triangular

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.factorizations.null_space import visible_null_space
from regcore.core.factorizations.orthogonal import Complement, column_norms
from regcore.core.operators.composed import followed_by, with_scaled_rows
from regcore.core.operators.model import Model, as_model
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.factorization import Factorization, factorize, solve_with
from regcore.core.solving.options import FactorOptions, SolveOptions
from regcore.core.solving.solution import Solution
from regcore.measurements.forward.grids import MOST_ENTRIES
from regcore.measurements.noise import FAR_OFF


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
    correlation: Array | None = None
    """The correlation matrix of the noise in b, if the user has given one."""
    mean_variance: float | None = None
    """The mean variance of the weighted rows, where nearly empty bins bring it below 1."""

    @lazy
    def _cholesky(self) -> Array:
        assert self.correlation is not None
        return np.linalg.cholesky(self.correlation[np.ix_(self.rows, self.rows)])

    def whiten(self, values: Array) -> Array:
        """Take the rows in use of a vector or a matrix, and transform them so that their noise is white."""
        weighted = sparse.diags_array(self.weights[self.rows]) @ values[self.rows]
        if self.correlation is None:
            return weighted
        return solve_triangular(
            self._cholesky, weighted.toarray() if sparse.issparse(weighted) else weighted, lower=True
        )

    def _whiten_model(self, A: Model) -> Model:
        A = with_scaled_rows(A, self.weights)
        if self.correlation is None:
            return A
        solve = partial(solve_triangular, self._cholesky, lower=True)
        return followed_by(A, A.shape[0], solve, partial(solve, trans="T"))

    @lazy
    def _free(self) -> Array:
        """The whitened columns of the terms."""
        return self.whiten(np.column_stack(list(self.terms.values())))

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
        A, b = self._whiten_model(self.A) if isinstance(self.A, Model) else self.whiten(self.A), self.whiten(self.b)
        if self.terms:
            A, b = self._without_terms(A, b, L)
        factors = factorize(A, L, **plan._asdict())
        return factors, solve_with(factors, b, choice, mean_variance=self.mean_variance)

    def fit(self, x: Array) -> tuple[Array, dict[str, float]]:
        """Return the fitted values at every row, in use or not, and the coefficient of each term."""
        fit, sizes = self.A @ x, {}
        if self.terms:
            scales = column_norms(self._free)
            found = np.linalg.lstsq(self._free / scales, self.whiten(self.b - fit))[0] / scales
            sizes = dict(zip(self.terms, found.tolist(), strict=True))
        return fit + sum(size * self.terms[name] for name, size in sizes.items()), sizes

    def given_fit(self, x: Array, fit: Array | None = None) -> Array:
        """Return the fitted values in terms of the user's own b. Pass this system's `fit` of x if it is at hand."""
        fit = self.fit(x)[0] if fit is None else fit
        return self.as_given(x, fit) if self.as_given else fit


@dataclass(frozen=True)
class PilotSolver:
    """A pilot solves by the default rule, so that what it settles does not depend on the user's rule or μ."""

    L: Penalty
    plan: FactorOptions
    nonnegative: bool

    def __call__(self, system: System, mu: float | None = None) -> Solution:
        return system.solve(self.L, self.plan, SolveOptions(mu, nonnegative=self.nonnegative))[1]


def _weight_counts(system: System, counts: Array, expected: Array) -> System:
    """Weight the rows for counts with this expectation. No weight exceeds 1, so emptier bins look like exact data."""
    mean = float(np.clip(expected[system.rows], 0, 1).mean())
    # Rates and normalized counts are small without being few, and only their scatter tells their noise.
    has_empty_bins = mean < 1 and not counts.all() and not ((counts > 0) & (counts < 0.5)).any()
    return replace(system, weights=np.maximum(expected, 1) ** -0.5, mean_variance=mean if has_empty_bins else None)


def with_fitted_counts(system: System, counts: Array, pilot: PilotSolver) -> System:
    """Take Poisson weights from a pilot fit, since weights from the counts favour the points that came out low."""
    first = _weight_counts(system, counts, counts)
    second = _weight_counts(system, counts, expected := system.given_fit(pilot(first).x))
    neyman, pearson = (np.linalg.norm(one.whiten(counts - expected)) for one in (first, second))
    if pearson <= FAR_OFF * neyman:
        return second
    # The pilot has missed the counts. Those weights made them look like noise, so it is run again without any.
    return _weight_counts(system, counts, system.given_fit(pilot(replace(first, weights=np.ones(len(counts)))).x))
