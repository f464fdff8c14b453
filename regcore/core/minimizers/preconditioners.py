"""Approximate (AᵀA + a LᵀL + c I)⁻¹ cheaply on images, where the DCT nearly diagonalizes all three terms."""

from dataclasses import dataclass

import numpy as np

from regcore._util.checks import Array
from regcore._util.randomness import Stream, generator
from regcore.core.operators.cosine import IMAGE_AXES, Axes, Blur, from_cosines, to_cosines
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

BANDS = 24
"""The number of frequency bands over which the estimate of ‖A c‖² is averaged. It is a rule of thumb."""
WIDE_BAND = 100
"""One draw shows how uneven a band is only where it has this many cosines."""
SMOOTH_SHARE, FIRST_COSINES = 0.02, 30
"""These rules of thumb tell gravity2d from blurs and tomography, of which A sees a far larger share."""


@dataclass(frozen=True)
class DctPreconditioner:
    """Hold ‖A c‖² in `model` and ‖L c‖² in `penalty`, for each DCT basis image c."""

    image_shape: tuple[int, ...]
    model: Array
    penalty: Array
    mean_model: float
    """The mean of the diagonal of AᵀA."""
    exact: bool
    """Whether the DCT diagonalizes AᵀA exactly."""
    axes: Axes = IMAGE_AXES

    @property
    def balance(self) -> float:
        """The μ at which the two terms are of one size, over all cosines."""
        return float(np.sqrt(self.mean_model / self.penalty.mean()))

    @property
    def first_mu(self) -> float:
        """A μ to start a search from, which must not lie far below the right one.

        That is the balance, unless A sees only a small share of the cosines, as a deep survey on a fine grid does. A
        subspace would then never converge so far down, so the search starts where only a few dozen cosines count.
        """
        ratios = np.sqrt(self.model / np.maximum(self.penalty, 1e-300))
        if self.exact or np.mean(ratios > self.balance) > SMOOTH_SHARE:
            return self.balance
        return max(self.balance, float(np.sort(ratios[self.penalty > 0])[-FIRST_COSINES:][0]))

    def diagonal(self, weight: float, shift: float = 0.0) -> Array:
        """Return the diagonal of AᵀA + weight LᵀL + shift I in the DCT basis."""
        return np.maximum(self.model + weight * self.penalty + shift, 1e-300)

    def solve(self, right: Array, weight: float, shift: float = 0.0) -> Array:
        coefficients = to_cosines(right, self.image_shape, self.axes) / self.diagonal(weight, shift)
        return from_cosines(coefficients, self.image_shape, self.axes)


def mean_column_square(A: Model) -> float:
    """Estimate the mean of the diagonal of AᵀA from one product."""
    return float(np.mean(A.adjoint_times(generator(0, Stream.PROBE).standard_normal((A.shape[0], 1))) ** 2))


def make_preconditioner(A: Model, L: Penalty) -> DctPreconditioner | None:
    """Return the DCT preconditioner of (A, L), or None if the DCT does not diagonalize LᵀL on an image."""
    if isinstance(A.source, Blur) and (roughness := L.cosine_spectrum(A.source.image_shape)) is not None:
        model = A.source.eigenvalues**2
        return DctPreconditioner(A.source.image_shape, model, roughness**2, float(model.mean()), exact=True)
    if not L.image_shape or (roughness := L.cosine_spectrum(L.image_shape, L.axes)) is None:
        return None
    # Aᵀ times white noise has the variance ‖A c‖² in each cosine. One draw will do, averaged over bands of frequency.
    noise = generator(0, Stream.PROBE).standard_normal((A.shape[0], 1))
    power = to_cosines(A.adjoint_times(noise)[:, 0], L.image_shape, L.axes) ** 2
    edges = np.geomspace(np.quantile(roughness[roughness > 0], min(1, 12 / len(roughness))), roughness.max(), BANDS)
    band = np.searchsorted(edges, roughness)
    sums, counts = np.bincount(band, power), np.bincount(band)
    means = sums / np.maximum(counts, 1)
    # Where A sees only some directions, the mean is far below what matters. For an even band the two agree.
    weighted = np.bincount(band, power * (power / (3 * np.maximum(sums[band], 1e-300))))
    model = np.where(counts >= WIDE_BAND, np.maximum(means, weighted), means)[band] + 1e-30 * means.max()
    return DctPreconditioner(L.image_shape, model, roughness**2, float(power.mean()), exact=False, axes=L.axes)
