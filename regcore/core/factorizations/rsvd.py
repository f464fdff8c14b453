"""The randomized SVD of the standard form is Algorithm 1 of Xiang and Zou, with Algorithm 2 for its SVD."""

from typing import NamedTuple

import numpy as np

from regcore._util.checks import Array
from regcore.core.factorizations.basis import Basis
from regcore.core.factorizations.sketch import Sampling, Sketcher
from regcore.core.factorizations.standard_form import StandardForm
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty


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
