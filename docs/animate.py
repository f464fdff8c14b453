"""Make the README's animation from the running app: `python -m docs.animate`."""

import io
from pathlib import Path

from PIL import Image

from tests.browser.harness import Visitor, chromium, new_tab, server

WIDTH, COLOURS = 1000, 96
STEP_MS, PAUSE_MS = 260, 1100


def pictures(visitor):
    """Drag l from its default down to 2 and back, with one picture a stop."""
    visitor.click("Dismiss").page.locator(".rc-slider[data-name=l][data-live=true]").wait_for()
    rail, mouse = visitor.slider("l").locator("input[type=range]"), visitor.page.mouse
    box, start, last = rail.bounding_box(), int(rail.input_value()), int(rail.get_attribute("max"))
    area = visitor.page.get_by_test_id("stMain").bounding_box()
    for stop in (*range(start, 0, -1), *range(2, start, 2)):
        mouse.move(box["x"] + 8 + (box["width"] - 16) * stop / last, box["y"] + box["height"] / 2)
        if stop == start:
            mouse.down()
        picture = Image.open(io.BytesIO(visitor.page.screenshot(clip=area))).convert("RGB")
        size = WIDTH, round(WIDTH * picture.height / picture.width)
        yield picture.resize(size, Image.Resampling.LANCZOS), PAUSE_MS if stop in (start, 3) else STEP_MS


if __name__ == "__main__":
    with chromium() as browser, server() as (address, _):
        frames, durations = zip(*pictures(Visitor(new_tab(browser), address).open()), strict=True)
    palette = frames[len(frames) // 2].quantize(COLOURS, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(Path(__file__).with_name("explore.gif"), save_all=True, append_images=rest, duration=durations, loop=0)
