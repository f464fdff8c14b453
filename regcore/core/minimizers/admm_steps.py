"""The step in x of a splitting method: (AᵀA + weight LᵀL + shift I) x = Aᵀb + push."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import fft

from regcore._util.checks import Array
from regcore.core.minimizers.preconditioners import DctPreconditioner
from regcore.core.operators.cosine import from_cosines, to_cosines
from regcore.core.operators.framed import FramedBlur
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty

RELAXATION = 1.8
REDUCTION, MOST_STEPS = 0.2, 20
DATA_STEP = 0.4
"""The step of the split u = K x, relative to the root of the other terms' weight. It was found by trial."""


class XUpdate(ABC):
    weight: float
    shift: float
    work = 0
    """Products with A so far, or their equal in transforms."""

    def prepare(self, weight: float, shift: float) -> None:
        self.weight, self.shift = weight, shift

    @abstractmethod
    def solve(self, x: Array, push: Array) -> Array:
        """From the last x, perhaps only roughly."""

    def smooth(self, zero: Array) -> Array:
        """A fair solution without any push, from nothing."""
        return self.solve(zero, zero)

    def left(self) -> Array | float:
        """The residual of the equation at the last x."""
        return 0.0

    def tighten(self) -> bool:
        """Solve more closely from now on. False where it cannot."""
        return False

    def price(self) -> Array | None:
        """What a warm start needs beside x."""
        return None

    @abstractmethod
    def misfit(self, x: Array) -> float:
        """‖A x − b‖²."""


class DctUpdate(XUpdate):
    """Exact. Aᵀb stays among the cosines, so that single precision in `push` loses nothing of its small entries."""

    def __init__(self, A: Model, b: Array, cosines: DctPreconditioner, dtype: type) -> None:
        self.cosines, self.shape, self.dtype = cosines, cosines.image_shape, dtype
        self.eigenvalues, self.data = A.source.eigenvalues, to_cosines(b, self.shape)

    def prepare(self, weight: float, shift: float) -> None:
        super().prepare(weight, shift)
        inverse = 1 / self.cosines.diagonal(weight, shift)
        self.fixed: Array = (inverse * self.eigenvalues * self.data).astype(self.dtype)
        self.inverse: Array = np.minimum(inverse, np.finfo(self.dtype).max).astype(self.dtype)

    def solve(self, x: Array, push: Array) -> Array:
        self.work += 1
        coefficients = to_cosines(push, self.shape)
        coefficients *= self.inverse
        coefficients += self.fixed
        return from_cosines(coefficients, self.shape)

    def misfit(self, x: Array) -> float:
        return float(np.sum((self.eigenvalues * to_cosines(x, self.shape) - self.data) ** 2))


class CgUpdate(XUpdate):
    """A few steps of conjugate gradients, preconditioned by cosines where L allows it."""

    def __init__(self, A: Model, L: Penalty, b: Array, cosines: DctPreconditioner | None, x: Array) -> None:
        self.A, self.L, self.b, self.cosines = A, L, b, cosines
        self.x, self.residual = x, b - self._times(x)
        self.pull = self._adjoint(self.residual)
        self._reduction, self._most = REDUCTION, MOST_STEPS

    def _times(self, x: Array) -> Array:
        return self.A @ x

    def _adjoint(self, y: Array) -> Array:
        return self.A.adjoint_times(y[:, None])[:, 0]

    def _rest(self, x: Array) -> Array:
        return self.weight * self.L.adjoint_times(self.L.times(x)) + self.shift * x

    def solve(self, x: Array, push: Array) -> Array:
        return self._solve(x, push, self._reduction)

    def smooth(self, zero: Array) -> Array:
        return self._solve(zero, zero, 1e-2)

    def left(self) -> Array:
        return self._left

    def tighten(self) -> bool:
        if self._most >= 8 * MOST_STEPS:
            return False
        self._reduction, self._most = self._reduction / 2, 2 * self._most
        return True

    def _solve(self, x: Array, push: Array, reduction: float) -> Array:
        left, direction, last, enough = self.pull + push - self._rest(x), np.zeros(len(x)), 1.0, 0.0
        for _ in range(self._most):
            guided = self.cosines.solve(left, self.weight, self.shift) if self.cosines else left
            if (size := float(left @ guided)) <= enough:
                break
            direction, last, enough = guided + size / last * direction, size, enough or reduction**2 * size
            self.work += 1
            image = self._times(direction)
            normal = self._adjoint(image)
            rest = self._rest(direction)
            # From A alone, so that it is positive even where the transpose is a little off.
            length = size / (image @ image + direction @ rest)
            x, left = x + length * direction, left - length * (normal + rest)
            self.residual, self.pull = self.residual - length * image, self.pull - length * normal
        self.x, self._left = x, left
        return x

    def misfit(self, x: Array) -> float:
        residual = self.residual if x is self.x else self.b - self._times(x)
        return float(residual @ residual)


