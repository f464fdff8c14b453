import numpy as np
from PIL import Image

import regcore as rc
from regcore import formats
from tests.oracles import distance


def test_deblurring_equals_the_library_and_the_sketches_fail_visibly(visit):
    visitor = visit("images")
    problem = rc.problems.blur(128)
    b = rc.add_noise(problem.b, 1e-2, seed=0)
    shown = visitor.page.locator(".rc-plot").nth(1).evaluate("plot => plot.data[0].z.map((row) => Array.from(row))")
    assert distance(np.ravel(shown), rc.solve(problem.A, b, rc.gradient((128, 128))).x) < 1e-6
    assert "Why the sketches fail here" in visitor.text
    visitor.choose("images-L", "Laplacian")
    visitor.page.get_by_role("slider", name="Regularization μ").press("ArrowRight")
    visitor.page.wait_for_url("**mu=*")
    _, mu, error, *_ = visitor.settle().table[1]
    assert error == formats.percent(
        distance(rc.solve(problem.A, b, rc.laplacian((128, 128)), mu=float(mu)).x, problem.x)
    )


def test_tomography_suffers_from_a_limited_range_of_angles(visit):
    visitor = visit("images?problem=tomography&grid=24&span=60")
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
    assert np.asarray(Image.open(visitor.download("Reconstruction as PNG"))).shape == (40, 70, 3)
    (tmp_path / "broken.jpg").write_text("not an image")
    visitor.upload("picture", tmp_path / "broken.jpg")
    assert "broken.jpg cannot be read" in visitor.text
