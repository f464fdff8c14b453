"""Approximate Tikhonov's deblurring for a trial blur, quickly enough for every frame of a slider."""

import numpy as np
from scipy import fft
from scipy.sparse.linalg import LinearOperator, cg

from regcore._util.checks import Array
from regcore.core.operators.catalogue import as_penalty
from regcore.core.operators.cosine import from_cosines, to_cosines
from regcore.core.operators.framed import FramedBlur
from regcore.core.operators.image_differences import gradient
from regcore.studies.image_setup import BlurSetup

STEPS = 12
"""The limit on conjugate gradient steps, a rule of thumb. tests/studies/test_glimpses.py guards the accuracy."""
ORDERS = {"identity": 0, "gradient": 1, "laplacian": 2}


def _periodic(A: FramedBlur, b: Array, held: Array) -> Array:
    """Deblur on the periodic grid, treating the data beyond the camera's frame as unknowns (Reeves 2005)."""
    whole = np.abs(A.symbol) ** 2 + held + 1e-12
    unfit, inverse = (held / whole).astype(np.float32), (A.symbol.conj() / whole).astype(np.complex64)
    seen = A.on_grid(b.astype(np.float32), A.frame)
    beyond = np.ones(seen.shape, bool)
    beyond[A.frame] = False

    def misfit(planes: Array) -> Array:
        return fft.irfft2(unfit * fft.rfft2(planes), A.grid)[beyond]

    def of_margin(values: Array) -> Array:
        planes = np.zeros_like(seen)
        planes[beyond] = values
        return misfit(planes)

    first = _wrapped(seen[A.frame], seen.shape, A.frame)[beyond]
    system = LinearOperator((len(first), len(first)), of_margin, dtype=np.float32)
    seen[beyond] = cg(system, -misfit(seen), first, maxiter=STEPS)[0]
    return A.flat(fft.irfft2(inverse * fft.rfft2(seen), A.grid)[A.scene]).astype(float)


def _wrapped(planes: Array, shape: tuple[int, ...], frame: tuple[slice, ...]) -> Array:
    """Pad the planes to `shape` with a linear ramp from each edge round to the opposite one."""
    for axis in (1, 2):
        gap = shape[axis] - planes.shape[axis]
        ramp = np.linspace(planes.take(-1, axis), planes.take(0, axis), gap + 2, axis=axis, dtype=planes.dtype)
        planes = np.concatenate([planes, ramp.take(np.arange(1, gap + 1), axis)], axis)
        planes = np.roll(planes, frame[axis].start, axis)
    return planes


def preview_deblurring(setup: BlurSetup, mu: float) -> Array:
    """Return the deblurred image within the frame.

    The result is exact for a named blur. For any other, it differs from the exact one mainly near the edges.
    """
    problem = setup.build_problem()
    A, shape = problem.A, problem.image_shape
    if isinstance(A, FramedBlur):
        roughness = gradient(shape).fft_bound(shape, A.grid)
        assert roughness is not None
        return A.inside(_periodic(A, problem.b, mu**2 * roughness ** ORDERS[setup.penalty]))
    spectrum = as_penalty(setup.build_penalty(), A.shape[1]).cosine_spectrum(shape)
    assert spectrum is not None
    filtered = A.eigenvalues * to_cosines(problem.b, shape) / (A.eigenvalues**2 + (mu * spectrum) ** 2)
    return from_cosines(filtered, shape)