class FftUpdate(XUpdate):
    """For a framed blur: one step of a further split u = K x on its periodic grid (Almeida and Figueiredo 2013).

    The frame then acts on u alone, and the FFT diagonalizes the step in x. Where the grid has more than the scene, the
    surplus of its LᵀL ties x to its last value, which does not move the minimum.
    """

    def __init__(self, A: FramedBlur, L: Penalty, b: Array, bound: Array, x: Array, price: Array | None) -> None:
        self.A, self.L, self.dtype = A, L, x.dtype
        self.symbol, self.bound = A.symbol.astype(np.result_type(x, np.complex64)), bound.astype(x.dtype)
        self.data = A.on_grid(b.astype(x.dtype), A.frame)[A.frame]
        self._price = np.zeros(self.data.shape, x.dtype) if price is None else price.astype(x.dtype)
        self._begin(x)

    def _begin(self, x: Array) -> None:
        self.waves = fft.rfft2(self.A.on_grid(x, self.A.scene))
        self.u = fft.irfft2(self.symbol * self.waves, self.A.grid)

    def prepare(self, weight: float, shift: float) -> None:
        super().prepare(weight, shift)
        held = weight * self.bound + shift
        self.step = float(np.clip(DATA_STEP * np.sqrt(held.mean()), 1e-3, 1))
        inverse = 1 / np.maximum(self.step * np.abs(self.symbol) ** 2 + held, 1e-30)
        self._by_data, self._by_push, self._kept = self.step * self.symbol.conj() * inverse, inverse, held * inverse

    def _rest(self, x: Array) -> Array:
        return self.weight * self.L.adjoint_times(self.L.times(x)) + self.shift * x

    def solve(self, x: Array, push: Array) -> Array:
        A, frame = self.A, self.A.frame
        self.work += 1
        aim = self.u.copy()
        aim[frame] -= self._price / self.step
        self.waves *= self._kept
        self.waves += self._by_data * fft.rfft2(aim)
        self.waves += self._by_push * fft.rfft2(A.on_grid(push - self._rest(x), A.scene))
        self.x, self._push = A.flat(fft.irfft2(self.waves, A.grid)[A.scene]), push
        self.fit = fft.irfft2(self.symbol * self.waves, A.grid, overwrite_x=True)
        self.u += RELAXATION * (self.fit - self.u)
        self.u[frame] = (self.data + self.step * self.u[frame] + self._price) / (1 + self.step)
        self._price = self.u[frame] - self.data
        return self.x

    def smooth(self, zero: Array) -> Array:
        x = self.A.extended(self.A.flat(self.data))
        self._begin(x)
        for _ in range(6):
            x = self.solve(x, zero)
        return x

    def left(self) -> Array:
        A, residual = self.A, np.zeros_like(self.u)
        residual[A.frame] = self.data - self.fit[A.frame]
        pull = A.flat(fft.irfft2(self.symbol.conj() * fft.rfft2(residual), A.grid)[A.scene])
        return pull + self._push - self._rest(self.x)

    def price(self) -> Array:
        return self._price

    def misfit(self, x: Array) -> float:
        A, fit = self.A, self.fit
        if x is not self.x:
            fit = fft.irfft2(self.symbol * fft.rfft2(A.on_grid(x, A.scene)), A.grid)
        return float(np.sum((fit[A.frame] - self.data) ** 2, dtype=float))
