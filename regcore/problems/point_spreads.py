"""A point-spread function is what a blur makes of one bright pixel. Each has odd sides, and the sum 1."""

from typing import Any

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array


def _gaussian(width: float) -> Array:
    reach = int(np.ceil(6 * width))
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return np.outer(bell, bell)


def _defocus(width: float) -> Array:
    offsets = np.arange(-int(width), int(width) + 1)
    return (np.hypot.outer(offsets, offsets) <= width).astype(float)


POINT_SPREADS = {"gaussian": _gaussian, "defocus": _defocus}


def named(name: str, width: Any, image_shape: tuple[int, ...]) -> Array:
    """Return the point-spread function with this name and this width in pixels."""
    spread, width = checks.choice(name, "psf", POINT_SPREADS), checks.number(width, "width", positive=True)
    if width > (widest := min(max(image_shape[:2]), 200)):
        raise ValueError(f"width is {width:g} pixels, but can be at most {widest} for this image.")
    weights = spread(width)
    return weights / weights.sum()


def _trim_zeros(weights: Array) -> Array:
    """Crop the border of zeros, as far as the centre stays in place. An even side is first padded at its end."""
    weights = np.pad(weights, [(0, 1 - side % 2) for side in weights.shape])
    kept = []
    for used, side in zip(np.nonzero(weights), weights.shape, strict=True):
        margin = min(used.min(), side - 1 - used.max())
        kept.append(slice(margin, side - margin))
    return weights[tuple(kept)]


def measured(psf: Any, image_shape: tuple[int, ...], *, blurred: bool) -> Array:
    """Check a user's point-spread function against the image, crop it, and scale it to the sum 1."""
    weights = checks.real_array(psf, "psf")
    if weights.ndim != 2:
        raise ValueError(
            f"psf has shape {weights.shape}, but must be a name or a matrix, which serves all channels. "
            "A blur along the rows is one row, as in psf[None, :]."
        )
    if not weights.sum() > 1e-6 * np.abs(weights).sum():
        raise ValueError(f"psf must have a positive sum, not {weights.sum():.3g}. Check its sign and its background.")
    weights = _trim_zeros(weights)
    if np.any(np.subtract(image_shape[:2], weights.shape) < (0 if blurred else 1)):
        sides = "{} × {} pixels".format
        raise ValueError(f"psf covers {sides(*weights.shape)}, and the image only {sides(*image_shape)}. Crop the psf.")
    return weights / weights.sum()


def _interpolation_weights(places: Array) -> Array:
    """Return one column for each place, with the linear weights of its two nearest pixels.

    The middle row is place 0.
    """
    reach = int(np.ceil(np.abs(places).max()))
    return np.maximum(1 - np.abs(np.arange(-reach, reach + 1)[:, None] - places), 0)


def shake(length: float, degrees: float) -> Array:
    """Return the blur of uniform motion along a line, at an angle counted anticlockwise from the rows."""
    moments = 32 * (int(length) + 2)
    along = length * ((np.arange(moments) + 0.5) / moments - 0.5)
    rows, columns = -along * np.sin(np.radians(degrees)), along * np.cos(np.radians(degrees))
    weights = np.round(_interpolation_weights(rows) @ _interpolation_weights(columns).T, 9)
    return _trim_zeros(weights / weights.sum())


def reduced(weights: Array, factor: float) -> Array:
    """Return the same blur for an image whose sides were multiplied by `factor`."""
    down, across = (_interpolation_weights(factor * (np.arange(side) - side // 2)) for side in weights.shape)
    return _trim_zeros(down @ weights @ across.T / weights.sum())
