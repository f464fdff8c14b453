"""The step in x of a splitting method: (AᵀA + weight LᵀL + shift I) x = Aᵀb + push."""

from abc import ABC, abstractmethod

import numpy as np

from regcore.checks import Array
from regcore.minimizers.preconditioners import Cosines
from regcore.operators.cosine import from_cosines, to_cosines
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty

MOST_STEPS = 15


class Quadratic(ABC):
    weight: float
    shift: float
    left: Array | float = 0.0
    """The residual of the equation at the last x."""

    def prepare(self, weight: float, shift: float) -> None:
        self.weight, self.shift = weight, shift

    @abstractmethod
    def solve(self, x: Array, push: Array, reduction: float) -> Array:
        """From the last x, at least until the residual has fallen by `reduction`."""

    @abstractmethod
    def misfit(self, x: Array) -> float:
        """‖A x − b‖²."""


class ByCosines(Quadratic):
    """Exact. Aᵀb stays among the cosines, so that single precision in `push` loses nothing of its small entries."""

    def __init__(self, A: Model, b: Array, cosines: Cosines, dtype: type) -> None:
        self.cosines, self.shape, self.dtype = cosines, cosines.image_shape, dtype
        self.eigenvalues, self.data = A.source.eigenvalues, to_cosines(b, self.shape)

    def prepare(self, weight: float, shift: float) -> None:
        super().prepare(weight, shift)
        inverse = 1 / self.cosines.diagonal(weight, shift)
        self.fixed: Array = (inverse * self.eigenvalues * self.data).astype(self.dtype)
        self.inverse: Array = np.minimum(inverse, np.finfo(self.dtype).max).astype(self.dtype)

    def solve(self, x: Array, push: Array, reduction: float) -> Array:
        coefficients = to_cosines(push, self.shape)
        coefficients *= self.inverse
        coefficients += self.fixed
        return from_cosines(coefficients, self.shape)

    def misfit(self, x: Array) -> float:
        return float(np.sum((self.eigenvalues * to_cosines(x, self.shape) - self.data) ** 2))


class ByGradients(Quadratic):
    """A few steps of conjugate gradients, preconditioned by cosines where L allows it."""

    def __init__(self, A: Model, L: Penalty, b: Array, cosines: Cosines | None, x: Array) -> None:
        self.A, self.L, self.b, self.cosines = A, L, b, cosines
        self.x, self.residual = x, b - self._times(x)
        self.pull = self._adjoint(self.residual)

    def _times(self, x: Array) -> Array:
        return self.A.times(x[:, None])[:, 0]

    def _adjoint(self, y: Array) -> Array:
        return self.A.adjoint_times(y[:, None])[:, 0]

    def _rest(self, x: Array) -> Array:
        return self.weight * self.L.adjoint_times(self.L.times(x)) + self.shift * x

    def solve(self, x: Array, push: Array, reduction: float) -> Array:
        left, direction, last, enough = self.pull + push - self._rest(x), np.zeros(len(x)), 1.0, 0.0
        for _ in range(MOST_STEPS):
            guided = self.cosines.solve(left, self.weight, self.shift) if self.cosines else left
            if (size := float(left @ guided)) <= enough:
                break
            direction, last, enough = guided + size / last * direction, size, enough or reduction**2 * size
            image = self._times(direction)
            normal = self._adjoint(image)
            product = normal + self._rest(direction)
            length = size / (direction @ product)
            x, left = x + length * direction, left - length * product
            self.residual, self.pull = self.residual - length * image, self.pull - length * normal
        self.x, self.left = x, left
        return x

    def misfit(self, x: Array) -> float:
        residual = self.residual if x is self.x else self.b - self._times(x)
        return float(residual @ residual)
