"""What a solve returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from regcore.checks import Array
from regcore.families.family import Family
from regcore.families.spectral import SpectralFamily, components_of


@dataclass(frozen=True, eq=False)
class Solution:
    """A regularized solution.

    Attributes
    ----------
    x
        The solution.
    mu, k
        The parameter: k for truncation, otherwise μ. The other is None.
    residual_norm, seminorm
        ‖A x − b‖ and ‖L x‖.
    method, samples
        The method that was used (never "auto"), and its l, which is None for an exact method.
    filter, rule
        Their names. The rule is None where the parameter was given.
    """

    x: Array = field(repr=False)
    mu: float | None
    k: int | None
    residual_norm: float
    seminorm: float
    method: str
    samples: int | None
    filter: str
    rule: str | None
    _family: Family = field(repr=False)
    _doubts: Callable[[], list[str]] = field(repr=False)

    @cached_property
    def warnings(self) -> list[str]:
        """Plain sentences, or none when there is nothing to doubt.

        They are worked out when first read, because checking a sketch takes a few products with A.
        """
        return [doubt for doubt in self._doubts() if doubt]


def family_of(solution: Solution) -> Family:
    return solution._family


def spectral_family_of(solution: Solution) -> SpectralFamily:
    return components_of(solution._family)


def parameter_of(solution: Solution) -> float:
    parameter = solution.k if solution.mu is None else solution.mu
    assert parameter is not None
    return parameter
