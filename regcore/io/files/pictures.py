"""This module decodes PNG and JPEG images, and reduces them in bounded memory."""

import contextlib
import io
import math
import warnings
from typing import Any

import numpy as np
from PIL import ExifTags, Image

from regcore._util.checks import Array
from regcore.io.files.isolation import run_isolated
from regcore.io.files.picture_headers import Header, read_header
from regcore.io.files.table import Source

MOST_PIXELS = 50_000_000
"""The size of the largest image that is decoded. It is a rule of thumb."""
SMALLEST_SIDE = 8
"""The fewest pixels that a side may have after reduction. It is a rule of thumb."""
TURNS = dict(zip(range(2, 9), map(Image.Transpose, (0, 3, 1, 5, 4, 6, 2)), strict=True))
"""The transposition that turns an image upright, for each EXIF orientation."""
SIDEWAYS = [TURNS[orientation] for orientation in (5, 6, 7, 8)]
FINER = 4
"""The fewest decoded pixels along each pixel of the result when a JPEG is scaled down by its decoder.

It is a rule of thumb, guarded by `test_a_jpeg_is_shrunk_while_it_is_decoded`.
"""
STRIP_PIXELS = 2**18
"""The pixels that are converted to floating point at a time. It is a rule of thumb."""
PROCESS_BYTES = 100 * 10**6
"""The memory allowed for the interpreter, its libraries and all copies of one strip. It is a rule of thumb."""


def _read_orientation(image: Image.Image) -> Image.Transpose | None:
    """Return the transposition that turns an image upright, or None.

    Pillow's own `exif_transpose` also rewrites every other tag, and fails on an odd one.
    """
    with contextlib.suppress(Exception):
        return TURNS.get(image.getexif().get(ExifTags.Base.Orientation, 1))
    return None


def reduction(header: Header, longest: int) -> float:
    """Return the factor, at most 1, that scales the longer side down to `longest` pixels."""
    return min(1, longest / max(header.width, header.height, 1))


def _reduced_size(header: Header, longest: int) -> tuple[int, int]:
    factor = reduction(header, longest)
    return max(1, round(factor * header.width)), max(1, round(factor * header.height))


def _choose_decoding_scale(header: Header, longest: int) -> int:
    """Return the factor by which the decoder itself divides each side."""
    most = max(header.width, header.height) / (FINER * longest) if header.scalable else 1
    return next((scale for scale in (8, 4, 2) if scale <= most), 1)


def _pixels(image: Image.Image) -> list[Image.Image]:
    """Return one floating-point plane for each channel, with white at 1."""
    if image.mode.startswith("I"):
        return [Image.fromarray(np.asarray(image, np.float32) / 65535)]
    grey = image.mode in ("1", "L", "LA")
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return [
        Image.fromarray(np.asarray(band, np.float32) / 255) for band in image.convert("L" if grey else "RGB").split()
    ]


def _reduce_planes(image: Image.Image, extent: tuple[float, float], size: tuple[int, int]) -> list[Image.Image]:
    """Return the channels reduced to `size`.

    They are narrowed a strip at a time, so that no plane has the full size. `extent` is the width and height of the
    part of `image` that the picture fills.
    """
    rows = max(1, STRIP_PIXELS // image.width)
    narrow: list[Image.Image] = []
    for top in range(0, image.height, rows):
        height = min(rows, image.height - top)
        strips = _pixels(image.crop((0, top, image.width, top + height)))
        narrow = narrow or [Image.new("F", (size[0], image.height)) for _ in strips]
        for plane, strip in zip(narrow, strips, strict=True):
            plane.paste(strip.resize((size[0], height), Image.Resampling.BOX, (0, 0, extent[0], height)), (0, top))
    return [plane.resize(size, Image.Resampling.BOX, (0, 0, size[0], extent[1])) for plane in narrow]


def _decode(content: bytes, header: Header, longest: int) -> tuple[list[Image.Image], bool]:
    """Return the planes, reduced and upright, and whether turning them swapped width and height."""
    with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
        if image.size != (header.width, header.height):
            raise ValueError("it declares two sizes")
        extent: tuple[float, float] = image.size
        scale = _choose_decoding_scale(header, longest)
        if scale > 1 and (draft := image.draft(None, (header.width // scale, header.height // scale))):
            # The last row and column of a draft may be only partly inside the picture.
            extent = draft[1][2:]
        planes = _reduce_planes(image, extent, _reduced_size(header, longest))
        turn = _read_orientation(image)
    if turn is None:
        return planes, False
    return [plane.transpose(turn) for plane in planes], turn in SIDEWAYS


def load(source: Source, longest: int, smallest: int = SMALLEST_SIDE) -> dict[str, Any]:
    """Decode an image in the child process, and return its pixels under a key that describes what was read."""
    unreadable = ValueError(f"{source.name} cannot be read as a PNG or JPEG image. Save it again as one.")
    if not (header := read_header(source.content)):
        raise unreadable
    if header.width * header.height > MOST_PIXELS:
        raise ValueError(
            f"{source.name} has more than {MOST_PIXELS // 10**6} million pixels. Crop it, or save it smaller."
        )
    width, height = _reduced_size(header, longest)
    if min(width, height) < smallest:
        raise ValueError(f"{source.name} comes to {width} × {height} pixels, and each side needs at least {smallest}.")
    try:
        with warnings.catch_warnings(action="ignore"):
            planes, sideways = _decode(source.content, header, longest)
    except (OSError, SyntaxError, ValueError, EOFError, Image.DecompressionBombError):
        raise unreadable from None
    true_size = (header.height, header.width) if sideways else (header.width, header.height)
    note = f"{source.name}: {true_size[0]} × {true_size[1]} pixels, {'colour' if planes[1:] else 'grey'}"
    if planes[0].size != true_size:
        note += f", reduced to {planes[0].width} × {planes[0].height}. A width or a length counts these pixels"
    pixels = np.stack([np.asarray(plane, float) for plane in planes], axis=-1)
    return {f"{note}.": pixels if planes[1:] else pixels[:, :, 0]}


def load_small(source: Source, longest: int) -> dict[str, Any]:
    """Decode an image as `load` does, but allow sides of one pixel."""
    return load(source, longest, smallest=1)


def decoding_bytes(content: bytes, longest: int) -> int:
    """Return an upper bound on the memory of the child process of `read_picture`, from the file's header."""
    # The file is held as it is sent, as it arrives, and in the metadata that is copied out of it.
    needed = PROCESS_BYTES + 4 * len(content)
    header = read_header(content)
    if not header or header.width * header.height > MOST_PIXELS:
        # It is refused before it is decoded.
        return needed
    width, height = _reduced_size(header, longest)
    scale = _choose_decoding_scale(header, longest)
    rows, columns = math.ceil(header.height / scale), math.ceil(header.width / scale)
    decoded = header.pixel_bytes * rows * columns
    narrow = 3 * 4 * rows * width
    # Three channels of doubles, in four copies on their way to the parent.
    result = 4 * 3 * 8 * width * height
    return needed + header.held_bytes + decoded + narrow + result


def read_picture(source: Source, longest: int) -> tuple[Array, str]:
    """Return an image's pixels and a sentence on what was read.

    The image is upright, has values from 0 to 1, and has at most `longest` pixels a side.
    """
    ((note, pixels),) = run_isolated(load, source, longest).items()
    return pixels, note


def read_small_picture(source: Source, longest: int) -> Array:
    """Return the pixels of an image that may be as small as one pixel."""
    (pixels,) = run_isolated(load_small, source, longest).values()
    return pixels
