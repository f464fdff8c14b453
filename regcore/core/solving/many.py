"""Solve one factorized problem for each column of a matrix B."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.progress import stage, without_progress
from regcore.core.families.filters import FILTERS
from regcore.core.families.paths import NODES
from regcore.core.families.spectral import are_projected, split_data
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.columns import CURVES, Columns
from regcore.core.solving.options import SolveOptions
from regcore.core.solving.request import Request
from regcore.core.solving.rules import DEFAULT_RULE
from regcore.core.solving.solution import Solution, get_parameter, make_solution
from regcore.core.solving.sources import BasisSource, Source

BLOCK_ENTRIES, FEWEST_COLUMNS, MOST_COLUMNS = 500_000, 8, 1000
"""The entries of B or of x that are worked on at a time, and the limits on their columns. They are rules of thumb."""


def _check_data(B: Any, A: Model) -> Array:
    """Return a copy of B with the m rows of A. Images may keep their shape, and are then counted by the last axis."""
    B, m = checks.real_array(B, "B"), A.shape[0]
    if B.ndim > 2 and B.shape[:-1] == (A.data_shape or B.shape[:-1]) and B.size == m * B.shape[-1]:
        B = B.reshape(m, -1)
    if B.ndim != 2 or len(B) != m:
        advice = " For a single b, use solve." if B.size == m else " Give B.T." if B.shape[1:] == (m,) else ""
        raise ValueError(f"B has the shape {B.shape}, but each of its columns must have the {m} rows of A.{advice}")
    return B.copy()


@dataclass(frozen=True, eq=False)
class ManyRequests:
    """Hold one request for each column of B. They differ only in b and in the values of `own`."""

    source: Source
    first: Request
    B: Array
    """The data less A x0."""
    own: dict[str, Array]
    """The fields of a request that the user has given for each column."""

    @classmethod
    def checked(cls, source: Source, A: Model, L: Penalty, B: Any, choice: SolveOptions) -> "ManyRequests":
        """Build the requests from the user's B and options, and raise ValueError if they are invalid."""
        B, own = _check_data(B, A), {}
        for name, target in (("mu", "parameter"), ("k", "parameter"), ("noise_norm", "noise_norm")):
            if np.ndim(values := getattr(choice, name)):
                values = checks.vector(values, name, B.shape[1], f"B has {B.shape[1]} columns").tolist()
                own[target] = np.array(
                    [checks.integer(v, name, 0) if name == "k" else checks.number(v, name) for v in values]
                )
                choice = choice._replace(**{name: own[target].max().item()})
        first = Request.checked(A, L, B[:, 0], choice)
        if first.x0 is not None:
            B -= (A @ first.x0)[:, None]
        return cls(source.for_many(first, B.shape[1]), first, B, own)

    def __len__(self) -> int:
        return self.B.shape[1]

    def solve(self, column: int) -> Solution:
        """Solve for one column on its own."""
        own = {name: values[column].item() for name, values in self.own.items()}
        request = replace(self.first, b=self.B[:, column].copy(), **own)
        return make_solution(request, self.source.family(request))

    @property
    def _by_blocks(self) -> bool:
        """Whether the solutions are filters on one basis, with a parameter that `Columns` can find."""
        first, source = self.first, self.source
        if not isinstance(source, BasisSource) or first.nonnegative or first.norm == 1 or first.filter == "cgls":
            return False
        if first.parameter is not None:
            return bool(len(source.basis.gamma))
        searched = (first.rule or DEFAULT_RULE) in CURVES and (first.rule, first.filter) != ("gml", "truncated")
        return searched and 0 < len(source.basis.gamma) <= NODES

    def _filter_block(self, block: slice, X: Array, parameters: Array) -> None:
        """Fill in a block of solutions and their parameters, which stay NaN where a column must be solved alone."""
        assert isinstance(self.source, BasisSource)
        first, basis, B = self.first, self.source.basis, self.B[:, block]
        unpenalized, rest, beta, outside = split_data(basis, B)
        projected = are_projected(basis, beta, outside, rest, B)
        # A slice spares the copies that a mask would make.
        groups: list[Any] = [projected, ~projected] if 0 < projected.sum() < len(projected) else [slice(None)]
        for group in groups:
            family = self.source.spectral_family(replace(first, b=B[:, group][:, 0]))
            columns = Columns(family, unpenalized[:, group], beta[:, group], outside[:, group])
            if first.parameter is None:
                parameters[group] = columns.choose(first.rule or DEFAULT_RULE)
            else:
                parameters[group] = self.own["parameter"][block][group] if "parameter" in self.own else first.parameter
            X[:, group] = first.with_guess(columns.solutions(slice(None), np.nan_to_num(parameters[group])).T).T

    def solve_all(self) -> "Solutions":
        """Solve for every column, by blocks where that is possible."""
        count, shape = len(self), self.first.A.shape
        X, parameters = np.empty((shape[1], count)), np.full(count, np.nan)
        width = int(np.clip(BLOCK_ENTRIES // max(shape), FEWEST_COLUMNS, MOST_COLUMNS))
        for start in range(0, count if self._by_blocks else 0, width):
            block = slice(start, start + width)
            self._filter_block(block, X[:, block], parameters[block])
        for column in np.flatnonzero(np.isnan(parameters)).tolist():
            stage(f"column {column + 1} of {count}", column / count)
            with without_progress():
                solution = self.solve(column)
            X[:, column], parameters[column] = solution.x, get_parameter(solution)
        return Solutions(X, None if FILTERS[self.first.filter].discrete else parameters, self)


@dataclass(frozen=True, eq=False)
class Solutions:
    """This is the result of `Factorization.solve_many`, a sequence with one `Solution` for each of r columns.

    Only x and μ are stored. ``many[j]`` solves for column j again, to give its norms, its k and its warnings.

    Attributes
    ----------
    x : ndarray, shape (n, r)
        The solutions, one in each column.
    mu : ndarray of shape (r,), or None
        The μ of each column, or None for truncation and CGLS.
    """

    x: Array = field(repr=False)
    mu: Array | None = field(repr=False)
    _requests: ManyRequests = field(repr=False)

    def __repr__(self) -> str:
        return f"<Solutions for {len(self):,} right-hand sides, with {len(self.x):,} unknowns each>"

    def __len__(self) -> int:
        return len(self._requests)

    def __getitem__(self, column: int) -> Solution:
        if not hasattr(column, "__index__"):
            raise TypeError("Give the number of one column. For several solutions, index x, as in x[:, 2:5].")
        if not -len(self) <= (column := operator.index(column)) < len(self):
            raise IndexError(f"There is no column {column}: B has {len(self):,}, counted from 0.")
        return self._requests.solve(column)

    def __iter__(self) -> Iterator[Solution]:
        return map(self._requests.solve, range(len(self)))
