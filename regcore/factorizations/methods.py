"""The table of methods."""

from collections.abc import Callable
from dataclasses import dataclass

from regcore.factorizations.basis import Basis
from regcore.factorizations.paired import cgsvd, rgsvd
from regcore.factorizations.transformed import csvd, rsvd


@dataclass(frozen=True)
class Method:
    label: str
    build: Callable[..., Basis]
    """Takes A and L, and a randomized method a `Sampling` too."""
    randomized: bool


METHODS = {
    "cgsvd": Method("CGSVD", cgsvd, randomized=False),
    "rgsvd": Method("RGSVD", rgsvd, randomized=True),
    "csvd": Method("CSVD", csvd, randomized=False),
    "rsvd": Method("RSVD", rsvd, randomized=True),
}
METHOD_NAMES = {name: name for name in ("auto", *METHODS)}
