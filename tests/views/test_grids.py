"""Explore and Compare on maps and volumes, and the study of l outside the app."""

import numpy as np
import pytest
from scipy import linalg

import regcore as rc
from regcore.cli import main
from regcore.plots.grids import GridView
from regcore.studies.distance_map import NOISES
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup, default_setup
from regcore.ui.board.message import board_message
from regcore.ui.board.parts import Board
from regcore.ui.reports.arrays import _make_setup
from regcore.ui.reports.exports import script
from regcore.ui.reports.links import export_link
from regcore.ui.views import compare
from regcore.ui.views.explore.board import make_board
from regcore.ui.views.explore.content import State
from regcore.ui.views.links import experiment, explore, pins
from regcore.ui.views.readouts import make_scene
from tests.oracles import distance, stacked

LAB, VOLUME = Lab(), rc.problems.gravity3d(8, layers=4)
G, B = rc.gradient((8, 8, 4), axes=(0, 1, 2)), rc.add_noise(VOLUME.b, 0.01, seed=0)


def explored(**query):
    values = explore.PARAMETERS.values(explore.PARAMETERS.read(query)[0])
    setup = experiment.make_setup(values)
    runs = {method: LAB.run(setup, method) for method in values["methods"]}
    state = State.from_link(values, setup, list(runs), (), None)
    return setup, runs, make_board(LAB, state, runs, make_scene(setup, runs, live=True))


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_volume_shows_a_layer_above_a_section(order):
    cells = np.arange(60.0).reshape(3, 4, 5)
    pixels = GridView((3, 4, 5), order, depth=75, row=100).pixels(cells.ravel(order))
    np.testing.assert_array_equal(pixels, np.vstack([cells[:, :, 3], cells[2].T]))


def test_pictures_share_one_scale_and_follow_the_sliders():
    _, runs, board = explored(problem="gravity2d", n="12", l="20", show="difference,data")
    exact, cgsvd, rgsvd, difference, data = (chart.traces[0] for chart in board.content.rows[0].charts)
    assert len({(trace["zmin"], trace["zmax"]) for trace in (exact, cgsvd, rgsvd)}) == 1
    np.testing.assert_array_equal(difference["z"].ravel(), runs["rgsvd"].solution.x - runs["cgsvd"].solution.x)
    np.testing.assert_array_equal(data["z"].ravel(), runs["cgsvd"].b)
    mu, *_, samples = board.sliders
    expected = stacked(runs["cgsvd"].problem.A, rc.gradient((12, 12)).toarray(), runs["cgsvd"].b, mu.stops[50])
    assert distance(cgsvd["steps"]["z"][50], expected) < 1e-8
    sharp, sketched = (chart.traces[0]["levels"] for chart in samples.track.content(144).rows[0].charts[1:3])
    assert np.abs(sharp - sketched.astype(int)).max() <= 1


@pytest.mark.parametrize(
    "link", [{"problem": "gravity2d", "L": "laplacian"}, {"problem": "gravity3d", "L": "d2", "x": "step"}]
)
def test_the_script_of_a_grid_repeats_its_numbers(link):
    setup, runs, _ = explored(n="10", **link)
    exec(script(setup, runs), names := {})
    assert distance(names["rgsvd"].x, runs["rgsvd"].solution.x) < 1e-9


def test_problems_keep_their_own_default_of_an_option_with_one_name():
    depths = [explore.PARAMETERS.values({"problem": name})["depth"] for name in ("gravity", "gravity2d")]
    assert depths == [0.25, 0.12]


def test_krylov_stands_in_where_cgsvd_cannot_go():
    accepted, refusals = LAB.sort_methods(default_setup("gravity2d", 100), ["cgsvd", "rgsvd"])
    assert accepted == ["krylov", "rgsvd"]
    assert "n = 63" in refusals["cgsvd"]
    assert "n = 128" in LAB.refusal(default_setup("gravity2d", 1000), "rsvd")


@pytest.mark.parametrize("study", compare.STUDIES)
def test_every_study_takes_a_volume(study):
    question, setup = compare.STUDIES[study], default_setup("gravity3d", 8, layers=3)
    steps = question.steps(LAB, setup, *[10] * question.takes_count)[
        : 6 if study in ("size", "sketches", "draws") else None
    ]
    answer = question.answer([step.compute() for step in steps])
    assert answer.records
    assert b"heatmap" in board_message(Board(answer.content)) or study not in ("methods", "map", "orders")


