"""A request holds the problem and the options of one solve, after they have been checked."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array, LowerBound
from regcore._util.messages import Message, Option
from regcore.core.families.family import Family
from regcore.core.families.filters import CGLS, FILTERS
from regcore.core.families.spectral import SpectralFamily
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.options import SolveOptions
from regcore.core.solving.rules import ALL_RULES, IMAGE_RULE, Pick, raise_misfit, rules_for


def check_data(b: Any, m: int, shape: tuple[int, ...]) -> Array:
    """Return one right-hand side as a vector. It may be an image, which must have `shape` if that is given."""
    b = checks.real_array(b, "b")
    several = b.size > m and (m in b.shape or b.shape[:-1] == shape)
    if b.ndim > 1 and min(b.shape) > 1 and (several or (b.size != m and not shape)):
        raise ValueError(
            f"b has the shape {b.shape}, but must be one row or one column of {m} entries, or an image of as many. "
            "For several right-hand sides, give them as columns to rc.factorize(A, L).solve_many(B)."
        )
    return checks.flattened(b, "b", m, f"A has {m} rows", shape)


def _filter_and_parameter(choice: SolveOptions) -> tuple[str, float | None]:
    """Return the filter's name and the given μ or k, after checking that they go together."""
    mu, k, filter = choice.mu, choice.k, choice.filter
    if mu is not None and k is not None:
        raise ValueError("Give mu or k, not both: mu is for Tikhonov and damping, and k is for truncation and CGLS.")
    if filter is None:
        filter = "tikhonov" if k is None else "truncated"
    discrete = checks.choice(filter, "filter", FILTERS).discrete
    if (mu if discrete else k) is not None:
        raise ValueError(f"The filter {filter} takes {'k, not mu' if discrete else 'mu, not k'}.")
    if k is not None:
        return filter, checks.integer(k, "k", 0)
    return filter, None if mu is None else checks.number(mu, "mu")


@dataclass(frozen=True)
class Request:
    A: Model
    L: Penalty
    b: Array
    """The data less A x0. A family's solutions are likewise x − x0."""
    filter: str = "tikhonov"
    rule: str | None = None
    """The name of the rule. None stands for the family's default."""
    parameter: float | None = None
    noise_norm: float | None = None
    nonnegative: bool = False
    norm: int = 2
    x0: Array | None = None
    extra_misfit: float = 0.0
    """The amount that the default rule adds to its ρ², to allow for correlated noise."""
    exact: SpectralFamily | None = None
    """The family of the same problem by an exact method, to check a sketch against."""
    mean_variance: float | None = None
    """The mean variance of weighted counts, where empty bins have less than the 1 of the others and look exact."""
    noise_std: float | None = None
    """The standard deviation of each entry of b, where the checks are not to estimate it."""

    def __post_init__(self) -> None:
        if self.rule and ALL_RULES[self.rule].needs_noise and self.noise_norm is None and self.parameter is None:
            raise ValueError(
                Message(
                    f"The rule {self.rule} needs ",
                    Option("noise_norm"),
                    ", the norm of the noise in b. Give it, or use GCV.",
                )
            )

    @classmethod
    def checked(cls, A: Model, L: Penalty, b: Any, choice: SolveOptions) -> "Request":
        """Build a request from the user's b and options, and raise ValueError if they are invalid."""
        (m, n), x0 = A.shape, choice.x0
        b = check_data(b, m, A.data_shape)
        if x0 is not None:
            x0 = checks.flattened(np.full(n, x0) if np.isscalar(x0) else x0, "x0", n, f"x has {n}", L.image_shape)
            b -= A @ x0
        filter, parameter = _filter_and_parameter(choice)
        rule, nonnegative, norm = choice.rule, bool(choice.nonnegative), checks.integer(choice.norm, "norm", 1, 2)
        noise_norm = None if choice.noise_norm is None else checks.number(choice.noise_norm, "noise_norm")
        if filter != "tikhonov" and (nonnegative or norm == 1):
            keyword = Option("nonnegative", True) if nonnegative else Option("norm", 1)
            raise ValueError(Message(keyword, f" changes Tikhonov's problem, so the filter cannot be {filter}."))
        if rule is not None:
            checks.choice(rule, "rule", ALL_RULES)
            if rule not in (suited := [*rules_for(norm, nonnegative), IMAGE_RULE]):
                raise ValueError(f"The rule {rule} does not suit this penalty and constraint. Use {', '.join(suited)}.")
        elif A.framed and filter == "tikhonov":
            rule = IMAGE_RULE
        return cls(A, L, b, filter, rule, parameter, noise_norm, nonnegative, norm, x0)

    @property
    def lower_bound(self) -> LowerBound:
        """The lower bound on x − x0, or None without a constraint."""
        if not self.nonnegative:
            return None
        return 0.0 if self.x0 is None else -self.x0

    @property
    def given_b(self) -> Array:
        """The data as they were given, before A x0 was subtracted."""
        return self.b if self.x0 is None else self.b + self.A @ self.x0

    def with_guess(self, solutions: Array) -> Array:
        """Add x0 to one solution of the family, or to one in each row, to get x."""
        return solutions if self.x0 is None else solutions + self.x0

    @property
    def plain(self) -> "Request":
        """The request for Tikhonov's problem with the same data and the default rule."""
        return Request(self.A, self.L, self.b)

    @property
    def wide(self) -> bool:
        """Whether the rule needs the family to be accurate over a wide range of parameters."""
        return self.parameter is None and self.rule is not None and ALL_RULES[self.rule].wide

    def rule_for(self, family: Family) -> str | None:
        """Return the name of the rule that applies, or None where the parameter was given."""
        return None if self.parameter is not None else self.rule or family.default_rule

    def choose(self, family: Family) -> float:
        """Return the parameter of `pick` alone."""
        return self.pick(family).parameter

    def pick(self, family: Family) -> Pick:
        """Return the rule's choice, or else the given parameter, with k limited to the largest there is."""
        if rule := self.rule_for(family):
            pick = ALL_RULES[rule].pick_for_counts(family, self.noise_norm, self.mean_variance)
            return (
                raise_misfit(family, pick, self.extra_misfit)
                if self.extra_misfit and rule == family.default_rule
                else pick
            )
        assert self.parameter is not None
        if not family.filter.discrete or self.parameter <= (last := family.grid[-1].item()):
            return Pick(self.parameter)
        if family.filter == CGLS:
            return Pick(last, f"CGLS has no more than {last} steps to take here, so k is {last}.")
        return Pick(last, f"Only {last} components stand above rounding errors, so k is {last}.")
