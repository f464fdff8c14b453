"""Grow generalized Krylov subspaces (Lampe, Reichel and Voss 2012), for b and for random probes of the trace.

Each step adds the preconditioned gradient of Tikhonov's functional at the best x so far. All the subspaces step
together, so a step is two passes over A.
"""

import numpy as np

from regcore._util import machine
from regcore._util.checks import Array
from regcore._util.randomness import Stream, generator
from regcore.core.factorizations.null_space import visible_null_space
from regcore.core.minimizers.conjugate_gradients import stopping_size
from regcore.core.minimizers.preconditioners import make_preconditioner
from regcore.core.minimizers.subspace import Subspace
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

MOST_STEPS = 400
"""The most vectors in a subspace.

The constants here are rules of thumb. tests/families/test_krylov.py compares the results with the exact methods'.
"""
FEW_UNKNOWNS = 2000
"""Up to this many unknowns, the subspace never gives way to conjugate gradients."""
MOST_BYTES = 9 * 10**8
"""The limit on the memory of all subspaces together."""
PROBED_ROWS, MOST_PROBES = 6000, 4
"""One probe is accurate enough for that many rows, and fewer rows get more probes."""
PATIENCE = 40
"""The number of steps after which the spectrum is taken to decay slowly."""
TIGHT, LOOSE, TRACE_TOLERANCE = 1e-6, 5e-4, 3e-3
"""The tolerances on the relative change of x, for fast and for slow convergence, and on that of a probe's trace."""


class Krylov:
    """Hold one subspace for b and one for each random ±1 probe, and grow them together."""

    def __init__(self, A: Model, L: Penalty, b: Array, seed: int | None, *, standard_form: bool = False) -> None:
        """Start each subspace from the null space of L.

        With `standard_form`, the subspaces are those of CGLS, whatever else would converge faster.
        """
        self.A, self.L, (m, n) = A, L, A.shape
        self.standard_form, self.cosines = standard_form, None if standard_form else make_preconditioner(A, L)
        self.signs = generator(seed, Stream.TRACE).choice([-1.0, 1.0], (min(MOST_PROBES, -(-PROBED_ROWS // m)), m))
        self.main, *self.probes = self.spaces = [Subspace(right, L) for right in (b, *self.signs)]
        affordable = min(MOST_BYTES, machine.usable_memory() // 3) // (8 * len(self.spaces) * (m + n + L.shape[0]))
        self.most, self.steps = max(8, min(MOST_STEPS, affordable)), 0
        U0, X0 = visible_null_space(A, L)
        self._free = X0.shape[1]
        self.passes = int(L.inverse.null_space.shape[1] > 0) + int(self.cosines is not None and not self.cosines.exact)
        self.spent: set[Subspace] = set()
        """The subspaces to which their last step could add nothing."""
        if X0.shape[1]:
            Q, R = np.linalg.qr(X0)
            for space in self.spaces:
                for vector, product in zip(Q.T, np.linalg.solve(R.T, U0.T), strict=True):
                    space.admit(vector)
                    space.record(vector, product)

    @property
    def full(self) -> bool:
        """Whether the limit on steps or on memory has been reached."""
        return max(self.steps, *(space.size for space in self.spaces)) >= self.most

    @property
    def is_exact(self) -> bool:
        """Whether the subspace of b is the whole space, so that nothing is left to converge or to probe."""
        return self.main.size >= self.A.shape[1]

    def suits_gradients(self, mu: float) -> bool:
        """Tell whether to turn to conjugate gradients: vectors are costly to keep, and the conditioning allows it."""
        if self.A.shape[1] <= FEW_UNKNOWNS or not mu:
            return False
        return self.cosines is not None or 3e-3 < mu * self.L.norm / np.linalg.norm(self.main.image.R, 2) < 10

    def _precondition(self, gradient: Array, mu: float) -> list[Array]:
        """Return the preconditioned gradients that are to join a subspace."""
        if self.cosines:
            return [self.cosines.solve(gradient, mu**2)]
        if self.L.is_identity:
            return [gradient]
        smooth = self.L.inverse.solve_gram(gradient[:, None])[:, 0]
        # (LᵀL)† suits a spectrum that decays fast, and is worse than nothing for one that does not.
        return [smooth] if self.steps < PATIENCE or self.standard_form else [smooth, gradient]

    def step(self, mu: float, spaces: list[Subspace]) -> None:
        """Extend each of `spaces` by the preconditioned gradient at its solution for this μ."""
        ys = [space.coordinates(mu) for space in spaces]
        residuals = [space.b - space.fit(y) @ space.image.rows for space, y in zip(spaces, ys, strict=True)]
        adjoint_residuals, added = self.A.adjoint_times(np.array(residuals).T).T, []
        for space, y, adjoint_residual in zip(spaces, ys, adjoint_residuals, strict=True):
            gradient = adjoint_residual - mu**2 * self.L.adjoint_times(self.L.times(y @ space.V.rows))
            vectors = [space.admit(d / (np.abs(d).max() or 1.0)) for d in self._precondition(gradient, mu)]
            added += [(space, vector) for vector in vectors if vector is not None]
        self.spent = (self.spent | set(spaces)) - {space for space, _ in added}
        if added:
            products = self.A.times(np.array([vector for _, vector in added]).T).T
            for (space, vector), product in zip(added, products, strict=True):
                space.record(vector, product)
        self.steps, self.passes = self.steps + 1, self.passes + 1 + bool(added)

    @property
    def tolerance(self) -> float:
        return LOOSE if self.cosines or self.steps >= PATIENCE else TIGHT

    def unsettled(self, mu: float, tolerance: float, window: int) -> list[Subspace]:
        """Return the subspaces whose last `window` vectors still changed x, or a probe's trace, at this μ."""
        found: list[Subspace] = []
        for space in () if self.is_exact else self.spaces:
            if space in self.spent or space.size >= self.A.shape[1]:
                continue
            now, before = space.coordinates(mu), space.coordinates(mu, max(0, space.size - window))
            if space is self.main:
                size = stopping_size(now, now[self._free :])
                change, allowed = float(np.linalg.norm(now - before)), tolerance * size
            else:
                trace, earlier = (float(space.data @ space.fit(y)) for y in (now, before))
                scale = max(1.0, min(trace, len(space.b) - trace))
                change, allowed = abs(trace - earlier), max(tolerance, TRACE_TOLERANCE) * scale
            if change > allowed or space.size <= window:
                found.append(space)
        return found
