"""Solutions for simulated data, one a row, at a fixed parameter. Bands and intervals are read from them."""

import numpy as np

from regcore.checks import Array
from regcore.families.family import Family
from regcore.families.nonnegative import NonnegativeFamily
from regcore.families.spectral import SpectralFamily, components_of
from regcore.families.swept import SweptFamily
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.randomness import Stream, generator


def draw_count(family: Family) -> int:
    """Fewer where each is a slow solve."""
    quick = family.unknowns <= 500 and family.method == "active-set"
    return 100 if quick or not isinstance(family, SweptFamily) else 20


def _filtered(family: SpectralFamily, parameter: float, data: Array) -> Array:
    """The family's linear map, for each column of `data`."""
    basis, gains = family.basis, family.factors(parameter)[0] / family.gamma
    return (basis.X @ (gains[:, None] * (basis.U.T @ data)) + basis.X0 @ (basis.U0.T @ data)).T


def _filtered_noise(family: SpectralFamily, parameter: float, rng: np.random.Generator, count: int) -> Array:
    """For white noise of deviation 1. Its coefficients are white too."""
    basis, gains = family.basis, family.factors(parameter)[0] / family.gamma
    own, free = rng.standard_normal((len(gains), count)), rng.standard_normal((family.nullity, count))
    return (basis.X @ (gains[:, None] * own) + basis.X0 @ free).T


def repeated(family: Family, parameter: float, noise: float) -> Array:
    """A parametric bootstrap: the solution is taken for the truth, and measured again and again."""
    rng, count = generator(0, Stream.BOOTSTRAP), draw_count(family)
    if isinstance(family, SweptFamily):
        fit = family.data - family.point(parameter).residual
        return family.solved_for(parameter, fit + noise * rng.standard_normal((count, len(fit))))
    spectral = components_of(family)
    centre = _filtered(spectral, parameter, family.b[:, None] - family.residuals(parameter))
    return centre + noise * _filtered_noise(spectral, parameter, rng, count)


def plausible(family: Family, parameter: float, noise: float, A: Model, L: Penalty) -> Array:
    """Solutions that the data and the penalty both allow: fresh noise goes into b, and into the 0 that μ L x aims at.

    For Tikhonov's problem these are draws from the posterior. Other filters borrow those at the same cut-off.
    """
    rng, count = generator(0, Stream.POSTERIOR), draw_count(family)
    if isinstance(family, NonnegativeFamily):
        start, size = family.point(parameter).found.x, len(family.data)
        shifts = noise * rng.standard_normal((count, size + L.shape[0]))
        return np.array([family.minimize(parameter, family.data + e[:size], e[size:], start).x for e in shifts])
    plain = components_of(family.continuous)
    mu = max(family.plain_mu if isinstance(family, SweptFamily) else family.cutoff(parameter), plain.grid[0])
    prior = noise / mu * L.inverse.lift(rng.standard_normal((L.inverse.width, count)))
    unseen = prior.T - _filtered(plain, mu, A.times(prior))
    return family.solutions(parameter).T + unseen + noise * _filtered_noise(plain, mu, rng, count)
