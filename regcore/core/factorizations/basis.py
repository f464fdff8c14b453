"""Every factorization returns a `Basis`, which is all that filters, rules and plots know of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from regcore._util.checks import EPS, Array
from regcore._util.lazy import lazy
from regcore.core.factorizations.null_space import NullSpace
from regcore.core.factorizations.orthogonal import column_norms

ROUNDING = 16 * EPS
"""The relative size below which a singular value counts as rounding noise. It is a rule of thumb."""


@dataclass(frozen=True)
class Basis:
    """Hold the generalized singular values and vectors of (A, L).

    They satisfy A X = U diag(gamma) and A X0 = U0, where [U0 U] and L X are orthonormal and L X0 = 0.

    U and X are matrices or linear operators. They leave out the components whose γ is rounding noise, which
    count as γ = 0: their vectors are arbitrary, and no filter may use them.
    """

    spectrum: Array
    """All finite generalized singular values, descending, those at rounding level included."""
    U: Any
    X: Any
    U0: Array
    X0: Array
    lengths: Array
    """The norm of each column of X."""
    samples: int | None = None
    """The size of the sketch, or None for an exact basis."""
    null_space: NullSpace | None = None
    """The null space of L, if the subspace was found without L and so may lack some of it."""
    priors: Array | None = None
    """The vectors that were added to such a subspace."""

    def __post_init__(self) -> None:
        self.spectrum.flags.writeable = False

    @property
    def gamma(self) -> Array:
        """The generalized singular values that have columns in U and X."""
        return self.spectrum[: self.U.shape[1]]

    @property
    def rows(self) -> int:
        return self.U0.shape[0]

    @property
    def nullity(self) -> int:
        """The number of null vectors of L in the basis."""
        return self.U0.shape[1]

    @property
    def missing_nullity(self) -> int:
        """The number of null vectors of L that the subspace lacks. The vectors of its largest γ stand in for them."""
        return max(0, self.null_space.L.inverse.null_space.shape[1] - self.nullity) if self.null_space else 0

    @lazy
    def rank_before_gap(self) -> int | None:
        """The number of components above a sharp fall of γ to the rounding errors of A, or None where there is none.

        An A that was projected has such a fall, also if it was then saved in single precision or with six digits. The
        smooth decay of an ill-posed problem has none, however steep it is.
        """
        if len(self.gamma) < 3:
            return None
        stretches = self.gamma / self.lengths
        if len(self.gamma) < len(self.spectrum):
            stretches = np.append(stretches, ROUNDING * stretches.max())
        falls = stretches[:-1] / stretches[1:]
        last = int(np.argmax(np.where(stretches[1:] < 1e-5 * stretches.max(), falls, 0)))
        sharp = (
            last > 0 and falls[last] > max(10, 10 * falls[last - 1]) and stretches[last + 1] < 1e-5 * stretches.max()
        )
        return last + 1 if sharp and stretches[last] > 1e-9 * stretches.max() else None


def resolved_basis(
    spectrum: Array,
    U: Array,
    X: Array,
    U0: Array,
    X0: Array,
    *,
    rank_tolerance: float,
    samples: int | None,
) -> Basis:
    """Return the basis of the components that A can tell from zero, with γ above `rank_tolerance` and ε ‖A‖ ‖x‖."""
    gamma, lengths = spectrum[: X.shape[1]], column_norms(X)
    # A stretches each vector by γ / ‖x‖, and those of the null space by 1 / ‖x‖. The largest stretch stands for ‖A‖.
    above = gamma > rank_tolerance
    stretches = np.concatenate([gamma[above] / np.maximum(lengths[above], 1e-300), 1 / column_norms(X0)])
    rounding = ROUNDING * stretches.max(initial=0.0) * lengths
    resolved = np.flatnonzero(above & (gamma > rounding))
    # Filters count components in order, so all before the last resolved one stay.
    rank = resolved[-1] + 1 if len(resolved) else 0
    if rank < X.shape[1]:
        U, X = U[:, :rank].copy(), X[:, :rank].copy()
    return Basis(spectrum, U, X, U0, X0, lengths[:rank], samples)
