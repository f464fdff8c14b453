import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import regcore as rc
from regcore.core.factorizations.methods import BUILDERS, METHODS
from regcore.core.families.filters import FILTERS
from regcore.core.solving.rules import RULES
from regcore.problems.catalogue import PROBLEMS
from regcore.problems.shapes import SHAPES
from regcore.studies import comparison
from regcore.studies.lab import Lab
from regcore.studies.reproduction import findings, reproduction_steps
from regcore.studies.setup import Setup, default_setup
from regcore.studies.trials import by_rule, trial_steps, trials
from tests.oracles import distance, stacked


def results(steps):
    return [step.compute() for step in steps]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_combination_gives_a_result_or_an_explanation(problem):
    lab, base = Lab(), replace(default_setup(problem, 8 if PROBLEMS[problem].grid else 33), samples=12)
    for penalty, method, filter, rule in itertools.product(base.penalties, BUILDERS, FILTERS, RULES):
        if filter == "cgls" and (penalty not in ("identity", "d2", "gradient") or method == "csvd"):
            continue
        setup = replace(base, penalty=penalty, filter=filter, rule=rule)
        if (problem, rule) == ("parallax", "discrepancy"):
            with pytest.raises(ValueError, match="size of the noise"):
                lab.run(setup, method)
            continue
        run = lab.run(setup, method)
        residual = np.linalg.norm(run.problem.A @ run.solution.x - run.b)
        rounding = 1e-13 * np.linalg.norm(run.problem.A) * np.linalg.norm(run.solution.x)
        assert run.solution.residual_norm == pytest.approx(residual, rel=1e-4, abs=rounding), setup
        assert (run.error is None) == (problem in ("ursell", "parallax"))
        assert all(warning.endswith(".") for warning in run.solution.warnings)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_penalty_works_with_every_iteration(problem):
    lab, base = Lab(), default_setup(problem, 8 if PROBLEMS[problem].grid else 24)
    cases = [({}, "krylov"), ({"filter": "cgls"}, "krylov"), ({"nonnegative": True}, "nonnegative"), ({}, "norm1")]
    for penalty, (changes, method) in itertools.product(base.penalties, cases):
        run = lab.run(replace(base, penalty=penalty, rule=None, **changes), method)
        residual = np.linalg.norm(run.problem.A @ run.solution.x - run.b)
        rounding = 1e-13 * np.linalg.norm(run.problem.A) * np.linalg.norm(run.solution.x)
        assert run.solution.residual_norm == pytest.approx(residual, rel=1e-4, abs=rounding), (penalty, method)
        assert all(warning.endswith(".") for warning in run.solution.warnings)


@pytest.mark.parametrize(("method", "power"), [("rgsvd", 0), ("rsvd", 1), ("krylov", 0)])
def test_the_passes_that_are_reported_are_those_that_are_made(method, power):
    problem, made = rc.problems.heat(90), []

    def counted(matrix):
        return lambda X: made.append(1) or matrix @ X

    A = LinearOperator((90, 90), None, matmat=counted(problem.A), rmatmat=counted(problem.A.T), dtype=float)
    rc.solve(A, rc.add_noise(problem.b, 1e-4, seed=0), rc.derivative(90, 2), method=method, power_iterations=power)
    # The test of the transpose.
    del made[:2]
    assert comparison.run_method(Lab(), Setup(problem="heat", n=90, power=power), method, check=True).passes == len(
        made
    )


def test_the_comparison_measures_each_sketch_against_the_exact_solution_at_its_mu():
    problem, L = rc.problems.heat(80), rc.derivative(80, 2).toarray()
    b = rc.add_noise(problem.b, 1e-4, seed=0)
    found = {r.method: r for r in results(comparison.all_methods(Lab(), Setup(problem="heat", n=80, samples=20)))}
    assert set(found) == {*METHODS, "baseline"}
    for method in ("rgsvd", "rsvd"):
        exact = stacked(problem.A, L, b, found[method].parameter)
        line = np.polyval(np.polyfit(problem.t, exact, 1), problem.t)
        assert found[method].gap == pytest.approx(distance(found[method].x - line, exact - line))


