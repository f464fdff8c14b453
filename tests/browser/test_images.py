import numpy as np
import pytest
from PIL import Image
from scipy.signal import convolve

import regcore as rc
from regcore._util import formats
from regcore.problems.point_spreads import shake
from tests.oracles import distance
from tests.release.promise import same_text
from tests.scenes import card

PIXELS = "(plot) => (plot.data[0].z ?? plot.data[0].levels).map((row) => Array.from(row))"


def picture(visitor, place):
    return np.ravel(visitor.page.locator(".rc-plot").nth(place).evaluate(PIXELS))


def test_it_opens_on_a_sharp_recovery_and_both_sliders_follow_the_pointer(visit):
    visitor, problem, L = visit("images"), rc.problems.blur(128), rc.gradient((128, 128))
    b = rc.add_noise(problem.b, 1e-2, seed=0)
    assert visitor.titles[:4] == ["Blurred data", "Tikhonov (CSVD)", "Total variation", "True image"]
    assert distance(picture(visitor, 1), rc.solve(problem.A, b, L).x) < 1e-6
    assert distance(picture(visitor, 2), problem.x) < 0.125
    assert "See RGSVD win on a gravity survey" in visitor.text

    mu = float(visitor.hold("mu1", 0.9))
    expected = rc.solve(problem.A, b, L, norm=1, mu=mu).x
    assert distance(picture(visitor, 2) / 255, expected.clip(0, 1)) < 0.03
    assert f"mu1={mu}" in visitor.let_go().page.url

    mu = float(visitor.hold("mu", 0.8))
    expected = rc.solve(problem.A, b, L, mu=mu).x
    assert np.abs(picture(visitor, 1) / 255 - expected.clip(0, 1)).max() < 0.003
    assert distance(visitor.curve("Along the", "Tikhonov (CSVD)")[1], expected.reshape(128, 128)[36]) < 1e-6
    assert same_text(visitor.table[1][2], formats.percent(distance(expected, problem.x)))


def test_a_link_that_names_rgsvd_shows_it_and_says_why_it_fails(visit):
    visitor = visit("images?side=64&methods=rgsvd")
    assert visitor.titles[:3] == ["Blurred data", "Tikhonov (CSVD)", "RGSVD"]
    assert "Why the sketches fail here" in visitor.text


def test_the_pictures_zoom_together_and_stay_so(visit):
    visitor = visit("images?side=64&methods=&nonnegative=1")
    assert picture(visitor, 1).min() == 0
    box, mouse = visitor.page.locator(".rc-plot").first.bounding_box(), visitor.page.mouse
    mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 0.2 * box["height"])
    mouse.down()
    mouse.move(box["x"] + 0.55 * box["width"], box["y"] + 0.5 * box["height"], steps=5)
    visitor.let_go().click("New noise draw (now 0)")
    ranges = [visitor.page.locator(".rc-plot").nth(i).evaluate("plot => plot.layout.xaxis.range") for i in (0, 1, 2, 4)]
    np.testing.assert_allclose(ranges, [ranges[0]] * 4)
    assert np.ptp(ranges[0]) < 40


def test_a_slow_reconstruction_shows_itself_before_it_is_done(visit):
    visitor = visit("images?problem=tomography&grid=16&methods=")
    visitor.page.goto(f"{visitor.address}/images?problem=tomography&grid=192&angles=60&methods=norm1")
    sharpening = """() => [...document.querySelectorAll('figure')].some((figure) =>
        figure.textContent.startsWith('Total variation…') && figure.lastChild.data?.[0].z[96][96] > 0.2)"""
    visitor.page.wait_for_function(sharpening)
    assert visitor.table[1][0] == "Tikhonov (Krylov)"


@pytest.mark.tour
def test_tomography_suffers_from_a_limited_range_of_angles(visit):
    visitor = visit("images?problem=tomography&grid=24&span=60&methods=")
    limited = float(visitor.table[1][2].rstrip("%"))
    visitor.nudge("images-span", "End")
    assert float(visitor.table[1][2].rstrip("%")) < limited / 2


