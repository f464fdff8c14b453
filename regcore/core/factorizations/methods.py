"""These tables list the methods, with their labels and the functions that build their bases."""

from collections.abc import Callable
from dataclasses import dataclass

from regcore.core.factorizations.basis import Basis
from regcore.core.factorizations.cgsvd import cgsvd
from regcore.core.factorizations.csvd import csvd
from regcore.core.factorizations.rgsvd import rgsvd
from regcore.core.factorizations.rsvd import rsvd


@dataclass(frozen=True)
class Method:
    label: str
    randomized: bool = False
    dense: bool = False
    """Whether it needs the entries of A, and not just products."""


METHODS = {
    "cgsvd": Method("CGSVD", dense=True),
    "rgsvd": Method("RGSVD", randomized=True),
    "csvd": Method("CSVD", dense=True),
    "rsvd": Method("RSVD", randomized=True),
    "krylov": Method("Krylov"),
}
METHOD_NAMES = {name: name for name in ("auto", *METHODS)}
BUILDERS: dict[str, Callable[..., Basis]] = {"cgsvd": cgsvd, "rgsvd": rgsvd, "csvd": csvd, "rsvd": rsvd}
"""Each builder takes A and L, and a randomized one a `Sampling` too. Krylov has no basis until it has b."""
VARIANTS = {"nonnegative": Method("x ≥ 0"), "norm1": Method("1-norm")}
"""Other problems than Tikhonov's, which pages and charts list beside the methods."""
SHOWN_METHODS = METHODS | VARIANTS
