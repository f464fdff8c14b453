"""The two methods that transform to standard form first: csvd and rsvd."""

from typing import NamedTuple

import numpy as np

from regcore.checks import Array
from regcore.factorizations.basis import Basis
from regcore.factorizations.cosine import cosine_basis
from regcore.factorizations.memory import require_room
from regcore.factorizations.sketch import Sampling, Sketcher
from regcore.factorizations.standard_form import StandardForm
from regcore.factorizations.wide import suits_wide, wide_basis
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.progress import stage


def csvd(A: Model, L: Penalty) -> Basis:
    if basis := cosine_basis(A, L):
        return basis
    if suits_wide(A, L):
        return wide_basis(A, L)
    require_room("csvd", A.shape[0], A.shape[1] if L.image_shape else max(L.shape))
    stage("transforming to standard form", 0.0)
    form = StandardForm(A, L)
    image = form.inverse.lift_adjoint(A.toarray().T).T
    stage("singular value decomposition", 0.1)
    return form.basis(image)


class GrowingSketch(NamedTuple):
    """A sketch of the standard form that keeps its products, so that growing it repeats none of them."""

    form: StandardForm
    sketcher: Sketcher
    Q: Array
    lifted: Array
    image: Array

    @classmethod
    def empty(cls, A: Model, L: Penalty, sampling: Sampling) -> "GrowingSketch":
        form, (m, n) = StandardForm(A, L), A.shape
        sketcher = Sketcher(form, sampling, any_completion=True)
        return cls(form, sketcher, np.empty((form.shape[1], 0)), np.empty((n, 0)), np.empty((m, 0)))

    def grown(self, samples: int) -> "GrowingSketch":
        """This one stays as it is, for other threads and for work that is interrupted."""
        have = self.Q.shape[1]
        count = min(samples, self.form.rank) - have
        if count <= 0:
            return self
        sketcher = self.sketcher.copy()
        Q = sketcher.draw(count, self.Q if have else None)
        lifted = self.form.inverse.lift(Q)
        image = _beside(self.image, self.form.A.times(lifted))
        return GrowingSketch(self.form, sketcher, _beside(self.Q, Q), _beside(self.lifted, lifted), image)

    def basis(self) -> Basis:
        return self.form.basis(self.image, self.lifted)


def _beside(old: Array, new: Array) -> Array:
    return np.hstack([old, new]) if old.size else new


def rsvd(A: Model, L: Penalty, sampling: Sampling) -> Basis:
    return GrowingSketch.empty(A, L, sampling).grown(sampling.samples).basis()
