"""These problems are gravity surveys of a buried sheet and of a volume.

A unit mass at the depth z and the horizontal distance r from a station pulls it down with z / (z² + r²)^(3/2). The
stations lie over the midpoints of an n × n grid on the unit square, and each cell's mass sits at its centre.
"""

import numpy as np

from regcore._util import checks, formats, machine
from regcore._util.checks import Array
from regcore.core.operators.toeplitz import BlockToeplitz
from regcore.problems.images import ImageProblem
from regcore.problems.problem import SMALLEST, midpoints

MAX_SIDE, MAX_LAYERS = 512, 100
MAX_ENTRIES = 300_000_000
"""The most entries of a dense A, which then takes 2.4 GB."""


def _pull(n: int, depth: float) -> Array:
    """Return the pull of a unit mass at each offset of rows and columns."""
    squares = (np.arange(n) / n) ** 2
    return depth / (depth**2 + squares[:, None] + squares) ** 1.5


def _assemble(kernels: Array, advice: str) -> Array:
    """Return the dense A for kernels of shape (n, n, layers), with the layer as the fastest index of x."""
    n, _, layers = kernels.shape
    if (entries := n**4 * layers) > min(MAX_ENTRIES, machine.usable_memory() // 24):
        raise ValueError(f"n = {n} makes a dense matrix of {formats.size(8 * entries)}, which is too much. {advice}")
    offsets = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    return kernels[offsets[:, None, :, None], offsets[None, :, None, :]].reshape(n * n, -1)


def _make_problem(A: Array | BlockToeplitz, density: Array) -> ImageProblem:
    x, (m, n) = density.ravel(), A.shape
    return ImageProblem(A, x, A @ x, np.arange(n), np.arange(m), density.shape, density.shape[:2])


def gravity2d(n: int, depth: float = 0.12, *, matrix_free: bool = False) -> ImageProblem:
    """Return the gravity survey of a buried sheet, whose density is a few smooth bodies on a level.

    The data hold little fine detail, so a small sketch is enough however large n is.

    Parameters
    ----------
    n : int
        The side of the grid, from 8 to 131 for a dense A, and to 512 with `matrix_free`.
    depth : float, optional
        The depth of the sheet, in widths of the survey. It should be more than 1 / n.
    matrix_free : bool, optional
        Whether A is an operator that multiplies by the FFT.

    Returns
    -------
    Problem
        A is n² × n², and both `image_shape` and `data_shape` are (n, n).

    Examples
    --------
    >>> import regcore as rc
    >>> sheet = rc.problems.gravity2d(16)
    >>> sheet.A.shape, sheet.image_shape
    ((256, 256), (16, 16))
    """
    n, depth = checks.integer(n, "n", SMALLEST, MAX_SIDE), checks.number(depth, "depth", positive=True)
    kernel, t = _pull(n, depth) / n**2, midpoints(0, 1, n)[0]
    A = BlockToeplitz(kernel) if matrix_free else _assemble(kernel[:, :, None], "Lower n, or give matrix_free=True.")
    bodies = (0.3, 0.32, 0.13, 0.13, 1.0), (0.62, 0.72, 0.2, 0.09, 0.8), (0.76, 0.28, 0.09, 0.12, -0.5)
    density = np.ones((n, n))
    for row, column, height, width, contrast in bodies:
        density += contrast * np.exp(-(((t[:, None] - row) / height) ** 2) - ((t - column) / width) ** 2)
    return _make_problem(A, density)


def gravity3d(n: int, layers: int = 10) -> ImageProblem:
    """Return the gravity survey of a volume of cubes, which holds one buried body.

    A is wide, and gravity says little about depth, so even the exact regularized solution is far from the body.

    Parameters
    ----------
    n : int
        The side of the grid, at least 8. A may have 300 million entries, as it nearly has at n = 74 with 10 layers.
    layers : int, optional
        The number of layers of cubes, from 2 to 100. The centres of the first are one cell down.

    Returns
    -------
    Problem
        A is n² × (n² · layers). `image_shape` is (n, n, layers), and `data_shape` is (n, n).

    References
    ----------
    Vatankhah, Renaut and Ardestani (2018) apply the randomized GSVD to problems of this kind.

    Examples
    --------
    >>> import regcore as rc
    >>> volume = rc.problems.gravity3d(8, layers=4)
    >>> volume.A.shape, volume.image_shape
    ((64, 256), (8, 8, 4))
    """
    n, layers = checks.integer(n, "n", SMALLEST, MAX_SIDE), checks.integer(layers, "layers", 2, MAX_LAYERS)
    kernels = np.stack([_pull(n, (layer + 1) / n) for layer in range(layers)], axis=2) / n**3
    t, z = midpoints(0, 1, n)[0], midpoints(0, 1, layers)[0]
    squares = ((t[:, None, None] - 0.5) / 0.17) ** 2 + ((t[:, None] - 0.42) / 0.17) ** 2 + ((z - 0.35) / 0.24) ** 2
    return _make_problem(_assemble(kernels, "Lower n or layers."), np.exp(-squares))
