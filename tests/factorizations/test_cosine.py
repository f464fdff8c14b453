import numpy as np
import pytest

import regcore as rc
from tests.oracles import distance, stacked


@pytest.mark.parametrize("penalty", [None, rc.gradient, rc.laplacian])
@pytest.mark.parametrize("psf", ["gaussian", "defocus"])
@pytest.mark.parametrize("shape", [(11, 14), (8, 7, 3)])
def test_the_cosine_factorization_equals_cgsvd(shape, psf, penalty):
    problem = rc.problems.blur(image=np.random.default_rng(0).random(shape), psf=psf, width=1.5)
    L, b = penalty and penalty(shape), rc.add_noise(problem.b, 1e-2, seed=0)
    A = problem.A @ np.eye(len(b))
    fast, dense = rc.factorize(problem.A, L), rc.factorize(A, L, method="cgsvd")
    np.testing.assert_allclose(fast.gamma, dense.gamma, atol=1e-11 * dense.gamma[0])
    found, expected = fast.solve(b), dense.solve(b)
    assert found.mu == pytest.approx(expected.mu, rel=1e-5)
    assert distance(found.x, stacked(A, L.toarray() if L else np.eye(len(b)), b, found.mu)) < 1e-10
    assert found.residual_norm == pytest.approx(np.linalg.norm(A @ found.x - b))


@pytest.mark.parametrize("rule", ["robust-gcv", "gcv", "lcurve"])
def test_binning_a_long_spectrum_does_not_move_the_pick(rule, monkeypatch):
    problem = rc.problems.blur(100)
    factors, b = rc.factorize(problem.A, rc.gradient((100, 100))), rc.add_noise(problem.b, 1e-2, seed=0)
    binned = factors.solve(b, rule=rule).mu
    monkeypatch.setattr("regcore.core.families.paths.NODES", 10**6)
    assert binned == pytest.approx(factors.solve(b, rule=rule).mu, rel=2e-3)
