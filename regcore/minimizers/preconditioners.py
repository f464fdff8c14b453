"""Cheap stand-ins for (AᵀA + a LᵀL + c I)⁻¹ on images, where cosines nearly diagonalize all three."""

from dataclasses import dataclass

import numpy as np

from regcore.checks import Array
from regcore.operators.cosine import Blur, from_cosines, to_cosines
from regcore.operators.image_differences import ImageDifferences
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.randomness import Stream, generator

BANDS = 24


@dataclass(frozen=True)
class Cosines:
    """‖A c‖² and ‖L c‖² for each cosine image c."""

    image_shape: tuple[int, ...]
    model: Array
    penalty: Array
    exact: bool

    @property
    def balance(self) -> float:
        """The μ at which the two terms are of one size, over all cosines."""
        return float(np.sqrt(self.model.sum() / self.penalty.sum()))

    def diagonal(self, weight: float, shift: float = 0.0) -> Array:
        return np.maximum(self.model + weight * self.penalty + shift, 1e-300)

    def solve(self, right: Array, weight: float, shift: float = 0.0) -> Array:
        return from_cosines(to_cosines(right, self.image_shape) / self.diagonal(weight, shift), self.image_shape)


def cosines_of(A: Model, L: Penalty) -> Cosines | None:
    if isinstance(A.source, Blur) and (roughness := L.cosine_spectrum(A.source.image_shape)) is not None:
        return Cosines(A.source.image_shape, A.source.eigenvalues**2, roughness**2, exact=True)
    if not isinstance(L, ImageDifferences):
        return None
    # Aᵀ times white noise has the variance ‖A c‖² in each cosine. One draw will do, averaged over bands of frequency.
    noise = generator(0, Stream.PROBE).standard_normal((A.shape[0], 1))
    power = to_cosines(A.adjoint_times(noise)[:, 0], L.image_shape) ** 2
    roughness = L.spectrum
    edges = np.geomspace(np.quantile(roughness[roughness > 0], min(1, 12 / len(roughness))), roughness.max(), BANDS)
    band = np.searchsorted(edges, roughness)
    means = np.bincount(band, power) / np.maximum(np.bincount(band), 1)
    return Cosines(L.image_shape, means[band] + 1e-30 * means.max(), roughness**2, exact=False)
