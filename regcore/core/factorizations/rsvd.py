"""RSVD takes a randomized SVD of the standard form (Xiang and Zou, Algorithm 1, with Algorithm 2 for its SVD).

1. Set up the products with the standard form K = Pᵀ A L† Z and with its transpose. K is never formed.
2. Draw a Gaussian Ω with l rows, and take an orthonormal basis Q of the rows of Ω K.
3. Take the SVD K Q = U Γ Hᵀ, so that K ≈ U Γ (Q H)ᵀ.
4. Map U and Q H back to the original problem, as CSVD does.

Rows are sketched for any shape of K. Then A xᵢ = γᵢ uᵢ holds to rounding, and the reported residual is the true one.
"""

from typing import NamedTuple

import numpy as np

from regcore._util.checks import Array
from regcore.core.factorizations.basis import Basis
from regcore.core.factorizations.sketch import Sampling, Sketcher
from regcore.core.factorizations.standard_form import StandardForm
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty


class GrowingSketch(NamedTuple):
    """Hold a sketch Q of the standard form with its products, so that growing it repeats none of them."""

    form: StandardForm
    sketcher: Sketcher
    Q: Array
    lifted: Array
    """The product L† Z Q."""
    image: Array
    """The product A L† Z Q."""

    @classmethod
    def empty(cls, A: Model, L: Penalty, sampling: Sampling) -> "GrowingSketch":
        form, (m, n) = StandardForm(A, L), A.shape
        sketcher = Sketcher(form, sampling, any_completion=True)
        return cls(form, sketcher, np.empty((form.shape[1], 0)), np.empty((n, 0)), np.empty((m, 0)))

    def grown(self, samples: int) -> "GrowingSketch":
        """Return a sketch of up to `samples` columns. This one is unchanged, for other threads and interrupted work."""
        have = self.Q.shape[1]
        count = min(samples, self.form.rank) - have
        if count <= 0:
            return self
        sketcher = self.sketcher.copy()
        Q = sketcher.draw(count, self.Q if have else None)
        lifted = self.form.inverse.lift(Q)
        image = _append_columns(self.image, self.form.A.times(lifted))
        return GrowingSketch(
            self.form, sketcher, _append_columns(self.Q, Q), _append_columns(self.lifted, lifted), image
        )

    def basis(self) -> Basis:
        return self.form.basis(self.image, self.lifted)


def _append_columns(old: Array, new: Array) -> Array:
    return np.hstack([old, new]) if old.size else new


def rsvd(A: Model, L: Penalty, sampling: Sampling) -> Basis:
    """Return an approximate basis of (A, L), by the randomized SVD of the standard form."""
    return GrowingSketch.empty(A, L, sampling).grown(sampling.samples).basis()
