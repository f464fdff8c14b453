"""Define the settings of one experiment on a problem, and the sizes that an experiment may have."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
from scipy import sparse

from regcore.core.factorizations.memory import dense_bytes, sketch_bytes
from regcore.core.factorizations.methods import METHODS, SHOWN_METHODS, VARIANTS
from regcore.core.factorizations.sketch import DEFAULT_SAMPLES
from regcore.core.factorizations.wide import is_wide
from regcore.core.families.filters import FILTERS
from regcore.core.operators.catalogue import IMAGE_PENALTIES, PENALTIES, NamedPenalty, as_penalty
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.rules import DEFAULT_RULE, rules_for
from regcore.core.solving.sources import KrylovSource
from regcore.problems.catalogue import PROBLEMS, NamedProblem
from regcore.problems.own import MATRIX, UserFormula, UserMatrix
from regcore.problems.problem import Problem
from regcore.problems.shapes import Shape

EXACT_LIMIT, DENSE_LIMIT, MATRIX_FREE_LIMIT = 4000, 5000, 100_000
"""The largest n for exact methods, for a stored A and for a matrix-free A. These limits are rules of thumb."""
MOST_SAMPLES = 1500
SKETCH_ENTRIES = 20_000_000
"""The upper bound on l times n for a sketch, a rule of thumb."""
WIDE_ENTRIES = 25_000_000
"""The most entries of a wide A that the exact methods take with a sparse L, a rule of thumb."""
GRID_LIMIT = 128**2
"""The most cells of a matrix-free map in the app."""
VARIANT_LIMIT = 2000
"""The largest n for the nonnegative and 1-norm solvers, a rule of thumb."""
OWN = "own"
"""The name that selects the penalty or true solution that came with the problem."""
ONE_NORMS = {"identity": "Sparse", "gradient": "Total variation"}
ONE_NORMS |= dict.fromkeys(("d1", "d1-zero", "d1-periodic"), "Total variation")


@dataclass(frozen=True, kw_only=True)
class Experiment(ABC):
    """An experiment holds the settings that a `Lab` needs, whatever the kind of problem."""

    penalty: str
    noise: float = 1e-4
    noise_kind: str = "white"
    draw: int = 0
    """The seed of the noise."""
    samples: int = DEFAULT_SAMPLES
    sketch: int = 0
    """The seed of the sketch."""
    priors: str = "none"
    power: int = 0
    filter: str = "tikhonov"
    norm: int = 2
    nonnegative: bool = False
    """Whether to require x ≥ 0. Only the methods in `VARIANTS` heed this and `norm`."""
    rule: str | None = DEFAULT_RULE
    parameter: float | None = None
    """A μ or k that overrides the rule."""

    @property
    @abstractmethod
    def problem_key(self) -> Hashable: ...

    @abstractmethod
    def build_problem(self) -> Problem: ...

    @abstractmethod
    def build_penalty(self) -> Penalty | None: ...

    @abstractmethod
    def refusal(self, method: str) -> str:
        """Return the reason why the method declines this size, or an empty string."""

    @property
    @abstractmethod
    def measured(self) -> bool:
        """Whether b holds noise of unknown size."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """The shape of A, or a slight overestimate of it."""

    @property
    @abstractmethod
    def problem_bytes(self) -> int:
        """The memory that building the problem takes."""

    def working_bytes(self, method: str) -> int:
        """Estimate the working memory that the method needs."""
        m, n = self.shape
        if SHOWN_METHODS[method].randomized:
            return sketch_bytes(m, n, self.samples)
        if not SHOWN_METHODS[method].dense:
            # About a hundred vectors of each length, for b and for a probe.
            return 8 * 200 * (m + 3 * n)
        return dense_bytes(m + n if method == "cgsvd" else m, n)

    def label(self, method: str) -> str:
        if method != "norm1":
            return SHOWN_METHODS[method].label
        name = ONE_NORMS.get(self.penalty, "1-norm")
        return f"{name}, x ≥ 0" if self.nonnegative else name

    @property
    def variant(self) -> str | None:
        """The method that the 1-norm or the constraint x ≥ 0 calls for, or None."""
        if self.norm == 1:
            return "norm1"
        return "nonnegative" if self.nonnegative else None

    def normalized_for(self, method: str) -> Self:
        """Reset the settings that the method ignores, so that two setups which give the same result are equal."""
        norm, nonnegative = 1 if method == "norm1" else 2, self.nonnegative and method in VARIANTS
        setup = replace(self, norm=norm, nonnegative=nonnegative, priors=self.priors_of(method))
        if not SHOWN_METHODS[method].randomized:
            setup = replace(setup, samples=DEFAULT_SAMPLES, sketch=0, power=0)
        if method in VARIANTS and self.filter != "tikhonov":
            setup = replace(setup, filter="tikhonov", parameter=None)
        if self.rule not in rules_for(norm, nonnegative):
            setup = replace(setup, rule=None if method in VARIANTS else DEFAULT_RULE)
        return setup

    def filter_refusal(self, method: str) -> str:
        if method == "krylov" and self.filter not in KrylovSource.FILTERS:
            return f"Krylov finds no singular vectors, which {FILTERS[self.filter].label.lower()} needs."
        return ""

    def factorize_keywords(self, method: str) -> dict[str, Any]:
        keywords: dict[str, Any] = {"method": "auto" if method in VARIANTS else method}
        if SHOWN_METHODS[method].randomized:
            keywords |= {"samples": self.samples, "seed": self.sketch}
            if self.power:
                keywords["power_iterations"] = self.power
        return keywords

    def factorization_key(self, method: str) -> Hashable:
        keywords = tuple(self.factorize_keywords(method).items())
        return self.problem_key, self.penalty, method, keywords, self.priors_of(method)

    def priors_of(self, method: str) -> str:
        return self.priors if method == "rgsvd" else "none"

    def with_true_solution(self, problem: Problem) -> Problem:
        """Return the shared problem, with this experiment's own x and b where it has them."""
        return problem

    def sketch_refusal(self, method: str, n: int) -> str:
        if self.samples * n <= SKETCH_ENTRIES:
            return ""
        if n > SKETCH_ENTRIES:
            return (
                f"{METHODS[method].label} stops at {SKETCH_ENTRIES:,} rows or columns on a page. rc.solve goes further."
            )
        return f"{METHODS[method].label} takes at most l = {SKETCH_ENTRIES // n} at this size. Lower l."

    @property
    def symbol(self) -> str:
        return FILTERS[self.filter].symbol

    @property
    def keyword(self) -> str:
        return FILTERS[self.filter].keyword

    def noise_norm(self, problem: Problem) -> float | None:
        """Return the norm of the added noise, or None for measured data, where it is unknown."""
        return None if self.measured else self.noise * float(np.linalg.norm(problem.b))