def test_ones_own_image(visit, tmp_path):
    visitor = visit("images")
    visitor.click("Your own image")
    Image.fromarray(
        np.kron(np.random.default_rng(0).integers(0, 256, (4, 7, 3)), np.ones((10, 10, 1))).astype(np.uint8)
    ).save(tmp_path / "own.png")
    visitor.upload("picture", tmp_path / "own.png")
    assert "own.png: 70 × 40 pixels, colour" in visitor.text
    visitor.click("It is already blurred")
    assert "Relative error" not in visitor.table[0]
    assert np.asarray(Image.open(visitor.download("PNG"))).shape == (40, 70, 3)
    (tmp_path / "broken.jpg").write_text("not an image")
    visitor.upload("picture", tmp_path / "broken.jpg")
    assert "broken.jpg cannot be read" in visitor.text


def test_a_shake_is_shown_within_its_frame(visit):
    visitor = visit("images?psf=shake&length=7&angle=0&side=64&methods=norm1")
    problem = rc.problems.blur(64, psf=shake(7, 0))
    sharp = problem.x.reshape(64, 64)[:, 4:-4].ravel()
    assert distance(picture(visitor, 3), sharp) < 1e-6
    assert same_text(visitor.table[2][2], formats.percent(distance(picture(visitor, 2), sharp)))
    assert distance(picture(visitor, 2), sharp) < 0.3 * distance(picture(visitor, 0), sharp)


PAINTED = """(plot) => {
    const [{ image, width, height }] = plot.data;
    const pen = new OffscreenCanvas(width, height).getContext("2d");
    pen.drawImage(image, 0, 0);
    return Array.from(pen.getImageData(0, 0, width, height).data);
}"""


def test_the_blur_of_a_photograph_can_be_sought_with_the_pointer(visit, tmp_path):
    scene, psf = np.dstack([card(160), card(160).T, card(160)]), shake(11, 30)
    photograph = convolve(scene, psf[:, :, None], "valid")
    Image.fromarray(np.round(255 * photograph).astype(np.uint8)).save(tmp_path / "shaken.jpg", quality=95)
    top, left = np.array(psf.shape) // 2
    sharp, visitor = scene[top:-top, left:-left].ravel(), visit("images?psf=shake&length=3&blurred=1")
    visitor.click("Your own image").upload("picture", tmp_path / "shaken.jpg")
    visitor.enter("mu", 0.04)
    assert visitor.titles[:3] == ["Blurred data", "Tikhonov (Krylov)", "Along the dashed line"]

    assert float(visitor.hold("length", 0.305)) == 11
    painted = np.reshape(visitor.page.locator(".rc-plot").nth(1).evaluate(PAINTED), (-1, 4))[:, :3].ravel() / 255
    assert distance(painted, sharp) < 0.7 * distance(photograph.ravel(), sharp)
    assert all(part in visitor.let_go().page.url for part in ("length=11", "mu=0.04"))
    found = np.asarray(Image.open(visitor.download("PNG"))).ravel() / 255
    assert distance(found, sharp) < 0.7 * distance(photograph.ravel(), sharp)

    visitor.choose("images-psf", "Your own")
    assert "Upload the blur" in visitor.text
    np.savetxt(tmp_path / "point.csv", psf, delimiter=",")
    visitor.upload("spread", tmp_path / "point.csv")
    visitor.enter("mu", 0.04)
    assert distance(np.asarray(Image.open(visitor.download("PNG"))).ravel() / 255, found) < 0.01


def test_the_button_for_tomography_leads_to_a_finer_picture_than_a_bare_link(visit):
    visitor = visit("images?side=64&methods=")
    assert picture(visitor.click("Tomography"), 1).size == 128**2
    assert picture(visitor.open("images?problem=tomography&methods="), 1).size == 32**2
