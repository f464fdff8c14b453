"""Where the cosine transform diagonalizes both A and LᵀL, the exact basis needs no matrix."""

import numpy as np

from regcore.core.factorizations.basis import ROUNDING, Basis
from regcore.core.operators.cosine import Blur, CosineModes, cosine_images
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty


def cosine_basis(A: Model, L: Penalty) -> Basis | None:
    """Return the basis of DCT images, or None if they do not diagonalize the pair.

    An image c with A c = a c and ‖L c‖ = λ has γ = |a| / λ.
    """
    if not isinstance(A.source, Blur) or (roughness := L.cosine_spectrum(A.source.image_shape)) is None:
        return None
    shape, a = A.source.image_shape, A.source.eigenvalues
    seen = np.abs(a) > ROUNDING * np.abs(a).max()
    flat, chosen = np.flatnonzero(seen & (roughness == 0)), np.flatnonzero(seen & (roughness > 0))
    gamma = np.abs(a[chosen]) / roughness[chosen]
    order = np.argsort(-gamma, kind="stable")
    chosen, spectrum = chosen[order], np.concatenate([gamma[order], np.zeros(np.sum(~seen & (roughness > 0)))])
    U0, lengths = cosine_images(shape, flat), 1 / roughness[chosen]
    U, X = CosineModes(shape, chosen, np.sign(a[chosen])), CosineModes(shape, chosen, lengths)
    return Basis(spectrum, U, X, U0, U0 / a[flat], lengths)
