"""PNG and JPEG images."""

import contextlib
import io
import warnings
from typing import Any

import numpy as np
from PIL import ExifTags, Image

from regcore.checks import Array
from regcore.files.isolation import isolated
from regcore.files.table import Source

MOST_PIXELS = 50_000_000
SMALLEST_SIDE = 8
TURNS = dict(zip(range(2, 9), map(Image.Transpose, (0, 3, 1, 5, 4, 6, 2)), strict=True))
"""By EXIF orientation."""


def _upright(image: Image.Image) -> Image.Image:
    """Pillow's own `exif_transpose` also rewrites every other tag, and fails on an odd one."""
    turn = None
    with contextlib.suppress(Exception):
        turn = TURNS.get(image.getexif().get(ExifTags.Base.Orientation, 1))
    return image if turn is None else image.transpose(turn)


def _pixels(image: Image.Image) -> list[Image.Image]:
    """One floating-point plane a channel, with white at 1."""
    if image.mode.startswith("I"):
        return [Image.fromarray(np.asarray(image, np.float32) / 65535)]
    grey = image.mode in ("1", "L", "LA")
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return [
        Image.fromarray(np.asarray(band, np.float32) / 255) for band in image.convert("L" if grey else "RGB").split()
    ]


def load(source: Source, longest: int) -> dict[str, Any]:
    too_large = f"{source.name} has more than {MOST_PIXELS // 10**6} million pixels. Crop it, or save it smaller."
    try:
        with warnings.catch_warnings(action="ignore"):
            image: Image.Image = Image.open(io.BytesIO(source.content), formats=("PNG", "JPEG"))
            planes = [] if image.width * image.height > MOST_PIXELS else _pixels(_upright(image))
    except Image.DecompressionBombError:
        raise ValueError(too_large) from None
    except (OSError, SyntaxError, ValueError, EOFError):
        raise ValueError(f"{source.name} cannot be read as a PNG or JPEG image. Save it again as one.") from None
    if not planes:
        raise ValueError(too_large)
    width, height = planes[0].size
    note, factor = (
        f"{source.name}: {width} × {height} pixels, {'colour' if planes[1:] else 'grey'}",
        longest / max(width, height),
    )
    if factor < 1:
        width, height = max(1, round(factor * width)), max(1, round(factor * height))
        planes = [plane.resize((width, height), Image.Resampling.BOX) for plane in planes]
        note += f", reduced to {width} × {height}. The blur's width counts these pixels"
    if min(width, height) < SMALLEST_SIDE:
        raise ValueError(
            f"{source.name} comes to {width} × {height} pixels, and each side needs at least {SMALLEST_SIDE}."
        )
    pixels = np.stack([np.asarray(plane, float) for plane in planes], axis=-1)
    return {f"{note}.": pixels if planes[1:] else pixels[:, :, 0]}


def read_picture(source: Source, longest: int) -> tuple[Array, str]:
    """Values from 0 to 1, upright and at most `longest` pixels a side, and a sentence on what was read."""
    ((note, pixels),) = isolated(load, source, longest).items()
    return pixels, note
