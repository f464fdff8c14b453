"""Solve Tikhonov's problem at one μ by conjugate gradients, in the memory of a few vectors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, islice

import numpy as np

from regcore._util.checks import Array
from regcore._util.progress import preview, stage
from regcore.core.factorizations.null_space import visible_null_space
from regcore.core.operators.framed import FramedBlur
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

TOLERANCE = 2e-3
"""The relative distance that the last quarter of the steps may have moved x. What is left to go is usually less.

The constants here are rules of thumb. tests/families/test_images.py checks that the solution is reached.
"""
VALUE_TOLERANCE = 1e-4
"""The relative fall of the objective over the last quarter of the steps, below which `fit` stops."""
FEWEST_STEPS, MOST_STEPS = 10, 5000
"""The fewest steps over which convergence is judged, and the limit on steps in one solve."""


def stopping_size(x: Array, variation: Array | float) -> float:
    """Return the size of x for a stopping test: that of its `variation` on a background, but above rounding errors."""
    return max(float(np.linalg.norm(variation)), 1e-8 * float(np.linalg.norm(x)))


@dataclass(frozen=True)
class Iterate:
    x: Array
    converged: bool
    age: int
    """The approximate number of steps that a cold start takes to get here."""


class TikhonovCG:
    """Minimize ‖A x − b‖² + μ² ‖L x‖² by conjugate gradients, with a diagonal preconditioner for a framed blur.

    The DCT would precondition it badly just where it is needed: where A sees some directions and not others.
    """

    def __init__(self, A: Model, L: Penalty) -> None:
        self.A, self.L = A, L
        self._squares = A.source.column_squares() if isinstance(A.source, FramedBlur) else None
        self._U0, self._X0 = visible_null_space(A, L)

    def _fit_background(self, b: Array, x: Array) -> Array:
        """Return x with the best part in the null space of L, such as a background, which the steps are slow to
        find.
        """
        return x + self._X0 @ (self._U0.T @ (b - self.A @ x))

    def _begin(self, b: Array, start: Iterate | None) -> Iterate:
        if start:
            return replace(start, x=self._fit_background(b, start.x))
        x = self.A.source.extended(b) if isinstance(self.A.source, FramedBlur) else np.zeros(self.A.shape[1])
        return Iterate(self._fit_background(b, x), True, 0)

    def _iterate(self, b: Array, mu: float, x: Array) -> Iterator[tuple[Array, float]]:
        """Yield each iterate with its objective, from the start on. At the minimum, the same one is repeated."""
        A, L = self.A, self.L
        scales = 1.0 if self._squares is None else 1 / (self._squares + (mu * L.norm) ** 2 / 2 + 1e-8)
        residual, rough = b - A @ x, mu * L.times(x)
        direction, last = np.zeros(len(x)), 1.0
        for done in count():
            yield x, float(residual @ residual + rough @ rough)
            stage(f"step {done + 1} at μ = {mu:.3g}", done / (done + 100))
            descent = A.adjoint_times(residual[:, None])[:, 0] - mu * L.adjoint_times(rough)
            preconditioned = scales * descent
            size = float(descent @ preconditioned)
            direction, last = preconditioned + size / last * direction, size or 1.0
            image, change = A @ direction, mu * L.times(direction)
            # From A itself, so that each step lowers the objective even where the transpose is a little off.
            length = (residual @ image - rough @ change) / (image @ image + change @ change or 1.0)
            x = x + length * direction
            residual -= length * image
            rough += length * change

    def _measure_variation(self, x: Array) -> float:
        free = self.L.inverse.null_space
        return stopping_size(x, x - free @ (free.T @ x) if free.shape[1] else x - x.mean())

    def minimize(self, b: Array, mu: float, start: Iterate | None) -> Iterate:
        """Iterate until x has settled.

        A warm start lacks just what is slowest to converge, so it must hold still for as long as a cold one would.
        """
        start = self._begin(b, start)
        steps, done, age = self._iterate(b, mu, start.x), 0, start.age
        x, _ = next(steps)
        while done < MOST_STEPS:
            window, before = max(FEWEST_STEPS, age // 4), x
            x, _ = next(islice(steps, window - 1, None))
            preview(x.copy)
            done += window
            age = max(age, done)
            if np.linalg.norm(x - before) <= TOLERANCE * self._measure_variation(x):
                return Iterate(self._fit_background(b, x), True, age)
        return Iterate(x, False, age)

    def fit(self, b: Array, mu: float, start: Iterate | None) -> Iterate:
        """Iterate only until the objective has settled, and with it A x and ‖L x‖."""
        start, rounding = self._begin(b, start), 1e-28 * (b @ b)
        values: list[float] = []
        for x, value in islice(self._iterate(b, mu, start.x), MOST_STEPS):
            values.append(value)
            window = max(FEWEST_STEPS, len(values) // 4)
            if len(values) > window and values[-1 - window] - value <= VALUE_TOLERANCE * value + rounding:
                preview(x.copy)
                return Iterate(x, True, max(start.age, len(values)))
        return Iterate(x, False, MOST_STEPS)
