import numpy as np

import regcore as rc
from tests.oracles import distance


def test_pins_say_how_they_differ_and_travel_in_the_link(visit):
    visitor = visit("?n=120&l=5")
    kept = visitor.curve("Solution", "RGSVD")
    visitor.page.get_by_role("button", name="Pin", exact=True).nth(1).click()
    assert visitor.settle().table[3][0] == "RGSVD, as now"
    visitor.enter("l", 20).choose("experiment-L", "Identity")
    for shown in (visitor, visit(visitor.page.url.rpartition("/")[2])):
        assert shown.table[3][0] == "RGSVD, L: second differences, l = 5"
        np.testing.assert_allclose(shown.curve("Solution", "pin 1"), kept)
    shown.click("Unpin")
    assert len(shown.table) == 3
    full = shown.open("?n=120&pins=" + ",".join(f"cgsvd;n:120;draw:{draw}" for draw in range(4)))
    assert not full.page.get_by_role("button", name="Pin", exact=True).count()
    assert max(box["y"] + box["height"] for box in (f.bounding_box() for f in full.page.locator("figure").all())) <= 768
    full.choose("experiment-problem", "heat")
    assert "pins" not in full.page.url


def test_a_drawn_x_is_solved_and_is_in_the_link_and_the_script(visit):
    visitor, problem = visit("?n=120&problem=phillips&x=step&augment=degree1"), rc.problems.phillips(120)
    before = visitor.curve("Solution", "Exact")[1]
    visitor.click("Draw x")
    box, mouse = visitor.page.locator(".rc-sheet").bounding_box(), visitor.page.mouse
    mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 0.5 * box["height"])
    mouse.down()
    mouse.move(box["x"] + 0.35 * box["width"], box["y"] + 0.1 * box["height"], steps=4)
    x = visitor.let_go().curve("Solution", "Exact")[1]
    assert x[15:40].max() > 0.8
    np.testing.assert_array_equal(x[70:], before[70:])
    expected = rc.solve(problem.A, rc.add_noise(problem.A @ x, 1e-4, seed=0), rc.derivative(120, 2))
    shared, names = visit(visitor.page.url.rpartition("/")[2]), {}
    assert distance(shared.curve("Solution", "CGSVD")[1], expected.x) < 1e-6
    shared.click("Script")
    exec(shared.page.get_by_test_id("stCode").locator("code").text_content(), names)
    assert distance(shared.curve("Solution", "RGSVD")[1], names["rgsvd"].x) < 1e-6
