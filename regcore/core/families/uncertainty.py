"""Bands, intervals and the warning of amplified noise ask here how white noise in b moves one solution."""

from abc import ABC, abstractmethod

import numpy as np

from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore._util.randomness import Stream, generator
from regcore.core.families.family import Family
from regcore.core.families.minima import DRAWS, PathSolver
from regcore.core.families.spectral import SpectralFamily, as_spectral
from regcore.core.families.swept import SweptFamily, tikhonov_mu
from regcore.core.operators.model import Model, unit_blocks
from regcore.core.operators.penalty import Penalty


class Uncertainty(ABC):
    """This describes how noise of standard deviation `std` moves the solution at one parameter. Draws are rows."""

    def __init__(self, family: Family, parameter: float, std: float, count: int) -> None:
        self.family, self.parameter, self.std, self.count = family, parameter, std, count

    @abstractmethod
    def noise_norm(self) -> float:
        """Return the expected norm of what the noise adds to x."""

    @abstractmethod
    def pointwise_std(self) -> Array:
        """Return the standard deviation that the noise gives each entry of x."""

    @abstractmethod
    def bootstrap(self) -> Array:
        """Draw a parametric bootstrap, in which x is taken for the truth, and measured and solved again."""

    def posterior(self, A: Model, L: Penalty) -> Array:
        """Draw solutions that the data and the penalty both allow.

        For Tikhonov's problem they come from the posterior. Other problems borrow its scatter at a matching μ.
        """
        tikhonov = as_spectral(self.family.tikhonov)
        mu, rng = max(tikhonov_mu(self.family, self.parameter), tikhonov.grid[0]), generator(0, Stream.POSTERIOR)
        linear = LinearUncertainty(tikhonov, mu, self.std, self.count)
        prior = self.std / mu * L.inverse.lift(rng.standard_normal((L.inverse.width, self.count)))
        scatter = prior.T - linear.solve(A.times(prior)) + linear.draw_noise(rng)
        return self.family.solutions(self.parameter).T + scatter


class LinearUncertainty(Uncertainty):
    """This class propagates noise in closed form, where x is a filter on a basis."""

    def __init__(self, family: SpectralFamily, parameter: float, std: float, count: int = DRAWS) -> None:
        super().__init__(family, parameter, std, count)
        self.basis, self.gains = family.basis, family.factors(parameter)[0] / family.gamma

    def solve(self, data: Array) -> Array:
        """Return the solution for each column of `data`."""
        basis = self.basis
        return (basis.X @ (self.gains[:, None] * (basis.U.T @ data)) + basis.X0 @ (basis.U0.T @ data)).T

    def draw_noise(self, rng: np.random.Generator) -> Array:
        """Draw solutions for noise alone, whose coefficients in the basis are white too."""
        own, free = (rng.standard_normal((size, self.count)) for size in (len(self.gains), self.basis.nullity))
        return self.std * (self.basis.X @ (self.gains[:, None] * own) + self.basis.X0 @ free).T

    def noise_norm(self) -> float:
        return self.std * float(np.sqrt(np.sum((self.gains * self.basis.lengths) ** 2) + np.sum(self.basis.X0**2)))

    def pointwise_std(self) -> Array:
        X, variance = self.basis.X, np.sum(self.basis.X0**2, axis=1)
        if isinstance(X, np.ndarray):
            variance += np.einsum("ij,ij,j->i", X, X, self.gains**2)
        else:
            for block in unit_blocks(len(self.gains), len(variance)):
                variance += np.sum((X @ (self.gains[:, None] * block)) ** 2, axis=1)
        return self.std * np.sqrt(variance)

    @lazy
    def _spread(self) -> Array:
        """The matrix that takes the coefficients of b, in [U U0], to x."""
        return np.hstack([self.basis.X @ np.diag(self.gains), self.basis.X0])

    def covariance(self) -> Array:
        """Return the covariance matrix of x."""
        return self.std**2 * (self._spread @ self._spread.T)

    def resolution(self, A: Model) -> Array:
        """Return the matrix that takes a true x to the solution for its data A x."""
        return self._spread @ A.adjoint_times(np.hstack([self.basis.U @ np.eye(len(self.gains)), self.basis.U0])).T

    def bootstrap(self) -> Array:
        fit = self.family.b[:, None] - self.family.residuals(self.parameter)
        return self.solve(fit) + self.draw_noise(generator(0, Stream.BOOTSTRAP))


class SampledUncertainty(Uncertainty):
    """This class propagates noise by solving again for each draw of it."""

    def __init__(self, family: SweptFamily, mu: float, std: float) -> None:
        super().__init__(family, mu, std, family.solver.draw_count)
        self.solver: PathSolver = family.solver

    def noise_norm(self) -> float:
        return self.solver.noise_in_solution(self.parameter, self.std)

    def pointwise_std(self) -> Array:
        return np.std(self.solver.perturbed(self.parameter, self.std, self.count), axis=0, ddof=1)

    def bootstrap(self) -> Array:
        fit = self.solver.data - self.solver.point(self.parameter).residual
        noise = generator(0, Stream.BOOTSTRAP).standard_normal((self.count, len(fit)))
        return self.solver.solved_for(self.parameter, fit + self.std * noise)

    def posterior(self, A: Model, L: Penalty) -> Array:
        own = self.solver.sample_posterior(self.parameter, self.std)
        return super().posterior(A, L) if own is None else own


def propagate_noise(family: Family, parameter: float, std: float) -> Uncertainty:
    """Return the uncertainty of the solution at this parameter, for white noise of standard deviation `std`."""
    if isinstance(family, SweptFamily):
        return SampledUncertainty(family, parameter, std)
    return LinearUncertainty(as_spectral(family), parameter, std)


def estimate_own_std(family: Family, parameter: float) -> float | None:
    """Estimate the noise in b from this solution alone, where solving Tikhonov's problem for it would cost too much."""
    return family.solver.estimate_noise_std(parameter) if isinstance(family, SweptFamily) else None
