"""Reducing an image without holding it at full size. `load` runs in this process here, where it can be watched."""

import io
import struct
import tracemalloc

import numpy as np
import pytest
from PIL import Image, ImageOps

from regcore.io.files import pictures
from regcore.io.files.pictures import decoding_bytes
from regcore.io.files.table import Source

WAVES = 127 + 100 * np.sin(np.arange(1203) / 70) * np.cos(np.arange(901) / 50)[:, None]
PHOTO = Image.fromarray(np.dstack([WAVES, WAVES[::-1], WAVES[:, ::-1]]).astype(np.uint8))


def saved(image, format, **options):
    image.save(file := io.BytesIO(), format, **options)
    return file.getvalue()


def plainly_reduced(content, size):
    bands = ImageOps.exif_transpose(Image.open(io.BytesIO(content))).split()
    return np.dstack([band.convert("F").resize(size, Image.Resampling.BOX) for band in bands]) / 255


def test_a_jpeg_is_shrunk_while_it_is_decoded(monkeypatch):
    exif = Image.Exif()
    exif[0x0112] = 8
    content, widths, pixels_of = saved(PHOTO, "JPEG", exif=exif), set(), pictures._pixels
    monkeypatch.setattr(pictures, "_pixels", lambda image: widths.add(image.width) or pixels_of(image))
    ((note, pixels),) = pictures.load(Source("photo", content), 64).items()
    assert widths == {301}
    assert "901 × 1203 pixels, colour, reduced to 48 × 64" in note
    np.testing.assert_allclose(pixels, plainly_reduced(content, (48, 64)), atol=0.03)


def test_a_png_is_reduced_in_strips_to_the_same_pixels(monkeypatch):
    monkeypatch.setattr(pictures, "STRIP_PIXELS", 20_000)
    content = saved(PHOTO, "PNG", compress_level=1)
    tracemalloc.start()
    try:
        (pixels,) = pictures.load(Source("photo", content), 64).values()
        assert tracemalloc.get_traced_memory()[1] < 2 * WAVES.size
    finally:
        tracemalloc.stop()
    np.testing.assert_allclose(pixels, plainly_reduced(content, (64, 48)), atol=1e-6)


@pytest.mark.parametrize(
    ("format", "options", "least", "most"),
    [("JPEG", {}, 48, 120), ("JPEG", {"progressive": True, "subsampling": 0}, 48 + 288, 400), ("PNG", {}, 192, 280)],
)
def test_the_memory_for_48_million_pixels_is_told_from_the_header(format, options, least, most):
    order = ">II" if format == "PNG" else ">HH"
    content = saved(Image.new("RGB", (77, 77)), format, **options)
    content = content.replace(struct.pack(order, 77, 77), struct.pack(order, 6000, 8000), 1)
    assert least * 10**6 < decoding_bytes(content, 512) - pictures.PROCESS_BYTES < most * 10**6


@pytest.mark.parametrize("format", ["PNG", "JPEG"])
def test_junk_has_an_estimate_too(format):
    whole = saved(Image.new("RGB", (9, 9)), format)
    for end in range(len(whole)):
        for content in (whole[:end], whole[:end] + bytes(4) + whole[end + 4 :]):
            assert decoding_bytes(content, 512) >= pictures.PROCESS_BYTES
