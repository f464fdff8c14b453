"""A user's own blur: the picture of a point of light, or a matrix of its weights."""

import numpy as np
from scipy import sparse

from regcore._util.checks import Array
from regcore.io.files.picture_headers import read_header
from regcore.io.files.pictures import decoding_bytes, read_small_picture
from regcore.io.files.readers import read_table, reading_bytes
from regcore.io.files.table import Source

LONGEST = 512


def _require_small(name: str, height: int, width: int) -> None:
    if max(height, width) > LONGEST:
        raise ValueError(
            f"{name} has {width} × {height} pixels, and a blur can have {LONGEST} a side. Crop it round the point."
        )


def _ring(values: Array, depth: int) -> Array:
    inner = values[depth : len(values) - depth, depth : values.shape[1] - depth]
    return np.concatenate([inner[0], inner[-1], inner[1:-1, 0], inner[1:-1, -1]])


def _without_ground(values: Array) -> tuple[Array, str]:
    """Even a faint ground would outweigh the point, since it has far more pixels."""
    if min(values.shape) < 7:
        return values, ""
    rim = _ring(values, 0)
    ground = np.median(rim)
    # Three standard deviations of the ground's own noise.
    noise = 4.5 * np.median(np.abs(rim - ground))
    dark = ground - values.min() > 2 * (values.max() - ground)
    light = ground - values if dark else values - ground
    level = abs(np.median(_ring(values, 1)) - ground) <= 0.02 * light.max()
    matters = abs(ground) * values.size > 0.01 * np.abs(values).sum()
    if not (level and matters and light.max() > noise):
        return values, ""
    return np.where(light > noise, light, 0), ", dark on light" if dark else ", less its ground"


def spread_bytes(source: Source) -> int:
    return decoding_bytes(source.content, LONGEST) if read_header(source.content) else reading_bytes(source.content)


def read_spread(source: Source) -> tuple[Array, str]:
    """The weights, and words on what was read."""
    if header := read_header(source.content):
        _require_small(source.name, header.height, header.width)
        pixels = read_small_picture(source, LONGEST)
        values = pixels.mean(axis=2) if pixels.ndim == 3 else pixels
    else:
        matrix = read_table(source, "psf").complete().values
        _require_small(source.name, *matrix.shape)
        values = matrix.toarray() if sparse.issparse(matrix) else matrix
    weights, remark = _without_ground(values)
    if not weights.sum() > 0:
        raise ValueError(f"{source.name} holds no light: the weights of a blur must have a positive sum.")
    return weights, f"{source.name}: a blur of {weights.shape[1]} × {weights.shape[0]} pixels{remark}"
