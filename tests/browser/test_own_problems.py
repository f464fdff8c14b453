import re

import numpy as np
import pandas as pd
from scipy.io import savemat

import regcore as rc
from tests.oracles import distance


def test_from_a_typed_abel_kernel_through_its_link_to_the_library(visit):
    visitor = visit("?n=120&methods=cgsvd")
    visitor.choose("experiment-problem", "Your formula")
    visitor.type("experiment-kernel", "(t < s) / √(s − t)")
    visitor.type("experiment-x_formula", "t²")
    visitor.type("experiment-t_range", "0 to pi/4")
    link, shown = visitor.page.url, visitor.curve("Solution", "CGSVD")
    for wrong, words in (("(t < s) / sqr(s - t)", "character 11"), ("1 / √(s − t)", "not a real number at s =")):
        visitor.type("experiment-kernel", wrong)
        assert words in visitor.page.get_by_test_id("stSidebar").inner_text()
        assert visitor.widget("experiment-kernel").locator("input").input_value() == wrong
        assert visitor.page.url == link
        np.testing.assert_array_equal(visitor.curve("Solution", "CGSVD"), shown)
    other = visit(link.split("/", 3)[3])
    assert other.widget("typeset").locator(".katex .sqrt").count()
    problem = rc.problems.formula(120, "(t<s)/sqrt(s-t)", x="t^2", t=(0, np.pi / 4))
    x = rc.solve(problem.A, rc.add_noise(problem.b, 1e-4, seed=0), rc.derivative(120, 2)).x
    assert distance(other.curve("Solution", "CGSVD"), np.array([problem.t, x])) < 1e-5
    other.type("experiment-kernel", "ln(t - 1) s")
    other.type("experiment-t_range", "(1, 2)")
    assert "kernel=ln" in other.page.url
    other.type("experiment-kernel", "sqrt(a - s t)")
    assert "value=2" in other.page.url
    other.click("Slit")
    assert other.widget("experiment-x_formula").locator("input").input_value() == "t²"
    width = other.hold("value", 0.6)
    assert f"value={width}" in other.let_go().page.url


def test_from_an_uploaded_matrix_to_a_dragged_l_and_the_sentence_of_compare(visit, tmp_path):
    s, t = np.linspace(0, 1, 900), np.linspace(0, 1, 400)
    A = np.exp(-((s[:, None] - t) ** 2) / 0.02) / 400
    b = rc.add_noise(A @ np.sin(3 * t), 1e-3, seed=0)
    # A length that happens to be called L is no penalty.
    savemat(file := tmp_path / "mine.mat", {"A": A, "b": b, "L": 2.5})
    visitor = visit("?problem=matrix")
    visitor.upload("own-A", file)
    sidebar = visitor.page.get_by_test_id("stSidebar").inner_text()
    assert "A is 900 × 400, with b." in sidebar
    assert "L was not used" in sidebar
    l = int(visitor.hold("l", 0.35))
    assert distance(visitor.curve("Solution", "RGSVD")[1], rc.solve(A, b, method="rgsvd", samples=l).x) < 1e-3
    visitor.let_go()
    stranger = visit(visitor.page.url.split("/", 3)[3])
    assert len(stranger.curve("Solution", "CGSVD")[1]) == 200
    visitor.click("Compare")
    assert "Relative error" not in visitor.table[0]
    least = int(re.search(r"RGSVD comes within 1% of CGSVD from l = (\d+), where", visitor.click("Vary l").text)[1])
    assert distance(rc.solve(A, b, method="rgsvd", samples=least).x, rc.solve(A, b).x) <= 0.01


def test_a_formula_on_your_data_opens_in_explore(visit):
    visitor = visit("your_data?kernel=formula&points=60")
    visitor.type("data-formula", "exp(-c t s²)")
    visitor.type("data-value", "2")
    np.testing.assert_allclose([float(row[1]) for row in visitor.table[1:3]], [5, 75], rtol=0.05)
    shown = visitor.curve("Solution", "Solution")
    assert distance(visitor.click("Open in Explore").curve("Solution", "x ≥ 0"), shown) < 1e-4


def test_how_a_link_a_formula_and_a_file_were_read_is_shown(visit, tmp_path):
    assert "write %2B" in visit("?problem=formula&n=40&kernel=exp(-(s+t)^2)").page.locator("body").inner_text()
    visitor = visit("?problem=formula&n=40&kernel=e%5E-s+t")
    assert "%2B" not in visitor.page.locator("body").inner_text()
    assert "outside the exponent" in visitor.page.get_by_test_id("stSidebar").inner_text()
    pd.DataFrame(rc.problems.gravity(20).A).to_csv(file := tmp_path / "A.csv")
    visitor.choose("experiment-problem", "Your matrix")
    visitor.upload("own-A", file)
    sidebar = visitor.page.get_by_test_id("stSidebar").inner_text()
    assert "A is 20 × 20" in sidebar
    assert "the row labels in column 1 passed over" in sidebar
