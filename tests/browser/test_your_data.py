import numpy as np
import pytest
from scipy.io import savemat

import regcore as rc
from regcore.cli import main
from tests.oracles import distance, peaks


def solution(path):
    return np.loadtxt(path, delimiter=",", skiprows=1).T


def test_an_upload_gives_what_the_command_line_gives_and_stays_private(visit, tmp_path):
    visitor = visit("your_data")
    np.testing.assert_allclose(peaks(*visitor.curve("Solution", "Solution")), [0.03, 0.5], rtol=0.15)
    assert rc.read(visitor.download("This example as a template")).shape == (300, 2)
    s = np.linspace(0, 2, 400)
    b = rc.add_noise(np.exp(-s / 0.2), 1e-2, seed=0)
    (file := tmp_path / "secret.CSV").write_text(
        "Zeit;Signal\n" + "".join(f"{u};{v}\n" for u, v in zip(s, b, strict=True)).replace(".", ",")
    )
    visitor.upload("curve", file)
    assert "secret.CSV: 400 × 2" in visitor.text
    assert (
        main(
            ["solve", "--data", str(file), "--kernel", "exponential", "--nonnegative", "--out", str(tmp_path / "x.csv")]
        )
        == 0
    )
    assert distance(solution(visitor.download("Solution"))[1:], solution(tmp_path / "x.csv")[1:]) < 1e-6
    assert "secret" not in visit("your_data").page.content()
    visitor.click("Learn")
    visitor.click("Your data")
    assert "secret.CSV: 400 × 2" in visitor.text
    report = visitor.download("Report").rename(tmp_path / "report.html")
    visitor.page.goto(report.as_uri())
    visitor.page.locator(".scatterlayer .trace").first.wait_for(state="attached")
    assert "secret.CSV" in visitor.page.inner_text("body")


def test_unclear_columns_are_guessed_and_a_choice_is_remembered(visit, tmp_path):
    visitor, s = visit("your_data?mu=3"), np.linspace(0, 2, 100)
    slow, fast = (rc.add_noise(np.exp(-s / time), 0.01, seed=0) for time in (0.7, 0.2))
    np.savetxt(file := tmp_path / "wide.txt", np.c_[np.arange(100), s, slow, fast])
    visitor.upload("curve", file)
    assert "A guess: s is column 2 and b is column 3" in visitor.text
    visitor.page.get_by_role("combobox", name="Column of b", exact=True).click()
    visitor.page.get_by_role("option", name="4").click()
    assert "A guess" not in visitor.settle().text
    visitor.click("Learn")
    visitor.click("Your data")
    np.testing.assert_allclose(peaks(*visitor.curve("Solution", "Solution")), [0.2], rtol=0.1)


def test_a_broken_file_is_reported_as_plain_text(visit, tmp_path):
    visitor = visit("your_data")
    (file := tmp_path / "a_*b*_[x](y).csv").write_text("s,b\n1,2\n3,**www.a.org**<i>:+1:\n4,5\n")
    visitor.upload("curve", file)
    assert "a_*b*_[x](y).csv, row 3, column 2: '**www.a.org**<i>:+1:' is not a number" in visitor.text
    assert not visitor.page.get_by_test_id("stAlert").locator("a, strong, em, i").count()


def test_a_file_of_several_blocks_then_a_damaged_one_then_pasted_numbers(visit, tmp_path):
    visitor, s = visit("your_data"), np.linspace(0, 2, 60)
    rows = "".join(f"{u}\t{v}\n" for u, v in zip(s, rc.add_noise(np.exp(-s / 0.2), 0.01, seed=0), strict=True))
    (file := tmp_path / "export.ASC").write_text(f'Angle:\t90\n\n"Rate"\n1\t5\n2\t6\n3\t5\n\n"Decay"\n{rows}')
    visitor.upload("curve", file)
    assert "1: Rate (3 × 2, from row 4); 2: Decay (60 × 2" in visitor.text
    visitor.page.get_by_role("combobox", name="Which table is the curve?").click()
    visitor.page.get_by_role("option", name="Decay").click()
    assert "The curve as read" in visitor.settle().titles
    assert "▼ b" in visitor.text
    t, x = visitor.curve("Solution", "Solution")
    np.testing.assert_allclose(t[x.argmax()], 0.2, rtol=0.1)
    savemat(file := tmp_path / "damaged.mat", {"A": np.eye(3)})
    file.write_bytes(file.read_bytes().replace(b"\x09\x00\x00\x00\x48", b"\x99\x00\x00\x00\x48"))
    visitor.upload("curve", file)
    assert "damaged.mat cannot be read" in visitor.text
    visitor.open("your_data").click("Or paste the numbers")
    visitor.page.get_by_role("textbox", name="Columns copied").fill("01/02/2025\t1\n01/03/2025\t2\n01/04/2025\t3\n")
    visitor.page.keyboard.press("Control+Enter")
    assert "(Dates, in the sidebar)" in visitor.settle().text
    assert visitor.widget("data-dates").is_visible()


def test_worked_examples_bring_their_second_channel_width_or_response(visit):
    visitor = visit("your_data?kernel=integral")
    for kernel in ("Maxwell", "Gaussian", "Measured blur", "Integral"):
        visitor.choose("data-kernel", kernel)
        assert "Residual" in visitor.titles
    t, x = visitor.curve("Solution", "Solution")
    assert distance(x, np.cos(t)) < 0.15


@pytest.mark.tour
def test_matrices_with_a_choice_of_variable(visit, tmp_path):
    visitor = visit("your_data?input=matrices&order=2")
    assert "Error against the known x" in visitor.text
    problem = rc.problems.heat(40)
    b = rc.add_noise(problem.b, 1e-3, seed=0)
    savemat(file := tmp_path / "p.mat", {"K": problem.A, "b": b})
    visitor.upload("b", file)
    assert "A is still missing" in visitor.text
    visitor.upload("A", file)
    assert "holds several tables" in visitor.text
    visitor.page.get_by_role("combobox", name="Which table is A?").click()
    visitor.page.get_by_role("option", name="K").click()
    assert (
        distance(visitor.settle().curve("Solution", "Solution")[1], rc.solve(problem.A, b, rc.derivative(40, 2)).x)
        < 1e-6
    )


def test_what_was_set_by_hand_does_not_pass_to_the_next_upload(visit, tmp_path):
    visitor, s = visit("your_data?points=60"), np.linspace(0, 2, 100)
    for seed in range(3):
        visitor.hold("mu", 0.3)
        visitor.let_go()
        visitor.brush("Data and fit", 0.2, 0.8)
        assert all(name in visitor.page.url for name in ("mu=", "s_min="))
        np.savetxt(file := tmp_path / f"{seed}.txt", np.c_[s, rc.add_noise(np.exp(-s / 0.2), 0.01, seed=seed)])
        visitor.upload("curve", file)
        assert visitor.page.url.endswith("your_data?points=60")
