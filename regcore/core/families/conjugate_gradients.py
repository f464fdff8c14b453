"""Conjugate gradients solve Tikhonov's problem one μ at a time, where a Krylov subspace would be too large."""

from functools import partial
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore._util.progress import without_previews
from regcore._util.randomness import Stream, generator
from regcore.core.families.minima import MinimizeResult, Point, Reference
from regcore.core.families.probed import MatrixFreeSolver
from regcore.core.minimizers.conjugate_gradients import Iterate, TikhonovCG
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty


class CgSolver(MatrixFreeSolver):
    """This solver runs conjugate gradients at each μ.

    The fit settles long before x does, so a rule's curves come from rough solves. Only the solutions that are asked for
    are iterated to convergence.
    """

    method, precision, linear = "krylov", 0.01, True

    def __init__(self, A: Model, L: Penalty, b: Array, reference: Reference, first_mu: float) -> None:
        super().__init__(A, L, b, reference)
        self.gradients, self._first_mu = TikhonovCG(A, L), first_mu
        self._rough: dict[float, Point] = {}

    def limits(self) -> tuple[float, float, float]:
        return 1e-4 * self._first_mu, self._first_mu, 1e4 * self._first_mu

    def default_rule(self) -> str:
        return "robust-gcv"

    def _size(self, rough: Array) -> float:
        return float(np.linalg.norm(rough))

    def _as_minimizer(self, mu: float, descent: Iterate) -> MinimizeResult:
        return MinimizeResult(descent.x, descent.converged, partial(self._degrees, mu), descent, descent.age)

    def _minimize(self, mu: float, data: Array, start: Any) -> MinimizeResult:
        return self._as_minimizer(mu, self.gradients.minimize(data, mu, start))

    def rough_point(self, mu: float) -> Point:
        if (mu := float(mu)) not in self._rough:
            descent = self.gradients.fit(self.b, mu, self._nearest_start(mu, self._rough))
            self._rough.setdefault(mu, self._point_of(self._as_minimizer(mu, descent)))
        return self._rough[mu]

    def _start(self, mu: float) -> Any:
        return self._nearest_start(mu, self._rough | self._points)

    def _response(self, mu: float) -> Array:
        with without_previews():
            return self.gradients.fit(self._signs, mu, Iterate(np.zeros(self.unknowns), True, 0)).x

    def sample_posterior(self, mu: float, deviation: float) -> Array:
        """Draw from the posterior: add to a draw from the prior the solution for fresh data less what it explains."""
        rng, inverse = generator(0, Stream.POSTERIOR), self.L.inverse
        prior = deviation / mu * inverse.lift(rng.standard_normal((inverse.width, self.draw_count)))
        noise = deviation * rng.standard_normal((self.draw_count, len(self.b)))
        return prior.T + self.solved_for(mu, self.b + noise - self.A.times(prior).T)
