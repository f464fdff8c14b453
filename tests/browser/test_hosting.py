import numpy as np

import regcore as rc
from tests.browser.harness import seconds_until_idle


def test_a_long_solve_shows_progress_lets_others_by_and_stops_when_its_tab_closes(visit, served, tmp_path):
    problem, (address, process) = rc.problems.heat(1500), served
    np.savez(file := tmp_path / "large.npz", A=problem.A, b=rc.add_noise(problem.b - 0.01, 1e-3, seed=0))
    busy = visit("your_data?input=matrices&order=1&nonnegative=1&norm=1")
    busy.upload("A", file)
    busy.widget("b").locator("input[type=file]").set_input_files(file)
    progress = busy.widget("progress").get_by_text("Solving")
    progress.wait_for()
    other = visit("?n=200")
    assert [row[0] for row in other.table[1:]] == ["CGSVD", "RGSVD"]
    assert progress.is_visible()
    busy.page.goto(f"{address}/_stcore/health")
    # Left to run, this solve would take many minutes.
    assert seconds_until_idle(process) is not None
