"""Pictures on Explore, and the map on Compare."""

import io

import numpy as np
from PIL import Image

import regcore as rc


def picture(visitor, title):
    """The colours in the middle of a picture, as the screen shows them."""
    plot = visitor.page.locator("figure", has=visitor.page.get_by_text(title, exact=True)).locator(".nsewdrag")
    shot = Image.open(io.BytesIO(visitor.page.screenshot(clip=plot.bounding_box()))).convert("RGB")
    return np.asarray(shot.resize((16, 16), Image.Resampling.BOX), float)[1:-1, 1:-1]


def gap(one, other):
    return np.abs(one - other).mean()


def test_the_sketch_sharpens_under_the_pointer_and_a_drag_shows_what_stays(visit):
    visitor = visit("?problem=gravity2d&n=16&l=5")
    blurred = gap(picture(visitor, "RGSVD"), picture(visitor, "CGSVD"))
    visitor.hold("l", 0.99)
    assert gap(picture(visitor, "RGSVD"), picture(visitor, "CGSVD")) < 3 < 8 < blurred
    before = picture(visitor.let_go(), "CGSVD")
    visitor.hold("mu", 0.85)
    painted = picture(visitor, "CGSVD")
    assert gap(painted, picture(visitor.let_go(), "CGSVD")) < 3 < 8 < gap(painted, before)


def test_ones_own_volume_takes_its_shape_from_a_field_and_its_slices_move(visit, tmp_path):
    np.save(path := tmp_path / "A.npy", rc.problems.gravity3d(8, layers=4).A)
    visitor = visit("?problem=matrix&shape=8x8x4")
    visitor.upload("own-A", path)
    before = picture(visitor, "Exact")
    assert visitor.hold("slice_row", 0.01) == "1"
    assert gap(picture(visitor, "Exact"), before) > 3
    assert "slice_row=0" in visitor.let_go().page.url


def test_a_click_on_the_map_opens_that_cell_in_explore(visit):
    visitor = visit("compare?problem=heat&n=60&x=0_1_0&study=map")
    visitor.page.locator(".nsewdrag").click(position={"x": 5, "y": 5})
    visitor.page.wait_for_url(lambda url: "compare" not in url)
    assert visitor.settle().slider("l").locator(".rc-value").input_value() == "2"
    assert {"problem=heat", "noise=0.1", "x=0_1_0"} <= set(visitor.page.url.partition("?")[2].split("&"))


def test_the_pencil_goes_when_pictures_take_the_place_of_the_curve(visit):
    visitor = visit("?n=40")
    pencil = visitor.page.get_by_role("button", name="Draw x")
    assert pencil.is_visible()
    visitor.widget("experiment-problem").get_by_role("combobox").fill("gravity3d")
    visitor.choose("experiment-problem", "gravity3d")
    assert not pencil.is_visible()
