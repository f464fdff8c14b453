"""This module reads the header of a PNG or JPEG image. It uses no decoder, and so needs no child process."""

import re
import struct
from typing import NamedTuple

MARKER = re.compile(rb"\xff[\xc0-\xcf\xda-\xfe]")
"""The JPEG markers that are followed by a length."""
FRAMES = {0xC0, 0xC1, 0xC2, 0xC3, 0xC5, 0xC6, 0xC7, 0xC9, 0xCA, 0xCB, 0xCD, 0xCE, 0xCF}
PROGRESSIVE = {0xC2, 0xC6, 0xCA, 0xCE}
LOSSLESS = {0xC3, 0xC7, 0xCB, 0xCF}
SCAN = 0xDA
MOST_SEGMENTS = 10_000
"""The number of JPEG segments that are searched for the first scan. It is a rule of thumb."""
PNG_TEXT_BYTES = 64 * 2**20
"""Pillow's limit on the text that it unpacks."""


class Header(NamedTuple):
    """A header gives the size of an image, and what decoding it costs in memory."""

    width: int
    height: int
    pixel_bytes: int
    """The bytes in which Pillow keeps one decoded pixel."""
    scalable: bool = False
    """Whether it can be decoded at a half, a quarter or an eighth of its size."""
    held_bytes: int = 0
    """The bytes that the decoder holds beside the pixels, at any scale."""


def _read_png_header(content: bytes) -> Header:
    width, height, depth, colour_type = struct.unpack_from(">IIBB", content, 16)
    pixel_bytes = 1 if colour_type in (0, 3) and depth <= 8 else 4
    held = PNG_TEXT_BYTES if b"zTXt" in content or b"iTXt" in content else 0
    if b"acTL" in content:
        # An animation keeps the background of its next frame ready.
        held += 2 * pixel_bytes * width * height
    return Header(width, height, pixel_bytes, held_bytes=held)


def _parse_jpeg_frame(kind: int, frame: bytes, channels_in_scan: int) -> Header:
    height, width, channels = struct.unpack_from(">HHB", frame, 1)
    sampling = [divmod(factors, 16) for factors in frame[7::3]]
    densest = max(across for across, _ in sampling) * max(down for _, down in sampling)
    samples = width * height * sum(across * down for across, down in sampling) // max(densest, 1)
    # No row is complete before the last scan, so each coefficient is kept until then, in two bytes.
    several_scans = kind in PROGRESSIVE or channels_in_scan < channels
    return Header(width, height, 1 if channels == 1 else 4, kind not in LOSSLESS, 2 * samples if several_scans else 0)


def _read_jpeg_header(content: bytes) -> Header | None:
    place, kind, frame = 2, 0, b""
    for _ in range(MOST_SEGMENTS):
        if not (marker := MARKER.search(content, place)):
            break
        (length,) = struct.unpack_from(">H", content, marker.end())
        place = marker.end() + length
        segment = content[marker.end() + 2 : place]
        if marker[0][1] in FRAMES:
            kind, frame = marker[0][1], segment
        elif marker[0][1] == SCAN:
            return _parse_jpeg_frame(kind, frame, segment[0])
    return None


def read_header(content: bytes) -> Header | None:
    """Return the header of a PNG or JPEG image, or None for any other content."""
    try:
        if content.startswith(b"\x89PNG\r\n\x1a\n") and content.startswith(b"IHDR", 12):
            return _read_png_header(content)
        return _read_jpeg_header(content) if content.startswith(b"\xff\xd8") else None
    except (struct.error, IndexError, ValueError):
        return None
