"""These two-dimensional problems are deblurring and tomography. Images are flattened row by row."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from regcore._util import checks
from regcore._util.checks import Array
from regcore.core.operators.cosine import Blur
from regcore.core.operators.framed import FramedBlur
from regcore.problems.point_spreads import measured, named
from regcore.problems.problem import SMALLEST, Problem

MOST_PIXELS = 4096 * 4096
LARGEST_TOMOGRAPHY = 256


@dataclass(frozen=True, eq=False)
class ImageProblem(Problem):
    """In this `Problem`, x reshapes to `image_shape` and b to `data_shape`. t and s number their entries."""

    image_shape: tuple[int, ...]
    data_shape: tuple[int, ...]


def _make_image_problem(
    A: Any, x: Array | None, b: Array, shape: tuple[int, ...], data_shape: tuple[int, ...]
) -> ImageProblem:
    return ImageProblem(A, x, b, np.arange(A.shape[1]), np.arange(A.shape[0]), shape, data_shape)


def _make_pixel_grid(n: int) -> tuple[Array, Array]:
    """Return the horizontal and vertical coordinates of the pixel centres of [−1, 1]², rightward and upward."""
    centres = (2 * np.arange(n) + 1) / n - 1
    return centres[None, :], -centres[:, None]


def _draw_test_card(n: int) -> Array:
    """Draw an n × n image of edges, a smooth hill, and bars that get finer, on a ramp."""
    u, v = _make_pixel_grid(n)
    image = 0.15 + 0.05 * (u + v) + 0.6 * np.exp(-18 * ((u - 0.5) ** 2 + (v - 0.5) ** 2))
    radius = np.hypot(u + 0.45, v - 0.45)
    image[(radius < 0.38) & (radius > 0.2) | (radius < 0.07)] = 0.9
    image[(np.abs(u) < 0.85) & (np.abs(v + 0.65) < 0.2) & (np.sin(14 * (u + 1.2) ** 2) > 0)] = 1.0
    image[(np.abs(v + 0.2) < 0.1) & (np.abs(u) < 0.85)] = 0.0
    for place, size in zip(np.linspace(-0.7, 0.7, 6), np.linspace(0.08, 0.02, 6), strict=True):
        image[np.abs(u - place) + np.abs(v + 0.2) < size] = 0.8
    return image


def _draw_phantom(n: int) -> Array:
    """Draw an n × n body with a dense shell, two cavities and two inclusions."""
    (u, v), image = _make_pixel_grid(n), np.zeros((n, n))
    ellipses = (
        (0.0, 0.0, 0.78, 0.92, 1.0),
        (0.0, 0.0, 0.66, 0.80, 0.4),
        (-0.3, 0.15, 0.17, 0.40, 0.1),
        (0.3, 0.2, 0.17, 0.30, 0.1),
        (0.05, -0.45, 0.22, 0.17, 0.8),
        (0.0, 0.58, 0.10, 0.10, 0.9),
    )
    for across, up, half_width, half_height, value in ellipses:
        image[np.hypot((u - across) / half_width, (v - up) / half_height) < 1] = value
    return image


def scene_shape(psf: Array, data_shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return the shape of the scene that sends light into a photograph of shape `data_shape`."""
    return (data_shape[0] + psf.shape[0] - 1, data_shape[1] + psf.shape[1] - 1, *data_shape[2:])


