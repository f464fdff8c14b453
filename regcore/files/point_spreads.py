"""A user's own blur: the picture of a point of light, or a matrix of its weights."""

import numpy as np
from scipy import sparse

from regcore.checks import Array
from regcore.files.picture_headers import header_of
from regcore.files.pictures import decoding_bytes, read_small_picture
from regcore.files.readers import read_table, reading_bytes
from regcore.files.table import Source

LONGEST = 512


def _require_small(name: str, height: int, width: int) -> None:
    if max(height, width) > LONGEST:
        raise ValueError(
            f"{name} has {width} × {height} pixels, and a blur can have {LONGEST} a side. Crop it round the point."
        )


def _without_ground(name: str, pixels: Array) -> tuple[Array, str]:
    """Even a faint ground would outweigh the point, since it has far more pixels."""
    grey = pixels.mean(axis=2) if pixels.ndim == 3 else pixels
    if not grey.any():
        raise ValueError(f"{name} is all black. A blur is the picture of a point of light on a plain ground.")
    rim = np.concatenate([grey[0], grey[-1], grey[:, 0], grey[:, -1]])
    ground = np.median(rim)
    # Three standard deviations of the ground's own noise.
    noise = 4.5 * np.median(np.abs(rim - ground))
    dark = ground - grey.min() > 2 * (grey.max() - ground)
    light = ground - grey if dark else grey - ground
    if light.max() <= noise or min(grey.shape) < 7:
        # It is cropped too closely to show any ground.
        return grey, ""
    return np.where(light > noise, light, 0), ", dark on light" if dark else ", less its ground" if ground else ""


def spread_bytes(source: Source) -> int:
    return decoding_bytes(source.content, LONGEST) if header_of(source.content) else reading_bytes(source.content)


def read_spread(source: Source) -> tuple[Array, str]:
    """The weights, and words on what was read."""
    if header := header_of(source.content):
        _require_small(source.name, header.height, header.width)
        weights, remark = _without_ground(source.name, read_small_picture(source, LONGEST))
    else:
        values, remark = read_table(source, "psf").complete().values, ""
        _require_small(source.name, *values.shape)
        weights = values.toarray() if sparse.issparse(values) else values
    if not weights.sum() > 0:
        raise ValueError(f"The weights in {source.name} must have a positive sum.")
    return weights, f"{source.name}: a blur of {weights.shape[1]} × {weights.shape[0]} pixels{remark}"
