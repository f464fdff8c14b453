"""This module reads a user's point spread function, from a picture of a point of light or a matrix of weights."""

import numpy as np
from scipy import sparse

from regcore._util.checks import Array
from regcore.io.files.picture_headers import read_header
from regcore.io.files.pictures import decoding_bytes, read_small_picture
from regcore.io.files.readers import read_table, reading_bytes
from regcore.io.files.table import Source

LONGEST = 512
"""The most pixels that a point spread function may have along a side. It is a rule of thumb."""


def _require_small(name: str, height: int, width: int) -> None:
    if max(height, width) > LONGEST:
        raise ValueError(
            f"{name} has {width} × {height} pixels, and a blur can have {LONGEST} a side. Crop it round the point."
        )


def _take_ring(values: Array, depth: int) -> Array:
    """Return the pixels that lie `depth` pixels inside the border."""
    inner = values[depth : len(values) - depth, depth : values.shape[1] - depth]
    return np.concatenate([inner[0], inner[-1], inner[1:-1, 0], inner[1:-1, -1]])


def _subtract_background(values: Array) -> tuple[Array, str]:
    """Return the weights without a constant background, and a remark on what was done.

    Even a faint background would outweigh the point, since it has far more pixels. The thresholds are rules of thumb,
    guarded by tests/files/test_spreads.py.
    """
    if min(values.shape) < 7:
        return values, ""
    rim = _take_ring(values, 0)
    background = np.median(rim)
    # Three standard deviations of the background's own noise.
    noise = 4.5 * np.median(np.abs(rim - background))
    dark = background - values.min() > 2 * (values.max() - background)
    light = background - values if dark else values - background
    level = abs(np.median(_take_ring(values, 1)) - background) <= 0.02 * light.max()
    matters = abs(background) * values.size > 0.01 * np.abs(values).sum()
    if not (level and matters and light.max() > noise):
        return values, ""
    return np.where(light > noise, light, 0), ", dark on light" if dark else ", less its ground"


def spread_bytes(source: Source) -> int:
    """Estimate the memory that `read_spread` takes."""
    return decoding_bytes(source.content, LONGEST) if read_header(source.content) else reading_bytes(source.content)


def read_spread(source: Source) -> tuple[Array, str]:
    """Return the weights of a point spread function, and a description of what was read."""
    if header := read_header(source.content):
        _require_small(source.name, header.height, header.width)
        pixels = read_small_picture(source, LONGEST)
        values = pixels.mean(axis=2) if pixels.ndim == 3 else pixels
    else:
        matrix = read_table(source, "psf").complete().values
        _require_small(source.name, *matrix.shape)
        values = matrix.toarray() if sparse.issparse(matrix) else matrix
    weights, remark = _subtract_background(values)
    if not weights.sum() > 0:
        raise ValueError(f"{source.name} holds no light: the weights of a blur must have a positive sum.")
    return weights, f"{source.name}: a blur of {weights.shape[1]} × {weights.shape[0]} pixels{remark}"
