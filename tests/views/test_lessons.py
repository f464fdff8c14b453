"""Each lesson's claims, at its default settings."""

import json

import numpy as np
import pytest

from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.ui.board.packing import pack_chart
from regcore.ui.views.lessons import LESSONS

LAB = Lab()


def compose(name, **changes):
    lesson = LESSONS[name]
    return lesson.compose(LAB, **{key: control.default for key, control in lesson.CONTROLS.items()} | changes)


def test_noise_too_small_to_see_destroys_the_naive_solution():
    facts = compose("naive").facts
    assert facts["error"] > 10
    assert facts["noiseless error"] < 1e-4
    assert facts["tolerable"] <= 1e-9


def test_patterns_oscillate_and_the_error_falls_then_rises():
    assert [compose("svd", k=k).facts["sign changes"] for k in range(1, 12)] == list(range(11))
    facts = compose("svd").facts
    assert 3 * facts["best error"] < min(facts["error"], facts["later"])


@pytest.mark.parametrize("filter", ["tikhonov", "truncated"])
def test_bias_grows_and_noise_shrinks_and_they_cross_near_the_best_mu(filter):
    facts = compose("filtering", filter=filter).facts
    split = facts["split"]
    assert np.all(np.diff(split.bias) >= 0)
    assert np.all(np.diff(split.noise) <= 0)
    assert abs(np.argmax(split.bias > split.noise) - facts["best"]) <= 2


def test_plain_gcv_fails_on_the_draw_shown_and_always_by_too_small_a_mu():
    lesson = compose("choosing-mu")
    assert lesson.facts["draw"] in lesson.facts["bad"]
    assert lesson.facts["failures"]["gcv"] > 10 > 5 * lesson.facts["failures"]["robust-gcv"]
    for draw in lesson.facts["bad"]:
        setup = compose("choosing-mu", draw=draw).setup
        plain = LAB.run(setup, "csvd")
        assert plain.solution.mu < LAB.prepare(setup, "csvd").factors.solve(plain.b).mu / 3


def test_only_first_differences_work_on_i_laplace():
    facts = compose("choosing-l").facts
    assert facts["hopeless"] > 0.5
    assert facts["d1"] < 0.03 < 0.1 < facts["d2"]


def test_a_small_sketch_captures_the_leading_patterns():
    facts = compose("randomization").facts
    sketch = facts["sketch"]
    assert facts["gap"] < 0.01
    assert facts["enough"] <= 20
    assert sketch.captured[:8].min() > 0.999
    np.testing.assert_allclose(sketch.values[:8], sketch.exact_values[:8], rtol=1e-3)
    assert np.all(sketch.values <= sketch.exact_values[:12] * (1 + 1e-9))


def test_each_trouble_has_its_own_remedy():
    facts = compose("sketch-failures").facts
    assert facts["warned"]
    assert {key for key, gap in facts["gaps"].items() if gap < 0.1} == {
        ("decay", "larger"),
        ("subspace", "transform"),
        ("wide", "transform"),
    }


def test_the_misfit_only_falls_while_the_error_falls_and_rises():
    facts = compose("stopping-early").facts
    errors = facts["errors"]
    assert np.all(np.diff(facts["misfits"]) < 0)
    assert 3 * errors.min() < min(errors[0], errors[-1])
    assert facts["by rule"] < 1.3 * errors.min()


def test_each_belief_wins_where_it_is_true():
    errors = compose("beliefs").facts["errors"]
    winners = {truth: min(own, key=own.get) for truth, own in errors.items()}
    assert (winners["oscillation"], winners["step"]) == ("Smooth", "Blocky")
    assert max(errors["spikes"]["Sparse"], errors["spikes"]["Positive"]) < errors["spikes"]["Smooth"] / 2


def test_singular_values_fall_faster_for_a_smoother_kernel():
    jump, kink, smooth, narrow = (
        compose("your-kernel", kernel=kernel).facts
        for kernel in ("t < s", "exp(-|s-t|)", "exp(-(s-t)^2)", "exp(-100(s-t)^2)")
    )
    for facts, power in ((jump, 1), (kink, 2)):
        assert np.log2(facts["sigma"][14] / facts["sigma"][29]) == pytest.approx(power, abs=0.15)
    assert len(smooth["sigma"]) < 15 < len(narrow["sigma"]) < 60
    assert smooth["error"] > 10 * kink["error"]


def test_total_variation_does_not_help_on_wing():
    setup = Setup(problem="wing", n=200, penalty="d1", rule=None)
    assert LAB.run(setup, "norm1").error > 0.9 * LAB.run(setup, "cgsvd").error


@pytest.mark.parametrize("name", LESSONS)
def test_every_position_of_every_control_can_be_drawn(name):
    for key, control in LESSONS[name].CONTROLS.items():
        for value in control.labels:
            charts = [chart for row in compose(name, **{key: value}).rows for chart in row.charts]
            assert json.dumps([pack_chart(chart) for chart in charts], allow_nan=False)


def test_l_follows_the_detail_and_no_l_suits_a_volume():
    facts = compose("survey").facts
    assert facts["counts"]["finer"] < 1.3 * facts["counts"]["sheet"]
    assert max(facts["gaps"]["sheet"], facts["gaps"]["finer"]) < 0.02 < 0.2 < facts["gaps"]["volume"]
    assert facts["error"] > 0.5


def test_only_transforming_first_cures_a_wide_matrix():
    gaps = {remedy: gap for (case, remedy), gap in compose("sketch-failures").facts["gaps"].items() if case == "wide"}
    assert gaps.pop("transform") < 0.05 < 0.15 < min(gaps.values())
