"""Adding a null vector of L to x changes no choice, no stopping test and no warning."""

import re

import numpy as np
import pytest

import regcore as rc
from regcore.measurements.inversion import get_fit
from regcore.problems.own import UserMatrix
from regcore.studies import comparison
from regcore.studies.cache import Cache
from regcore.studies.lab import Lab
from regcore.studies.setup import suited_to_matrix
from tests.oracles import distance


def spots(n, order, seed, noise=1e-4):
    """A blur, two narrow spots, their data, L, and a large random null vector of L."""
    rng, t = np.random.default_rng(seed), np.linspace(0, 1, n)
    A = np.exp(-np.abs(np.subtract.outer(t, t)) / 0.03) / (0.06 * n)
    x = sum(np.exp(-(((t - centre) * n / 4) ** 2)) for centre in rng.uniform(0.2, 0.8, 2))
    background = np.polyval(10 ** rng.uniform(2, 4, order), t)
    return A, x, A @ x + noise * rng.standard_normal(n), rc.derivative(n, order), background


def wording(warnings):
    """Rounding may tip the last digit of a percentage."""
    return [re.sub(r"\d+%", "%", text) for text in warnings]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("n", "options"),
    [
        (600, {}),
        (150, {"method": "krylov"}),
        (150, {"method": "rsvd", "samples": 20}),
        (150, {"method": "rgsvd", "samples": 20, "augment": "null"}),
        (150, {"method": "cgsvd", "mu": 1e-9}),
        (150, {"rule": "lcurve"}),
        (150, {"filter": "truncated", "rule": "gcv"}),
        (150, {"filter": "damped", "method": "rsvd"}),
        (150, {"x0": 0.5}),
        (80, {"norm": 1}),
    ],
)
def test_a_background_only_adds_itself(n, options, seed):
    A, _, b, L, background = spots(n, 1 + seed, seed)
    plain, lifted = (rc.solve(A, data, L, **options) for data in (b, b + A @ background))
    assert (lifted.method, lifted.samples, lifted.k) == (plain.method, plain.samples, plain.k)
    assert (lifted.mu or 0) == pytest.approx(plain.mu or 0, rel=1e-3)
    assert distance(lifted.x - background, plain.x) < 1e-3
    assert wording(lifted.warnings) == wording(plain.warnings)


@pytest.mark.parametrize("level", [0, 20, 293, 1e5])
def test_plain_rgsvd_is_not_silenced(level):
    A, x, b, L, _ = spots(300, 1, 0)
    found = rc.solve(A, b + A.sum(axis=1) * level, L, method="rgsvd", samples=30)
    assert distance(found.x - level, x) > 0.2
    assert "sketch" in found.warnings[0]


@pytest.mark.parametrize("method", ["rgsvd", "rsvd", "csvd", "krylov"])
@pytest.mark.parametrize("seed", range(5))
def test_a_solution_that_is_all_background_is_no_fault(method, seed):
    line = rc.problems.foxgood(200)
    found = rc.solve(line.A, rc.add_noise(line.b, 1e-4, seed=seed), rc.derivative(200, 2), method=method)
    assert distance(found.x, line.x) < 1e-2
    assert all("null space" in text and "sketch" not in text for text in found.warnings)


@pytest.mark.parametrize("options", [{"norm": 1}, {"norm": 1, "nonnegative": True}, {"nonnegative": True}])
def test_iterations_on_an_image_do_not_see_its_level(options):
    photo, G = rc.problems.blur(56, width=1.2), rc.gradient((56, 56))
    b = rc.add_noise(photo.b, 0.01, seed=0)
    low, high = (rc.solve(photo.A, b + level, G, mu=0.05, **options) for level in (2, 1e5))
    assert distance(high.x - 1e5, low.x - 2) < 1e-3
    assert wording(high.warnings) == wording(low.warnings)


def test_interior_points_do_not_see_a_level():
    A, _, b, _, background = spots(60, 1, 0)
    L = rc.derivative(60, 1, boundary="periodic")
    plain, lifted = (rc.solve(A, data, L, norm=1) for data in (b, b + A @ background))
    assert (lifted.method, lifted.mu) == ("interior-point", plain.mu)
    assert distance(lifted.x - background, plain.x) < 1e-4


def test_a_measurement_keeps_its_outliers_and_its_band():
    s = np.linspace(0, 10, 200)
    b = np.exp(-((s - 5) ** 2)) + 1e-3 * np.random.default_rng(0).standard_normal(200) + 0.03 * (np.arange(200) == 40)
    options = {"width": 0.3, "points": 100, "t_min": -3, "t_max": 13}
    plain, lifted = (rc.invert_curve(s, b + level, "gaussian", **options) for level in (0, 293))
    assert plain.outliers.tolist() == lifted.outliers.tolist() == [40]
    assert wording(lifted.warnings) == wording(plain.warnings)
    np.testing.assert_allclose(*(np.ptp(get_fit(found).band, axis=0) for found in (plain, lifted)), rtol=1e-3)


def test_compare_is_not_flattered():
    A, _, b, L, background = spots(150, 1, 0)

    def gaps(data):
        setup = suited_to_matrix(UserMatrix("spots", A, data, L=L))
        results = comparison.with_gaps([step.compute() for step in comparison.sweep_samples(Lab(Cache(0)), setup)])
        return [result.gap for result in results if result.method == "rsvd"]

    plain = gaps(b)
    assert min(plain) > comparison.MATCH
    assert gaps(b + A @ background) == pytest.approx(plain, rel=1e-3)


@pytest.mark.parametrize("level", [0, 293])
def test_nor_does_a_level_hide_the_faults_of_such_a_solution(level):
    line, L = rc.problems.foxgood(200), rc.derivative(200, 2)
    b = rc.add_noise(line.b, 1e-3, seed=1) + level * line.A.sum(axis=1)
    assert "amplified noise" in rc.solve(line.A, b, L, mu=1e-3).warnings[0]
    assert "sketch" in rc.solve(line.A, b, L, method="rgsvd", samples=2).warnings[0]
