"""These tuples hold the keywords of `solve` as they were given. They are checked where they are used."""

from typing import Any, NamedTuple


class FactorOptions(NamedTuple):
    """These are the keywords of `factorize`."""

    method: str = "auto"
    samples: int | None = None
    augment: Any = None
    power_iterations: int = 0
    seed: int | None = 0


class SolveOptions(NamedTuple):
    """These are the keywords of `Factorization.solve`."""

    mu: float | None = None
    k: int | None = None
    filter: str | None = None
    rule: str | None = None
    noise_norm: float | None = None
    nonnegative: bool = False
    norm: int = 2
    x0: Any = None