def blur(
    n: int = 256,
    *,
    image: ArrayLike | None = None,
    psf: str | ArrayLike = "gaussian",
    width: float = 2.0,
    blurred: bool = False,
) -> ImageProblem:
    """Build a problem of deblurring an image.

    A named blur has reflecting boundaries. With `L=None`, `gradient` or `laplacian`, the methods "auto" and "csvd" then
    solve it exactly by the cosine transform, with no matrix. With a measured one, nothing is assumed of the scene
    beyond the frame: x is larger than b by the reach of the blur, and b is centred on it.

    Parameters
    ----------
    n : int, optional
        The side of the generated test image, from 8 to 4096. It is used where `image` is None.
    image : array_like, shape (height, width) or (height, width, channels), optional
        The sharp image x, or the data b if `blurred` is set.
    psf : {"gaussian", "defocus"} or 2-D array_like, optional
        The point-spread function, by name or as the picture of a point with its centre in the middle. It is scaled to
        the sum 1.
    width : float, optional
        The standard deviation of "gaussian", or the radius of the disc of "defocus", in pixels.
    blurred : bool, optional
        Whether to take `image` as the data b. x is then None.

    Returns
    -------
    ImageProblem
        A `Problem` whose A is a linear operator. Its flat x reshapes to `image_shape`, and b to `data_shape`.

    Examples
    --------
    >>> import regcore as rc
    >>> problem = rc.problems.blur(16, psf=[[1, 2, 1]])
    >>> problem.image_shape, problem.data_shape
    ((16, 16), (16, 14))
    """
    if image is None and blurred:
        raise ValueError("blurred=True needs the blurred image. Give image.")
    pixels = (
        _draw_test_card(checks.integer(n, "n", SMALLEST, 4096)) if image is None else checks.real_array(image, "image")
    )
    if pixels.shape[2:] == (1,):
        pixels = pixels[:, :, 0]
    if pixels.ndim not in (2, 3) or min(pixels.shape) < 2 or pixels.shape[0] * pixels.shape[1] > MOST_PIXELS:
        raise ValueError(
            f"image has shape {pixels.shape}, but must be (height, width) or (height, width, channels), "
            f"from 2 × 2 to {MOST_PIXELS:,} pixels."
        )
    A: Blur | FramedBlur
    if isinstance(psf, str):
        A = Blur(named(psf, width, pixels.shape), pixels.shape)
    else:
        weights = measured(psf, pixels.shape, blurred=blurred)
        A = FramedBlur(weights, scene_shape(weights, pixels.shape) if blurred else pixels.shape)
    flat = pixels.flatten()
    return _make_image_problem(A, None if blurred else flat, flat if blurred else A @ flat, A.image_shape, A.data_shape)


def _build_projection(n: int, offsets: Array, angle: float) -> Any:
    """Return the length of each ray inside each unit pixel. Across the rays, a pixel's shadow is a trapezoid."""
    (u, v), cos, sin = _make_pixel_grid(n), np.cos(angle), np.sin(angle)
    centres = (n / 2 * (u * cos + v * sin)).ravel()
    narrow, wide = sorted((abs(cos), abs(sin)))
    rays = np.floor(centres - offsets[0]).astype(int) + np.array([[0], [1]])
    inside = (wide + narrow) / 2 - np.abs(offsets[0] + rays - centres)
    lengths = np.clip(inside / max(narrow, 1e-12), 0, 1) / wide
    hit = (lengths > 1e-12) & (rays >= 0) & (rays < len(offsets))
    return sparse.csr_array(
        (lengths[hit], (rays[hit].astype(np.int32), np.nonzero(hit)[1].astype(np.int32))), shape=(len(offsets), n * n)
    )


def tomography(n: int = 32, *, angles: int = 45, span: float = 180.0) -> ImageProblem:
    """Build a problem of parallel-beam tomography of an n × n phantom.

    Parameters
    ----------
    n : int, optional
        The side of the image, from 8 to 256.
    angles : int, optional
        The number of directions, from 1 to 720. Each has about √2 n rays, one pixel apart.
    span : float, optional
        The range, in degrees, over which the directions are evenly spread.

    Returns
    -------
    ImageProblem
        A `Problem` with a sparse A of shape (angles · rays, n²). Its flat x reshapes to `image_shape`, and b to the
        sinogram's `data_shape`, which is (angles, rays).

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.tomography(16, angles=10).data_shape
    (10, 24)
    """
    n, angles = checks.integer(n, "n", SMALLEST, LARGEST_TOMOGRAPHY), checks.integer(angles, "angles", 1, 720)
    span = checks.number(span, "span", positive=True)
    # With as many rays as pixels, modulo 2, no ray runs along the edge of a pixel.
    rays = n + 2 * int(np.ceil((np.sqrt(2) - 1) * n / 2))
    offsets = np.arange(rays) - (rays - 1) / 2
    directions = np.radians(span) * np.arange(angles) / angles
    A, x = (
        sparse.vstack([_build_projection(n, offsets, angle) for angle in directions], format="csr"),
        _draw_phantom(n).ravel(),
    )
    # With it, a sinogram that lies on its side is refused.
    A.data_shape = angles, rays
    return _make_image_problem(A, x, A @ x, (n, n), A.data_shape)
