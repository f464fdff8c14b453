"""These classes solve ADMM's step in x, which is (AᵀA + weight LᵀL + shift I) x = Aᵀb + push."""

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
"""The factor of over-relaxation. It is a rule of thumb, guarded by tests/families/test_images.py."""
REDUCTION, MOST_STEPS = 0.2, 20
"""The factor by which inner conjugate gradients first reduce the residual, and their limit on steps.

They are rules of thumb.
"""
DATA_STEP = 0.4
"""The step of the split u = K x, relative to the root of the other terms' weight. It was found by trial."""


class XUpdate(ABC):
    """Solve the step in x repeatedly, for one b."""

    weight: float
    shift: float
    work = 0
    """Products with A so far, or their equal in transforms."""

    def prepare(self, weight: float, shift: float) -> None:
        """Set the coefficients of LᵀL and of the identity for the next solves."""
        self.weight, self.shift = weight, shift

    @abstractmethod
    def solve(self, x: Array, push: Array) -> Array:
        """Return the next x, starting from the last. It may be only approximate."""

    def smooth(self, zero: Array) -> Array:
        """Return an approximate solution for push = 0, without a starting guess. `zero` is a vector of n zeros."""
        return self.solve(zero, zero)

    def left(self) -> Array | float:
        """Return the residual of the equation at the last x."""
        return 0.0

    def tighten(self) -> bool:
        """Solve more accurately from now on. Return False if that is not possible."""
        return False

    def price(self) -> Array | None:
        """Return the multiplier of any further split, which a warm start needs beside x."""
        return None

    @abstractmethod
    def misfit(self, x: Array) -> float:
        """Return ‖A x − b‖²."""


class DctUpdate(XUpdate):
    """Solve exactly by the DCT.

    Aᵀb stays transformed, so single precision in `push` loses none of its small entries.
    """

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
    """Take a few steps of conjugate gradients, preconditioned by the DCT where L allows it."""

    def __init__(self, A: Model, L: Penalty, b: Array, cosines: DctPreconditioner | None, x: Array) -> None:
        self.A, self.L, self.b, self.cosines = A, L, b, cosines
        self.x, self.residual = x, b - self._times(x)
        self.pull = self._adjoint(self.residual)
        self._reduction, self._most = REDUCTION, MOST_STEPS

    def _times(self, x: Array) -> Array:
        return self.A @ x

    def _adjoint(self, y: Array) -> Array:
        return self.A.adjoint_times(y[:, None])[:, 0]

    def _apply_penalty_terms(self, x: Array) -> Array:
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
        left, direction, last, enough = self.pull + push - self._apply_penalty_terms(x), np.zeros(len(x)), 1.0, 0.0
        for _ in range(self._most):
            preconditioned = self.cosines.solve(left, self.weight, self.shift) if self.cosines else left
            if (size := float(left @ preconditioned)) <= enough:
                break
            direction, last, enough = preconditioned + size / last * direction, size, enough or reduction**2 * size
            self.work += 1
            image = self._times(direction)
            normal = self._adjoint(image)
            rest = self._apply_penalty_terms(direction)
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
    """Take one step of a further split u = K x on the periodic grid of a framed blur (Almeida and Figueiredo 2013).

    The frame then acts on u alone, and the FFT diagonalizes the step in x. Where the grid has more than the scene, the
    surplus of its LᵀL ties x to its last value, which does not move the minimum.
    """

    def __init__(self, A: FramedBlur, L: Penalty, b: Array, bound: Array, x: Array, price: Array | None) -> None:
        self.A, self.L, self.dtype = A, L, x.dtype
        self.symbol, self.bound = A.symbol.astype(np.result_type(x, np.complex64)), bound.astype(x.dtype)
        self.data = A.on_grid(b.astype(x.dtype), A.frame)[A.frame]
        self._price = np.zeros(self.data.shape, x.dtype) if price is None else price.astype(x.dtype)
        self._restart(x)

    def _restart(self, x: Array) -> None:
        self.x_spectrum = fft.rfft2(self.A.on_grid(x, self.A.scene))
        self.u = fft.irfft2(self.symbol * self.x_spectrum, self.A.grid)

    def prepare(self, weight: float, shift: float) -> None:
        super().prepare(weight, shift)
        held = weight * self.bound + shift
        self.step = float(np.clip(DATA_STEP * np.sqrt(held.mean()), 1e-3, 1))
        inverse = 1 / np.maximum(self.step * np.abs(self.symbol) ** 2 + held, 1e-30)
        self._by_data, self._by_push, self._kept = self.step * self.symbol.conj() * inverse, inverse, held * inverse

    def _apply_penalty_terms(self, x: Array) -> Array:
        return self.weight * self.L.adjoint_times(self.L.times(x)) + self.shift * x

    def solve(self, x: Array, push: Array) -> Array:
        A, frame = self.A, self.A.frame
        self.work += 1
        aim = self.u.copy()
        aim[frame] -= self._price / self.step
        self.x_spectrum *= self._kept
        self.x_spectrum += self._by_data * fft.rfft2(aim)
        self.x_spectrum += self._by_push * fft.rfft2(A.on_grid(push - self._apply_penalty_terms(x), A.scene))
        self.x, self._push = A.flat(fft.irfft2(self.x_spectrum, A.grid)[A.scene]), push
        self.fit = fft.irfft2(self.symbol * self.x_spectrum, A.grid, overwrite_x=True)
        self.u += RELAXATION * (self.fit - self.u)
        self.u[frame] = (self.data + self.step * self.u[frame] + self._price) / (1 + self.step)
        self._price = self.u[frame] - self.data
        return self.x

    def smooth(self, zero: Array) -> Array:
        x = self.A.extended(self.A.flat(self.data))
        self._restart(x)
        for _ in range(6):
            x = self.solve(x, zero)
        return x

    def left(self) -> Array:
        A, residual = self.A, np.zeros_like(self.u)
        residual[A.frame] = self.data - self.fit[A.frame]
        pull = A.flat(fft.irfft2(self.symbol.conj() * fft.rfft2(residual), A.grid)[A.scene])
        return pull + self._push - self._apply_penalty_terms(self.x)

    def price(self) -> Array:
        return self._price

    def misfit(self, x: Array) -> float:
        A, fit = self.A, self.fit
        if x is not self.x:
            fit = fft.irfft2(self.symbol * fft.rfft2(A.on_grid(x, A.scene)), A.grid)
        return float(np.sum((fit[A.frame] - self.data) ** 2, dtype=float))
