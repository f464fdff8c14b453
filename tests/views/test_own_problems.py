from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import regcore as rc
from regcore.io.files.readers import read_table
from regcore.measurements import examples
from regcore.measurements.analysis import analyse_curve
from regcore.measurements.tables.columns import read_curve
from regcore.problems.own import EXAMPLES, UserFormula, UserMatrix
from regcore.studies import comparison
from regcore.studies.lab import Lab
from regcore.ui.board.frames import pack_frames
from regcore.ui.board.message import board_message
from regcore.ui.reports.exports import ARRAYS_FILE, arrays_file, script
from regcore.ui.views import compare
from regcore.ui.views.data.handover import for_explore
from regcore.ui.views.explore.board import make_board
from regcore.ui.views.explore.content import State
from regcore.ui.views.explore.pins import Pin
from regcore.ui.views.links.experiment import formula_values, make_query, make_setup, suited_to
from regcore.ui.views.links.explore import PARAMETERS
from regcore.ui.views.links.pins import DEFAULTS, PINS_FIELD, parse_pin, pin_text
from regcore.ui.views.readouts import make_scene
from regcore.ui.views.verdict import write_verdict
from tests.oracles import distance, stacked

LAB = Lab()
S, T = np.linspace(0, 1, 70), np.linspace(0, 1, 40)
TALL = np.exp(-((S[:, None] - T) ** 2) / 0.02) / 40
B = rc.add_noise(TALL @ np.sin(3 * T), 1e-3, seed=0)
MATRICES = [
    UserMatrix("tall", TALL),
    UserMatrix("wide", TALL.T.copy(), x=S**2),
    UserMatrix("measured", TALL, b=B, L=np.diff(np.eye(40), axis=0)),
    UserMatrix("sparse", sparse.csr_array(TALL * (TALL > 1e-3)), b=B, x=np.sin(3 * T), L=sparse.eye_array(40).tocsr()),
]


def setup_for(query, user_matrix=None):
    parameters = suited_to(PARAMETERS, user_matrix) if user_matrix else PARAMETERS
    chosen, ignored = parameters.read(query)
    assert not ignored
    return make_setup(parameters.values(chosen), user_matrix)


def board_for(setup, view="overview"):
    runs = {method: LAB.run(setup, method) for method in ("cgsvd", "rgsvd")}
    state = State(setup, tuple(runs), view, 1, 50, (), None)
    return make_board(LAB, state, runs, make_scene(setup, runs, live=True)), runs


def assert_script_agrees(setup):
    runs = board_for(setup)[1]
    exec(script(setup, runs), names := {})
    assert distance(names["cgsvd"].x, runs["cgsvd"].solution.x) < 1e-8


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_travels_in_its_link_and_its_script(name):
    typed, value = EXAMPLES[name]
    setup = setup_for({"problem": "formula", "n": "60", "value": str(value)} | formula_values(typed))
    assert setup.own == typed
    assert setup_for(make_query(setup, ("cgsvd",))) == setup
    assert LAB.run(setup, "cgsvd").error < 0.1
    assert_script_agrees(setup)


def test_a_letter_gets_a_slider_whose_stops_are_other_problems():
    setup = setup_for({"problem": "formula", "n": "40"})
    [slider] = [slider for slider in board_for(setup)[0].sliders if slider.name == "value"]
    assert (slider.symbol, slider.stops[slider.position]) == ("d", 0.25)
    shown = slider.track.content(0.5).rows[0].charts[0].traces[1]["y"]
    problem = rc.problems.formula(40, "0.5/(0.25+(s-t)^2)^1.5", x=UserFormula.x)
    assert distance(shown, rc.solve(problem.A, rc.add_noise(problem.b, 1e-4, seed=0), rc.derivative(40, 2)).x) < 1e-5
    for value in ("0.01", "7"):
        moved = board_for(setup_for({"problem": "formula", "n": "40", "value": value}))[0]
        assert slider.token in [other.token for other in moved.sliders]


def test_a_pin_keeps_a_formula_with_commas():
    values = PARAMETERS.values({"problem": "formula", "kernel": "min(s, t)", "t_range": "0; 2", "n": 30})
    [text] = PINS_FIELD.parse(pin_text(values, "cgsvd"))
    pinned = make_setup(DEFAULTS | parse_pin(text)[1] | {"problem": "formula"})
    assert pinned == make_setup(values)
    label = Pin(text, comparison.run_method(LAB, pinned, "cgsvd")).label(replace(pinned, own=UserFormula(t="0; 2")))
    assert label == "CGSVD, K = min(s, t)"


