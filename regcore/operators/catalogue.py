"""The named penalties, and the door through which any L comes in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from regcore import checks
from regcore.operators.differences import Derivative, derivative, sobolev
from regcore.operators.image_differences import gradient, laplacian
from regcore.operators.penalty import Penalty


@dataclass(frozen=True)
class NamedPenalty:
    label: str
    function: Any
    keywords: Mapping[str, Any] = field(default_factory=dict)

    def build(self, size: int | tuple[int, ...]) -> Penalty | None:
        return self.function(size, **self.keywords) if self.function else None


PENALTIES = {
    "identity": NamedPenalty("Identity", derivative, {"order": 0}),
    "d1": NamedPenalty("First differences", derivative, {"order": 1}),
    "d2": NamedPenalty("Second differences", derivative, {"order": 2}),
    "d3": NamedPenalty("Third differences", derivative, {"order": 3}),
    "d1-zero": NamedPenalty("First, zero ends", derivative, {"order": 1, "boundary": "zero"}),
    "d2-zero": NamedPenalty("Second, zero ends", derivative, {"order": 2, "boundary": "zero"}),
    "d1-periodic": NamedPenalty("First, periodic", derivative, {"order": 1, "boundary": "periodic"}),
    "d2-periodic": NamedPenalty("Second, periodic", derivative, {"order": 2, "boundary": "periodic"}),
    "sobolev": NamedPenalty("Sobolev blend", sobolev),
}
ORDERS = ("identity", "d1", "d2", "d3")

IMAGE_PENALTIES = {
    "identity": NamedPenalty("Identity", None),
    "gradient": NamedPenalty("Gradient", gradient),
    "laplacian": NamedPenalty("Laplacian", laplacian),
}


def as_penalty(L: Any, n: int) -> Penalty:
    if L is None:
        return Derivative(n, 0)
    penalty = L if isinstance(L, Penalty) else Penalty(checks.matrix(L, "L"))
    if penalty.shape[1] != n:
        raise ValueError(f"L has {penalty.shape[1]} columns, but A has {n}. They must agree.")
    return penalty
