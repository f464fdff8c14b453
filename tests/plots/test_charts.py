import io
import json
from dataclasses import replace

import numpy as np
import pytest

import regcore as rc
from regcore import plots
from regcore._util import formats
from regcore.core.families.filters import FILTERS
from regcore.core.solving.rules import RULES
from regcore.plots.chart import thin
from regcore.plots.parameters import choice_charts, error_chart
from regcore.plots.scene import Scene
from regcore.plots.solutions import fit_chart, solution_chart
from regcore.plots.spectra import filter_chart, picard_chart, spectrum_chart
from regcore.problems.shapes import SHAPES, Shape
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup, default_setup
from regcore.ui.board.packing import pack_chart
from regcore.ui.reports.exports import curves_csv, script
from tests.oracles import distance, stacked

LAB = Lab()


def make_scene(setup, methods=("cgsvd", "rgsvd")):
    runs = [LAB.run(setup, method) for method in methods]
    noise_norm = setup.noise * np.linalg.norm(runs[0].problem.b)
    return Scene([run.solution for run in runs], rule=setup.rule, noise_norm=noise_norm, live=True), runs[0]


def all_charts(scene, problem):
    over_t = [solution_chart(scene, problem.t, problem.x), fit_chart(scene, problem.s), error_chart(scene, problem.x)]
    return [*over_t, *choice_charts(scene), spectrum_chart(scene), picard_chart(scene), filter_chart(scene)]


@pytest.mark.parametrize("filter", FILTERS)
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("change", [{}, {"noise": 0.0}, {"parameter": 0}, {"samples": 1}, {"n": 8, "parameter": 500}])
def test_every_chart_can_be_drawn_at_the_edges(filter, rule, change):
    scene, run = make_scene(replace(Setup(n=40, filter=filter, rule=rule), **change))
    for chart in all_charts(scene, run.problem):
        assert json.dumps(pack_chart(chart), allow_nan=False)
        assert all(len(rows) == len(scene.stops) for trace in chart.traces for rows in trace.get("steps", {}).values())


def test_every_chart_is_a_valid_plotly_figure():
    scene, run = make_scene(Setup(n=40, rule="discrepancy"))
    assert all(chart.figure().data for chart in all_charts(scene, run.problem))
    for draw in (plots.solution, plots.gcv, plots.lcurve, plots.spectrum, plots.picard):
        assert draw(run.solution).data


def test_frames_and_marks_are_those_of_their_stop():
    scene, run = make_scene(Setup(n=40), ["cgsvd"])
    A, L, stop = run.problem.A, rc.derivative(40, 2).toarray(), 55
    x = stacked(A, L, run.b, scene.stops[stop])
    assert distance(solution_chart(scene, run.problem.t, None).traces[0]["steps"]["y"][stop], x) < 1e-8
    mark = next(trace["steps"] for trace in choice_charts(scene)[1].traces if "steps" in trace)
    np.testing.assert_allclose(
        [mark["x"][stop, 0], mark["y"][stop, 0]], [np.linalg.norm(A @ x - run.b), np.linalg.norm(L @ x)]
    )


def test_thinning_keeps_peaks_and_ends():
    t = np.arange(100_003.0)
    y = np.sin(t / 5000)
    y[[17, 50_001, 100_001]] = 9, -9, 7
    x, kept = thin(t, y)
    assert len(x) <= 2002
    assert {0, 17, 50_001, 100_001, 100_002} <= set(x)
    np.testing.assert_array_equal(kept, y[x.astype(int)])


@pytest.mark.parametrize(
    "setup",
    [
        Setup(n=50, rule="discrepancy", penalty="d1-periodic", draw=3, power=1),
        replace(default_setup("i_laplace", 50, example=2), filter="truncated", parameter=40),
        Setup(n=50, samples=4, priors="degree2", noise_kind="outliers", truth=SHAPES["spikes"]),
        replace(default_setup("i_laplace", 50), priors="shape", rule="discrepancy", truth=Shape("", (0, 2.5, -1, 0.5))),
        replace(default_setup("parallax", 50), noise=0.01, rule="discrepancy", truth=SHAPES["oscillation"]),
        replace(default_setup("parallax", 50), penalty="sobolev", filter="damped", parameter=0.5),
    ],
)
def test_the_script_and_the_csv_give_the_numbers_on_screen(setup):
    scene, run = make_scene(setup)
    names = {}
    exec(script(setup, {method: LAB.run(setup, method) for method in ("cgsvd", "rgsvd")}), names)
    table = np.genfromtxt(io.StringIO(curves_csv(scene, run.problem)), delimiter=",", names=True)
    for item in scene.shown:
        np.testing.assert_allclose(names[item.solution.method].x, item.solution.x, rtol=1e-9)
        np.testing.assert_array_equal(table[f"x_{item.solution.method}"][:50], item.solution.x)


def test_numbers_read_well():
    values = (0.3341, 2.591e-4, 1e-4, 9999.9, -12.34, 8, None)
    assert [formats.number(value) for value in values] == ["0.334", "2.59×10⁻⁴", "10⁻⁴", "10⁴", "−12.3", "8", "–"]
    assert [formats.percent(0.02456), formats.percent(250.4, 2), formats.duration(0.0183)] == [
        "2.46%",
        "25,000%",
        "18 ms",
    ]


@pytest.mark.parametrize(
    ("method", "change"),
    [
        ("krylov", {}),
        ("krylov", {"filter": "cgls", "parameter": 3}),
        ("nonnegative", {"nonnegative": True}),
        ("nonnegative", {"nonnegative": True, "parameter": 0}),
        ("norm1", {"norm": 1, "penalty": "d1", "noise": 0.0}),
        ("norm1", {"norm": 1, "nonnegative": True, "rule": "lcurve"}),
    ],
)
def test_the_iterative_families_have_their_own_curves_and_script(method, change):
    setup, names = replace(Setup(n=40, problem="heat", rule=None), **change), {}
    scene, run = make_scene(setup, [method])
    for chart in all_charts(scene, run.problem):
        assert json.dumps(pack_chart(chart), allow_nan=False)
    x = scene.frames(scene.shown[0])[3]
    mark = next(trace["steps"] for trace in choice_charts(scene)[1].traces if "steps" in trace)
    assert mark["x"][3, 0] == pytest.approx(np.linalg.norm(run.problem.A @ x - run.b), rel=1e-5)
    exec(script(setup, {method: LAB.run(setup, method)}), names)
    np.testing.assert_allclose(names[method].x, run.solution.x, atol=1e-9)
