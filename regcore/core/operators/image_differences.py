"""These penalties are the gradient and the Laplacian on a regular grid, with reflecting boundaries."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.operators.cosine import IMAGE_AXES, Axes, CosineModes, cosine_images
from regcore.core.operators.differences import difference_matrix
from regcore.core.operators.inverse import MAX_SQUARED_CONDITION, NULL_SPACE_ENTRIES, Pseudoinverse
from regcore.core.operators.penalty import Penalty

MAX_CHANNELS = 4
"""An image has at most red, green, blue and opacity. A longer third axis is probably the depth of a volume."""
MAX_CELLS = 100_000_000


def _check_axes(shape: tuple[int, ...], axes: Any) -> Axes:
    if axes is None:
        if len(shape) > 3:
            raise ValueError(f"A grid of shape {shape} needs axes, the directions in which to take differences.")
        return IMAGE_AXES[: len(shape)]
    given = [axes] if np.ndim(axes) == 0 else list(axes)
    found = tuple(checks.integer(axis, "each of axes", -len(shape), len(shape) - 1) % len(shape) for axis in given)
    if not found or len(set(found)) < len(found):
        raise ValueError(f"axes must name at least one axis, and each only once, not {axes!r}.")
    return found


def _check_spacing(spacing: Any, count: int) -> tuple[float, ...]:
    steps = list(spacing) if np.iterable(spacing) else [spacing] * count
    if len(steps) != count:
        raise ValueError(f"spacing has {len(steps)} steps, but the differences run along {count} axes. See axes.")
    steps = [checks.number(step, "each step in spacing", positive=True) for step in steps]
    if min(steps) < 1e-30:
        raise ValueError(f"spacing has a step of {min(steps):g}, but each must be at least 1e-30. Change its unit.")
    return tuple(steps)


class ImageDifferences(Penalty):
    """Apply the gradient G (order 1) or the Laplacian GᵀG (order 2). The DCT diagonalizes LᵀL for both."""

    def __init__(self, image_shape: Any, order: int, axes: Any = None, spacing: Any = 1.0) -> None:
        if np.ndim(image_shape) != 1 or not len(image_shape):
            raise ValueError(f"image_shape must be the sides of a grid, such as (height, width), not {image_shape!r}.")
        self.image_shape = shape = tuple(checks.integer(size, "each side in image_shape", 1) for size in image_shape)
        self.axes = _check_axes(shape, axes)
        self.order, self.steps = order, _check_spacing(spacing, len(self.axes))
        if min(shape[axis] for axis in self.axes) < 2 or math.prod(shape) > MAX_CELLS:
            raise ValueError(f"image_shape is {shape}, but needs 2 cells along each axis, and at most {MAX_CELLS:,}.")
        if axes is None and len(shape) == 3 and shape[2] > MAX_CHANNELS:
            self.warning = (
                f"L takes the shape {shape} for an image with {shape[2]} channels, and does not smooth along the third "
                "axis. For a volume, make L with axes=(0, 1, 2). To keep the channels apart, say axes=(0, 1)."
            )
        blocks, eigenvalues = [], np.zeros(shape)
        for axis, step in zip(self.axes, self.steps, strict=True):
            before, after = (sparse.eye_array(math.prod(sides)) for sides in (shape[:axis], shape[axis + 1 :]))
            blocks.append(
                sparse.kron(before, sparse.kron(difference_matrix(shape[axis], 1) / step, after, "csr"), "csr")
            )
            along = (2 / step * np.sin(np.pi * np.arange(shape[axis]) / (2 * shape[axis]))) ** 2
            eigenvalues += along.reshape(-1, *[1] * (len(shape) - axis - 1))
        G = sparse.vstack(blocks, format="csr")
        super().__init__(G if order == 1 else sparse.csr_array(G.T @ G))
        self.norm = sum(4 / step**2 for step in self.steps) ** (order / 2)
        self.spectrum = eigenvalues.ravel() ** (order / 2)

    @lazy
    def inverse(self) -> Pseudoinverse:
        flat, varying = np.flatnonzero(self.spectrum == 0), np.flatnonzero(self.spectrum)
        if len(flat) * self.shape[1] > max(NULL_SPACE_ENTRIES, MAX_CHANNELS * self.shape[1]):
            raise ValueError(f"L has {len(flat):,} null vectors, too many to store. Smooth along more axes.")
        W = cosine_images(self.image_shape, flat, self.axes)
        modes = CosineModes(self.image_shape, varying, 1 / self.spectrum[varying], self.axes)
        return Pseudoinverse(W, len(varying), modes.matmat, modes.rmatmat)

    @property
    def is_well_conditioned(self) -> bool:
        return bool((self.norm / self.spectrum[self.spectrum > 0].min()) ** 2 <= MAX_SQUARED_CONDITION)

    @property
    def is_separable(self) -> bool:
        return self.order == 2

    def _split_directions(self, z: Array) -> Iterator[tuple[Array, tuple[slice, ...], tuple[slice, ...], float]]:
        """Yield each axis's part of z = G x as a view, the cells before and after each difference, and the step."""
        start = 0
        for axis, step in zip(self.axes, self.steps, strict=True):
            shape, whole = list(self.image_shape), (slice(None),) * axis
            shape[axis] -= 1
            part = z[start : (start := start + math.prod(shape))].reshape(shape)
            yield part, (*whole, slice(-1)), (*whole, slice(1, None)), step

    def times(self, x: Array) -> Array:
        """Return L x. For the gradient, slices are several times faster than the sparse matrix."""
        if self.order == 2:
            return super().times(x)
        image, z = x.reshape(self.image_shape), np.empty(self.shape[0], x.dtype)
        for part, before, after, step in self._split_directions(z):
            np.subtract(image[after], image[before], out=part)
            if step != 1:
                part /= step
        return z

    def adjoint_times(self, z: Array) -> Array:
        if self.order == 2:
            return super().adjoint_times(z)
        image = np.zeros(self.image_shape, z.dtype)
        for part, before, after, step in self._split_directions(z):
            scaled = part if step == 1 else part / step
            image[after] += scaled
            image[before] -= scaled
        return image.ravel()

    def _compute_magnitudes(self, z: Array) -> Array:
        """Return the Euclidean length of the gradient z in each cell, so that no direction is favoured."""
        lengths = np.zeros(self.image_shape, z.dtype)
        for squares, before, _, _ in self._split_directions(z * z):
            lengths[before] += squares
        return np.sqrt(lengths, out=lengths)

    def one_norm(self, z: Array) -> float:
        return super().one_norm(z if self.is_separable else self._compute_magnitudes(z))

    def shrinkage(self, z: Array, limit: float) -> Array:
        if self.is_separable:
            return super().shrinkage(z, limit)
        shares = super().shrinkage(self._compute_magnitudes(z), limit)
        return np.concatenate([shares[before].ravel() for _, before, _, _ in self._split_directions(z)])

    def cosine_spectrum(self, image_shape: tuple[int, ...], axes: Axes = IMAGE_AXES) -> Array | None:
        return self.spectrum if (image_shape, set(axes)) == (self.image_shape, set(self.axes)) else None

    def fft_bound(self, image_shape: tuple[int, ...], grid: tuple[int, int]) -> Array | None:
        """Bound LᵀL by way of the periodic gradient, which takes all the differences that G does, and some more.

        The Laplacian is GᵀG, so its square is bounded by its norm times that.
        """
        if image_shape != self.image_shape or self.axes != IMAGE_AXES:
            return None
        frequencies = np.fft.fftfreq(grid[0])[:, None], np.fft.rfftfreq(grid[1])
        down, across = ((2 / step * np.sin(np.pi * f)) ** 2 for f, step in zip(frequencies, self.steps, strict=True))
        return self.norm ** (self.order - 1) * (down + across)


