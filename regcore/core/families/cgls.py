"""The iterates of CGLS form a family in which stopping early takes the place of a penalty.

With an L, CGLS runs on the standard form. On a basis that form is diagonal, so its steps cost no product with A.
"""

from typing import Any

import numpy as np

from regcore._util.checks import EPS, Array
from regcore._util.progress import stage
from regcore.core.factorizations.orthogonal import column_norms
from regcore.core.families.filters import CGLS
from regcore.core.families.paths import Columns, ListedPath, Path
from regcore.core.families.spectral import SpectralFamily
from regcore.core.minimizers.subspace import GrowingQR

FIRST_STEPS, MOST_STEPS = 30, 400
"""The numbers of steps that are taken before a rule first looks, and at most. Both are rules of thumb."""
MOST_ENTRIES = 40_000_000
"""The limit on steps times components, which bounds the memory of the iterates. A rule of thumb."""


class CglsFamily(SpectralFamily):
    """This family holds the iterates of CGLS with full reorthogonalization, so step k is that of exact arithmetic."""

    linear = False

    def __init__(self, tikhonov: SpectralFamily, least: int = 0, *, further: bool = True) -> None:
        """Take `least` steps. With `further`, go on to three times the k that minimizes robust GCV."""
        super().__init__(tikhonov.basis, tikhonov.b, CGLS, tikhonov.method)
        self.spectrum, self._tikhonov, self.passes = tikhonov.spectrum, tikhonov, tikhonov.passes
        size = len(self.gamma)
        self._V, self._image, self._residual = GrowingQR(size), GrowingQR(size), self.beta
        self._iterates, self._rho = [np.zeros(size)], [float(np.linalg.norm(self.beta))]
        self._counts: list[tuple[float, float, float]] = [(0.0, 0.0, 100 * self.gamma.max(initial=0.01))]
        self._run_to(max(FIRST_STEPS, least) if further else least)
        while further and self._run_to(3 * int(np.argmin(self.robust_gcv(self.path(self.grid))))):
            pass

    def _run_to(self, steps: int) -> bool:
        """Iterate until there are `steps` steps in all, and tell whether any new one was taken."""
        before, most = len(self._rho), min(steps, MOST_STEPS, MOST_ENTRIES // max(len(self.gamma), 1))
        while len(self._rho) <= most and self._step():
            stage(f"CGLS step {len(self._rho)}", len(self._rho) / (most + 1))
        return len(self._rho) > before

    def _step(self) -> bool:
        """Take one step, or return False if the residual or the new direction has vanished."""
        if self._rho[-1] <= EPS * self._rho[0]:
            return False
        if not (self._V.add(self.gamma * self._residual) and self._image.add(self.gamma * self._V.rows[-1])):
            return False
        image, R = self._image.rows, self._image.R
        self._residual = self._residual - (image[-1] @ self._residual) * image[-1]
        self._iterates.append(np.linalg.solve(R, image @ self.beta) @ self._V.rows)
        self._rho.append(float(np.linalg.norm(self._residual)))
        self._counts.append(self._summarize_filter(np.linalg.svd(R, compute_uv=False)))
        return True

    def _summarize_filter(self, ritz: Array) -> tuple[float, float, float]:
        """Return Σ f, Σ f² and the cut-off, from f = 1 − Π (1 − γ² / θ²) over the Ritz values θ.

        Above the least θ that product is unstable, and f only wavers about 1, so it is taken as 1 there.
        """
        spectrum = self._binned
        f = 1 - np.prod(1 - np.minimum(spectrum.gamma / ritz[:, None], 1) ** 2, axis=0)
        return float(f @ spectrum.count), float(f**2 @ spectrum.count), float(np.sum(ritz**-2.0) ** -0.5)

    @property
    def grid(self) -> Array:
        return np.arange(len(self._rho))

    def _steps(self, parameters: Any) -> Array:
        """Return the parameters as step numbers, limited to the last step taken."""
        return np.minimum(np.atleast_1d(parameters).astype(int), len(self._rho) - 1)

    def _iterates_at(self, parameters: Any) -> Array:
        """Return the coefficients in the basis of the iterates at these steps, one in each row."""
        return np.array([self._iterates[k] for k in self._steps(parameters)])

    def path(self, parameters: Any, *, exact: bool = False) -> Path:
        steps = self._steps(parameters)
        used, influence, _ = np.array(self._counts)[steps].T

        def change() -> Array:
            return np.where(
                steps > 0,
                column_norms((self._iterates_at(steps) - self._iterates_at(np.maximum(steps - 1, 0))).T),
                np.inf,
            )

        rho = np.sqrt(np.array(self._rho)[steps] ** 2 + self.spectrum.outside)
        eta = np.array([np.linalg.norm(self._iterates[k]) for k in steps])
        columns = Columns(lambda: self.rows - self.nullity - used, lambda: influence, change, lambda: None)
        return ListedPath(steps, rho, eta, columns)

    def factors(self, parameters: Any) -> Array:
        return np.divide(
            self._iterates_at(parameters), self.naive, out=0 * self._iterates_at(parameters), where=self.naive != 0
        )

    def residuals(self, parameters: Any) -> Array:
        return self.basis.U @ (self.beta - self.gamma * self._iterates_at(parameters)).T + self.outside[:, None]

    def cutoff(self, parameter: float) -> float:
        """Return the matching μ: for small γ, f ≈ γ² Σ 1 / θ², as Tikhonov's f is γ² / μ²."""
        return self._counts[self._steps(parameter)[0]][2]