@dataclass(frozen=True, kw_only=True)
class Setup(Experiment):
    """A setup is an experiment on one of `PROBLEMS` or the user's own. The defaults are the paper's first example."""

    problem: str = "shaw"
    options: tuple[tuple[str, float], ...] = ()
    n: int = 1000
    penalty: str = "d2"
    truth: Shape | None = None
    """A true x in place of the problem's own."""
    own: UserFormula | UserMatrix | None = None

    @property
    def entry(self) -> NamedProblem:
        return self.own.entry if self.own else PROBLEMS[self.problem]

    @property
    def name(self) -> str:
        """The problem's name, for use within a sentence."""
        return self.entry.title.lower() if self.own else self.problem

    @property
    def title(self) -> str:
        return self.entry.title if self.own else f"{self.problem}: {self.entry.title}"

    @property
    def penalty_label(self) -> str:
        return "Your own" if self.penalty == OWN else self.penalties[self.penalty].label

    @property
    def grid(self) -> tuple[int, ...]:
        """The shape of x where it is a map or a volume, and otherwise empty."""
        return self.entry.grid(self.n, **dict(self.options)) if self.entry.grid else ()

    @property
    def order(self) -> Literal["C", "F"]:
        return self.own.order if isinstance(self.own, UserMatrix) else "C"

    @property
    def data_grid(self) -> tuple[int, ...]:
        """The shape of b where it is a map, and otherwise empty."""
        return self.own.data_shape if isinstance(self.own, UserMatrix) else self.grid[:2]

    @property
    def penalties(self) -> Mapping[str, NamedPenalty]:
        """The named penalties that suit the shape of x."""
        return IMAGE_PENALTIES if self.grid else PENALTIES

    @property
    def penalty_arguments(self) -> tuple[Any, dict[str, Any]]:
        """The size or shape that the penalty's function takes, and its keywords."""
        if not self.grid or self.penalty == "identity":
            return self.shape[1], dict(PENALTIES[self.penalty].keywords)
        return self.grid[:: 1 if self.order == "C" else -1], {"axes": tuple(range(len(self.grid)))}

    @property
    def size(self) -> int:
        """The n of a square problem that is about as much work."""
        return max(self.shape[1], math.isqrt(math.prod(self.shape)))

    def with_true_solution(self, problem: Problem) -> Problem:
        if self.truth is None:
            return problem
        x = self.truth.on(problem.t, logarithmic=self.entry.log_t)
        return replace(problem, x=x, b=problem.A @ x)

    def factorization_key(self, method: str) -> Hashable:
        return super().factorization_key(method), self.truth if self.priors_of(method) == "shape" else None

    @property
    def known(self) -> bool:
        """Whether there is a true x to measure errors from."""
        return self.entry.known or self.truth is not None

    @property
    def problem_keywords(self) -> dict[str, Any]:
        large = self.size > DENSE_LIMIT and self.entry.matrix_free
        # A grid's defaults in the app are not those of its function.
        defaults = {name: option.default for name, option in self.entry.options.items() if self.grid}
        return defaults | dict(self.options) | ({"matrix_free": True} if large else {})

    @property
    def problem_key(self) -> Hashable:
        return self.problem, self.options, self.n, self.own

    @property
    def measured(self) -> bool:
        return self.entry.measured and self.truth is None

    @property
    def shape(self) -> tuple[int, int]:
        return self.entry.shape or ((self.n**2, math.prod(self.grid)) if self.grid else (self.n, self.n))

    @property
    def problem_bytes(self) -> int:
        return 0 if "matrix_free" in self.problem_keywords or self.entry.shape else 3 * 8 * math.prod(self.shape)

    def build_problem(self) -> Problem:
        return self.entry.build(self.n, **self.problem_keywords)

    def build_penalty(self) -> Penalty | None:
        if self.penalty == OWN:
            return as_penalty(self.entry.L, self.n)
        size, keywords = self.penalty_arguments
        return (PENALTIES.get(self.penalty) or IMAGE_PENALTIES[self.penalty]).function(size, **keywords)

    def working_bytes(self, method: str) -> int:
        if method in VARIANTS or (METHODS[method].dense and (self.works_on_rows or self.grid)):
            return dense_bytes(*self.shape)
        return super().working_bytes(method)

    @property
    def works_on_rows(self) -> bool:
        """Whether A is wide and L sparse, so that the exact methods take m² n operations and not n³."""
        L = self.entry.L
        sparse_penalty = self.penalty != OWN or (L.is_sparse if isinstance(L, Penalty) else sparse.issparse(L))
        return is_wide(self.shape) and sparse_penalty

    def largest_n(self, method: str) -> int:
        if method in VARIANTS:
            return VARIANT_LIMIT
        if METHODS[method].dense:
            return self.size if self.works_on_rows and math.prod(self.shape) <= WIDE_ENTRIES else EXACT_LIMIT
        if self.entry.shape:
            return self.size
        if self.grid:
            return GRID_LIMIT if self.entry.matrix_free else self.size * (math.prod(self.shape) <= WIDE_ENTRIES)
        return MATRIX_FREE_LIMIT if self.entry.matrix_free else DENSE_LIMIT

    def refusal(self, method: str) -> str:
        if self.size <= self.largest_n(method):
            randomized = SHOWN_METHODS[method].randomized
            return self.sketch_refusal(method, max(self.shape)) if randomized else self.filter_refusal(method)
        if self.grid and not self.entry.shape:
            grids = (replace(self, n=n) for n in range(min(self.n, math.isqrt(GRID_LIMIT)), 1, -1))
            side = next(grid.n for grid in grids if grid.size <= grid.largest_n(method))
            return f"{self.label(method)} stops at n = {side} on this grid."
        start = f"{self.label(method)} stops at n = {self.largest_n(method):,}"
        if self.entry.shape:
            wide = "" if method in VARIANTS else f", and at {WIDE_ENTRIES:,} entries for a wide A with a sparse L"
            return f"{start}, or as many entries as a square A of that size{wide}. Krylov and the sketches go further."
        if method in VARIANTS:
            return f"{start} in the app. Lower n."
        if self.n <= self.largest_n("rsvd"):
            return f"{start}. RSVD, RGSVD and Krylov go up to n = {self.largest_n('rsvd'):,}."
        names = ", ".join(name for name, entry in PROBLEMS.items() if entry.matrix_free and not entry.grid)
        return f"{start} on this problem. RSVD, RGSVD and Krylov reach n = {MATRIX_FREE_LIMIT:,} on {names}."


def default_setup(problem: str, n: int = 1000, **options: float) -> Setup:
    """Return the settings that suit a problem: the paper's, where it has any."""
    entry = PROBLEMS[problem]
    chosen = tuple(
        (name, options[name]) for name, o in entry.options.items() if options.get(name, o.default) != o.default
    )
    setup = Setup(problem=problem, options=chosen, n=n, penalty=entry.penalty)
    if entry.grid:
        return replace(setup, noise=0.01, priors="null", samples=min(100 if is_wide(setup.shape) else 200, n * n))
    if problem == "i_laplace" and options.get("example") in (2, 4):
        return replace(setup, priors="null", samples=min(round(0.3 * n), MOST_SAMPLES))
    return replace(setup, noise=0.0) if entry.measured else setup


def suited_to_matrix(own: UserMatrix) -> Setup:
    """Return the default settings for a user's matrix, with no added noise if b is given."""
    setup = Setup(problem=MATRIX, own=own, n=own.A.shape[1], penalty="identity" if own.L is None else OWN)
    if own.shape and own.L is None:
        setup = replace(setup, penalty="gradient", priors="null")
    return setup if own.b is None else replace(setup, noise=0.0)