@pytest.mark.parametrize("name", ["kernel", "x_formula", "s_range", "t_range"])
def test_a_link_with_a_bad_formula_falls_back(name):
    for text in ("__import__('os')", "(" * 2000, "1 to 0", ""):
        assert PARAMETERS.read({name: text}) == ({}, [name])


@pytest.mark.parametrize("user_matrix", MATRICES, ids=lambda own: own.key)
def test_a_matrix_has_every_slider_its_script_and_every_study_that_makes_sense(user_matrix, tmp_path, monkeypatch):
    setup = setup_for({"problem": "matrix", "l": "15"}, user_matrix)
    board, runs = board_for(setup, "details")
    run, L = runs["cgsvd"], np.eye(setup.n) if user_matrix.L is None else sparse.csr_array(user_matrix.L).toarray()
    assert (
        distance(run.solution.x, stacked(sparse.csr_array(user_matrix.A).toarray(), L, run.b, run.solution.mu)) < 1e-7
    )
    assert (run.error is None) == (user_matrix.key == "measured")
    assert user_matrix.b is None or np.array_equal(run.b, user_matrix.b)
    assert board_message(board)
    assert all(pack_frames(slider) for slider in board.sliders if slider.name in ("noise", "l"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / ARRAYS_FILE).write_bytes(arrays_file(user_matrix))
    assert_script_agrees(setup)
    setup = replace(setup, noise=1e-3)
    studies = {name: study for name, study in compare.STUDIES.items() if not study.obstacle(setup)}
    assert len(studies) == (4 if run.error is None else 7)
    for name, study in studies.items():
        steps = study.steps(LAB, setup, *[10] * study.takes_count)
        assert study.answer([step.compute() for step in (steps[:2] if name == "sketches" else steps)]).content.rows


def test_limits_follow_from_the_size_of_a_matrix():
    setup = setup_for({"problem": "matrix"}, UserMatrix("large", sparse.eye_array(30_000, 20_000).tocsr()))
    assert "Krylov and the sketches go further" in setup.refusal("cgsvd")
    assert not setup.refusal("rgsvd")
    assert "Lower l" in replace(setup, samples=1000).refusal("rgsvd")


def swept(setup):
    return comparison.with_gaps([step.compute() for step in comparison.sweep_samples(LAB, setup)])


def timed(results, **seconds):
    return [replace(result, seconds=seconds.get(result.method, 1.0)) for result in results]


def test_the_study_of_l_ends_in_one_sentence():
    easy = swept(setup_for({"problem": "matrix"}, MATRICES[2]))
    l, L = comparison.smallest_match(easy, "rgsvd").setup.samples, MATRICES[2].L
    assert distance(rc.solve(TALL, B, L, method="rgsvd", samples=l).x, rc.solve(TALL, B, L).x) <= 0.01
    assert write_verdict(timed(easy, cgsvd=4)) == (
        f"RGSVD comes within 1% of CGSVD from **l = {l}**, where it is **4.0 times as fast**."
    )
    assert write_verdict(timed(easy)).endswith("is no faster, so use CGSVD.")
    rng = np.random.default_rng(0)
    flat = swept(setup_for({"problem": "matrix"}, UserMatrix("flat", rng.standard_normal((200, 120)))))
    assert write_verdict(timed(flat)) == "No sketch up to l = 50 comes within 1% of CGSVD here, so use **CGSVD**."
    assert "use **Krylov**" in write_verdict(timed(flat, krylov=0.1))
    assert "but RSVD gets there" in write_verdict(
        swept(setup_for({"problem": "i_laplace", "example": "2", "n": "100", "augment": "0"}))
    )


@pytest.mark.parametrize("kernel", ["exponential", "impedance", "integral"])
def test_the_problem_of_your_data_has_the_same_solution_in_explore(kernel):
    table = read_table(examples.curve(kernel))
    curve = read_curve(table, [1, 2], 3 if kernel == "impedance" else None)
    analysis = analyse_curve(curve, kernel, mu=0.05, points=40, nonnegative=kernel != "integral")
    user_matrix, query = for_explore(analysis)
    setup = setup_for(query | {"mu": "0.05"}, user_matrix)
    run = LAB.run(setup, setup.variant or "cgsvd")
    assert distance(run.solution.x, analysis.result.x) < 1e-6
    np.testing.assert_array_equal(run.problem.t, analysis.result.t)
