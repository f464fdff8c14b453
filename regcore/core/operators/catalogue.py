"""This module lists the named penalties, and converts any L that a user gives to a `Penalty`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from scipy import sparse

from regcore._util import checks
from regcore._util.progress import stage
from regcore.core.operators.differences import Derivative, derivative, sobolev
from regcore.core.operators.external import CheckedProduct, is_operator
from regcore.core.operators.image_differences import gradient, laplacian
from regcore.core.operators.model import unit_blocks
from regcore.core.operators.penalty import Penalty
from regcore.core.operators.rounding import restore_null_space

MOST_SCANNED, MOST_STORED = 10**10, 25_000_000
"""The limits on p n, and on the number of nonzero entries, of an L that is given as an operator.

They are rules of thumb.
"""


@dataclass(frozen=True)
class NamedPenalty:
    """A row of the tables of penalties holds a label, and the function and keywords that build L."""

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


def _recover_matrix(L: Any) -> Any:
    """Recover the matrix of an operator from its products, since the methods need its null space and pseudoinverse."""
    (p, n), blocks, stored = L.shape, [], 0
    advice = "Give it as a sparse matrix, or use rc.derivative or rc.gradient."
    if p * n > MOST_SCANNED:
        raise ValueError(f"L is an operator of {p:,} × {n:,}, too large to find its entries by products. {advice}")
    times = CheckedProduct(L, "L")
    for block in unit_blocks(n, p):
        stage("finding the entries of L", 0.0)
        blocks.append(sparse.csc_array(times(block)))
        if (stored := stored + blocks[-1].nnz) > MOST_STORED:
            raise ValueError(f"L is an operator with more than {MOST_STORED:,} entries other than 0. {advice}")
    matrix = sparse.hstack(blocks, format="csr")
    return matrix.toarray() if stored > p * n / 4 else matrix


def as_penalty(L: Any, n: int) -> Penalty:
    """Check that L has n columns, and convert it to a `Penalty`. None stands for the identity."""
    if L is None:
        return Derivative(n, 0)
    if not isinstance(L, Penalty) and not is_operator(L):
        L = Penalty(restore_null_space(checks.matrix(L, "L")))
    checks.require_matrix_shape(getattr(L, "shape", ()), "L")
    if L.shape[1] != n:
        hint = (
            " Make L for the shape of x, which a problem gives as image_shape." if getattr(L, "image_shape", ()) else ""
        )
        raise ValueError(f"L has {L.shape[1]} columns, but A has {n}. They must agree.{hint}")
    return L if isinstance(L, Penalty) else Penalty(restore_null_space(_recover_matrix(L)))
