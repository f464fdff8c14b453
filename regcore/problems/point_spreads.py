"""Point-spread functions: what a blur makes of one bright pixel. Each has odd sides, and the sum 1."""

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
    spread, width = checks.choice(name, "psf", POINT_SPREADS), checks.number(width, "width", positive=True)
    if width > (widest := min(max(image_shape[:2]), 200)):
        raise ValueError(f"width is {width:g} pixels, but can be at most {widest} for this image.")
    weights = spread(width)
    return weights / weights.sum()


def _trimmed(weights: Array) -> Array:
    """Without the zeros round it, as far as its centre stays. An even side gets one more, after its last."""
    weights = np.pad(weights, [(0, 1 - side % 2) for side in weights.shape])
    kept = []
    for used, side in zip(np.nonzero(weights), weights.shape, strict=True):
        margin = min(used.min(), side - 1 - used.max())
        kept.append(slice(margin, side - margin))
    return weights[tuple(kept)]


def measured(psf: Any, image_shape: tuple[int, ...], *, blurred: bool) -> Array:
    weights = checks.real_array(psf, "psf")
    if weights.ndim != 2:
        raise ValueError(
            f"psf has shape {weights.shape}, but must be a name or a matrix, which serves all channels. "
            "A blur along the rows is one row, as in psf[None, :]."
        )
    if not weights.sum() > 1e-6 * np.abs(weights).sum():
        raise ValueError(f"psf must have a positive sum, not {weights.sum():.3g}. Check its sign and its background.")
    weights = _trimmed(weights)
    if np.any(np.subtract(image_shape[:2], weights.shape) < (0 if blurred else 1)):
        sides = "{} × {} pixels".format
        raise ValueError(f"psf covers {sides(*weights.shape)}, and the image only {sides(*image_shape)}. Crop the psf.")
    return weights / weights.sum()


def _shares(places: Array) -> Array:
    """One column for the light at each place, which its two nearest pixels share. The middle row is the place 0."""
    reach = int(np.ceil(np.abs(places).max()))
    return np.maximum(1 - np.abs(np.arange(-reach, reach + 1)[:, None] - places), 0)


def shake(length: float, degrees: float) -> Array:
    """Even motion along a line, at an angle counted anticlockwise from the rows."""
    moments = 32 * (int(length) + 2)
    along = length * ((np.arange(moments) + 0.5) / moments - 0.5)
    rows, columns = -along * np.sin(np.radians(degrees)), along * np.cos(np.radians(degrees))
    weights = np.round(_shares(rows) @ _shares(columns).T, 9)
    return _trimmed(weights / weights.sum())


def reduced(weights: Array, factor: float) -> Array:
    """The same blur on an image that was reduced by this factor."""
    down, across = (_shares(factor * (np.arange(side) - side // 2)) for side in weights.shape)
    return _trimmed(down @ weights @ across.T / weights.sum())