def test_a_cell_of_the_map_is_the_distance_of_the_two_solutions():
    problem, L = rc.problems.heat(60), rc.derivative(60, 1)
    columns = [step.compute() for step in compare.STUDIES["map"].steps(LAB, Setup(problem="heat", n=60, penalty="d1"))]
    cell = compare.open_cell(columns, "9_4")
    assert (cell.samples, cell.noise) == (15, NOISES[4])
    b = rc.add_noise(problem.b, cell.noise, seed=0)
    exact, sketched = (rc.solve(problem.A, b, L, method=method, samples=15).x for method in ("cgsvd", "rgsvd"))
    assert columns[9].gaps[4] == pytest.approx(distance(sketched - exact.mean(), exact - exact.mean()))
    assert compare.open_cell(columns, "99_0") is None


def test_compare_names_the_floor_of_a_wide_matrix():
    comparison, exact = rc.compare(VOLUME.A, B, G), rc.solve(VOLUME.A, B, G).x
    outside = np.linalg.norm(exact @ linalg.null_space(VOLUME.A)) / np.linalg.norm(exact - exact.mean())
    assert comparison.samples is None
    assert f"row space of A, which is {outside:.0%} away from CGSVD's x, but RSVD" in comparison.summary
    assert "misses even the background" in rc.compare(VOLUME.A, B + VOLUME.A.sum(axis=1), G).summary


def test_compare_says_what_makes_its_verdict_doubtful():
    volume = rc.problems.gravity3d(8, layers=5)
    comparison = rc.compare(volume, L=rc.gradient(volume.image_shape))
    assert any("axes=(0, 1, 2)" in warning for warning in comparison.warnings)
    assert "cannot be judged" in rc.compare(VOLUME.A, 0 * B).summary


def test_a_map_in_matlabs_order_is_flattened_by_columns():
    x, A = np.arange(24.0).reshape(4, 6), np.eye(24)
    for shape in (None, (4, 6)):
        own = _make_setup(A, None, rc.gradient((6, 4)), x, shape, "F").own
        assert (own.shape, list(own.x)) == ((4, 6), list(x.T.ravel()))
    with pytest.raises(ValueError, match=r"needs one for \(6, 4\)"):
        rc.explore(A, L=rc.gradient((4, 6)), shape=(4, 6), order="F")
    assert _make_setup(VOLUME, None, G, None, None, "F").order == "C"
    assert _make_setup(A, None, None, x.reshape(2, 2, 2, 3)).grid == ()


def test_a_pin_on_a_grid_leaves_out_the_grids_own_defaults():
    values = explore.PARAMETERS.values({"problem": "gravity2d", "l": 5, "noise": 1e-4})
    assert pins.pin_text(values, "rgsvd") == "rgsvd;noise:0.0001;l:5"
    assert pins.pinned_setup("rgsvd;noise:0.0001;l:5", values) == (experiment.make_setup(values), "rgsvd")


def test_a_link_names_the_values_that_suit_only_another_problem():
    query = {"problem": "gravity2d", "depth": "0.02", "L": "d1"}
    assert explore.PARAMETERS.read(query) == ({"problem": "gravity2d"}, ["depth", "L"])
    assert not explore.PARAMETERS.read(query | {"problem": "gravity"})[1]


def test_compare_finds_the_least_l_and_the_command_prints_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    problem = rc.problems.shaw(80)
    b = rc.add_noise(problem.b, 1e-4, seed=0)
    least = rc.compare(problem.A, b).samples
    assert distance(rc.solve(problem.A, b, method="rgsvd", samples=least).x, rc.solve(problem.A, b).x) < 0.01
    np.save("A.npy", problem.A), np.save("b.npy", b)
    assert main(["compare", "--matrix", "A.npy", "--data", "b.npy", "--report", "page.html"]) == 0
    assert f"from l = {least}," in capsys.readouterr().out
    assert f"l = {least}</strong>" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert main(["compare", "--matrix", "A.npy", "--data", "b.npy", "--report", "A.npy"]) == 2


@pytest.mark.parametrize(("link", "words"), [("/compare?n=40&study=map", "red line"), ("/paper", "Published error")])
def test_compare_and_paper_are_exported_by_link(link, words):
    assert words in export_link(link, print)


@pytest.mark.parametrize("shape", [(8, 8), (2, 2, 2, 32), 256, (1, 256)])
def test_a_shape_that_does_not_fit_is_refused(shape):
    with pytest.raises(ValueError, match="shape"):
        rc.explore(VOLUME.A, B, G, shape=shape)
