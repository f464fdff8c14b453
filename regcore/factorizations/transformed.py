"""The two methods that transform to standard form first: csvd and rsvd."""

import numpy as np

from regcore.checks import Array
from regcore.factorizations.basis import Basis
from regcore.factorizations.cosine import cosine_basis
from regcore.factorizations.memory import require_room
from regcore.factorizations.sketch import Sampling, Sketcher
from regcore.factorizations.standard_form import StandardForm
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.progress import stage


def csvd(A: Model, L: Penalty) -> Basis:
    if basis := cosine_basis(A, L):
        return basis
    require_room("csvd", A.shape[0], max(L.shape))
    stage("transforming to standard form", 0.0)
    form = StandardForm(A, L)
    image = form.inverse.lift_adjoint(A.toarray().T).T
    stage("singular value decomposition", 0.1)
    return form.basis(image)


class GrowingSketch:
    """A sketch of the standard form that keeps its products, so that growing it repeats none of them."""

    def __init__(self, A: Model, L: Penalty, sampling: Sampling) -> None:
        self.form = StandardForm(A, L)
        self.sketcher = Sketcher(self.form, sampling, any_completion=True)
        self.Q, self.lifted, self.image = (np.empty((rows, 0)) for rows in (self.form.shape[1], *A.shape[::-1]))

    def grow(self, samples: int) -> Basis:
        have = self.Q.shape[1]
        if (count := min(samples, self.form.rank) - have) > 0:
            Q = self.sketcher.draw(count, self.Q if have else None)
            lifted = self.form.inverse.lift(Q)
            self.Q, self.lifted = _beside(self.Q, Q), _beside(self.lifted, lifted)
            self.image = _beside(self.image, self.form.A.times(lifted))
        return self.form.basis(self.image, self.lifted)


def _beside(old: Array, new: Array) -> Array:
    return np.hstack([old, new]) if old.size else new


def rsvd(A: Model, L: Penalty, sampling: Sampling) -> Basis:
    return GrowingSketch(A, L, sampling).grow(sampling.samples)