def gradient(
    image_shape: tuple[int, ...], *, axes: Sequence[int] | None = None, spacing: float | Sequence[float] = 1.0
) -> Penalty:
    """Return the penalty L that takes first differences along the axes of an image, a volume or any regular grid.

    Parameters
    ----------
    image_shape : tuple of int
        The sides of the grid. x is the grid flattened in C order, in which the last index runs fastest.
    axes : sequence of int, optional
        The axes along which to take differences, each with at least 2 cells. By default they are the first two, and a
        third axis holds the channels of an image. For a volume, give (0, 1, 2).
    spacing : float or sequence of float, optional
        The width of a cell along each of `axes`. The differences are divided by it.

    Returns
    -------
    Penalty, shape (p, n)
        The differences along each axis, stacked in the order of `axes`, with n = prod(image_shape). Its null space
        holds the x that are constant along all of `axes`.

    See Also
    --------
    laplacian, derivative

    Examples
    --------
    >>> import regcore as rc
    >>> rc.gradient((2, 2)) @ [1, 2, 4, 8]
    array([3., 6., 1., 4.])
    >>> rc.gradient((4, 5, 6), axes=(0, 1, 2), spacing=(1, 1, 0.5)).shape
    (286, 120)
    """
    return ImageDifferences(image_shape, 1, axes, spacing)


def laplacian(
    image_shape: tuple[int, ...], *, axes: Sequence[int] | None = None, spacing: float | Sequence[float] = 1.0
) -> Penalty:
    """Return the negative Laplacian of an image, a volume or any regular grid, with reflecting boundaries.

    Parameters
    ----------
    image_shape : tuple of int
        The sides of the grid. x is the grid flattened in C order, in which the last index runs fastest.
    axes : sequence of int, optional
        The axes along which to take second differences. By default they are the first two, and a third axis holds the
        channels of an image. For a volume, give (0, 1, 2).
    spacing : float or sequence of float, optional
        The width of a cell along each of `axes`.

    Returns
    -------
    Penalty, shape (n, n)
        The matrix GᵀG for the `gradient` G with the same arguments, with n = prod(image_shape). Its null space holds
        the x that are constant along all of `axes`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.laplacian((2, 2)) @ [1, 0, 0, 0]
    array([ 2., -1., -1.,  0.])
    """
    return ImageDifferences(image_shape, 2, axes, spacing)