def test_truncated_rgsvd_is_compared_with_as_many_components():
    found = results(comparison.all_methods(Lab(), Setup(n=200, filter="truncated")))
    assert [r.gap < 1e-3 for r in found if r.gap is not None] == [True] * 3


def test_the_smallest_matching_l():
    found = comparison.with_gaps(results(comparison.sweep_samples(Lab(), Setup(n=100))))
    match = comparison.smallest_match(found, "rgsvd").setup.samples
    gaps = {r.setup.samples: distance(r.x, found[0].x) for r in found if r.method == "rgsvd"}
    assert max(gap for l, gap in gaps.items() if l >= match) <= 0.01 < gaps[max(l for l in gaps if l < match)]


def test_trials_equal_separate_solves():
    problem, L = rc.problems.shaw(50), rc.derivative(50, 2)
    found = trials(Lab(), Setup(n=50, rule="lcurve"), "cgsvd", 6)
    for i in range(6):
        b = rc.add_noise(problem.b, 1e-4, seed=i)
        assert found.errors[i] == pytest.approx(
            distance(rc.solve(problem.A, b, L, rule="lcurve").x, problem.x), rel=1e-3
        )
        scan = min(distance(stacked(problem.A, L.toarray(), b, mu), problem.x) for mu in np.geomspace(1e-6, 1, 150))
        assert found.best[i] == pytest.approx(scan, rel=0.03)
    assert len(set(trials(Lab(), Setup(n=50, samples=6), "rgsvd", 5, "sketch").errors)) == 5


def test_the_paper_is_reproduced_on_shaw_and_not_on_i_laplace():
    shaw = results(reproduction_steps(Lab(), ["shaw"], [500]))
    assert [cell.verdict for cell in shaw] == ["reproduced"] * 3
    assert shaw[1].mu[1] == pytest.approx(shaw[1].published.mu, rel=0.2)
    _, cgsvd, rgsvd, rsvd = cells = results(reproduction_steps(Lab(), ["i_laplace-2"], [500]))
    assert (rgsvd.label, rsvd.label) == ("RGSVD, l = 150", "RSVD, l = 50")
    assert rsvd.error[1] == pytest.approx(cgsvd.error[1], rel=1e-3)
    assert "does not reproduce" in findings(cells)[0]


def test_sizes_beyond_the_limits_are_declined():
    with pytest.raises(ValueError, match="CGSVD stops at n = 4,000"):
        Lab().run(Setup(n=4001), "cgsvd")
    assert "gravity" in Setup(n=50_000).refusal("rsvd")
    assert not Setup(problem="gravity", n=100_000).refusal("rsvd")
    assert "Lower l" in Setup(problem="gravity", n=100_000, samples=1000).refusal("rsvd")


def test_a_shape_replaces_x_and_b_and_as_a_prior_gets_a_factorization_of_its_own():
    lab, base = Lab(), Setup(n=80, samples=5, noise=0, parameter=1e-9, priors="shape")
    for shape in SHAPES.values():
        run = lab.run(replace(base, truth=shape), "rgsvd")
        np.testing.assert_allclose(run.b, rc.problems.shaw(80).A @ run.problem.x)
        assert run.error < 1e-5
    ramp = lab.run(replace(base, truth=SHAPES["ramp"]), "cgsvd").problem.x
    np.testing.assert_allclose(ramp, np.clip(2 * np.linspace(0, 1, 80) - 0.5, 0, 1), atol=1e-12)


def test_methods_that_repeat_one_number_are_shown_once():
    groups = by_rule(results(trial_steps(Lab(), Setup(n=60), 10, "draw")))
    assert [result.method for result in groups["robust-gcv"]] == ["cgsvd"]
    groups = by_rule(results(trial_steps(Lab(), Setup(n=60, samples=4), 10, "draw")))
    assert [result.method for result in groups["robust-gcv"]] == ["cgsvd", "rgsvd", "rsvd"]
