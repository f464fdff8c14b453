"""The solvers that work by products alone, against independent ones."""

import numpy as np
import pytest
from scipy import sparse
from scipy.signal import convolve2d
from scipy.sparse.linalg import aslinearoperator, spsolve

import regcore as rc
from regcore.core.minimizers import admm as splitting
from regcore.core.minimizers import conjugate_gradients as gradients
from regcore.core.operators.model import as_model
from regcore.core.solving.solution import move_solution
from tests.oracles import distance, nonnegative, total_variation
from tests.scenes import HOOK, card, convolution, matrix_of, noisy

SIDE = 10
G = rc.gradient((SIDE, SIDE))
BELL = np.exp(-0.5 * np.hypot.outer(*2 * [np.arange(-3, 4)]) ** 2 / 1.5**2) / 14


def any_model(rng, kind):
    """An operator of that kind, and its matrix."""
    shape = SIDE, SIDE
    if kind == "framed":
        psf = rng.random((3, 3))
        matrix = matrix_of(lambda x: convolve2d(x, psf / psf.sum(), "valid"), shape)
        return rc.problems.blur(image=np.ones(shape), psf=psf).A, matrix
    matrix = {
        "bell": lambda: matrix_of(lambda x: convolve2d(x, BELL, "same"), shape),
        "hook": lambda: matrix_of(lambda x: convolve2d(x, HOOK, "same"), shape),
        "scan": lambda: rc.problems.tomography(SIDE, angles=int(rng.integers(3, 9))).A.toarray() / 4,
        "mask": lambda: np.eye(SIDE**2)[rng.random(SIDE**2) < 0.5],
    }[kind]()
    return aslinearoperator(matrix), matrix


@pytest.mark.parametrize("kind", ["bell", "hook", "scan", "mask", "framed"])
@pytest.mark.parametrize("seed", range(4))
def test_total_variation_reaches_the_minimum_for_any_operator_and_mu(kind, seed):
    rng = np.random.default_rng([seed, len(kind)])
    (operator, matrix), mu, positive = any_model(rng, kind), 10 ** rng.uniform(-1.8, 0), seed % 2 == 1
    b = noisy(matrix @ (card(16)[3:13, 3:13].ravel() - 0.2), 0.02, seed)
    found = rc.solve(operator, b, G, norm=1, mu=mu, nonnegative=positive)
    objective, least = total_variation(matrix, b, mu, SIDE, positive=positive)
    assert objective(found.x) < 1.01 * least
    assert not any("converged" in warning for warning in found.warnings)


@pytest.mark.parametrize("kind", ["bell", "scan", "framed"])
@pytest.mark.parametrize("mu", [0.03, 1.0])
@pytest.mark.parametrize("L", [G, rc.laplacian((SIDE, SIDE))], ids=["gradient", "laplacian"])
def test_splitting_reaches_the_nonnegative_minimum(kind, mu, L):
    (operator, matrix), D = any_model(np.random.default_rng(0), kind), L.toarray()
    b = noisy(matrix @ (card(16)[3:13, 3:13].ravel() - 0.2), 0.02)
    solver = splitting.ADMM(as_model(operator), L, one_norm=False, lower_bound=0.0)
    found, least = (
        np.sum((matrix @ x - b) ** 2) + np.sum((mu * D @ x) ** 2)
        for x in (solver.solution(solver.minimize(b, mu, None)), nonnegative(matrix, D, b, mu))
    )
    assert found < 1.01 * least


def test_a_plain_blur_as_an_operator_gives_what_the_cosine_transform_gives():
    problem, L = rc.problems.blur(48), rc.gradient((48, 48))
    b = rc.add_noise(problem.b, 1e-2, seed=0)
    plain = aslinearoperator(sparse.eye(48**2)) @ problem.A
    assert distance(rc.solve(plain, b, L, norm=1, mu=0.02).x, rc.solve(problem.A, b, L, norm=1, mu=0.02).x) < 0.05


def shaken(side):
    """A long streak at a slant, as an operator and as a sparse matrix, which sees only what it wholly covers."""
    psf, places = np.eye(9) / 9, np.arange(side**2).reshape(side, side)
    rows = np.arange((side - 8) ** 2)
    matrix = sum(
        sparse.csr_array(
            (np.full(len(rows), 1 / 9), (rows, places[i : side - 8 + i, i : side - 8 + i].ravel())),
            shape=(len(rows), side**2),
        )
        for i in range(9)
    )
    return psf, matrix, noisy(matrix @ card(side).ravel(), 0.005)


@pytest.mark.parametrize("mu", [0.01, 0.1])
@pytest.mark.parametrize("own", [False, True], ids=["blur", "operator"])
def test_tikhonov_reaches_the_solution_on_a_camera_shake(mu, own):
    (psf, matrix, b), L = shaken(56), rc.gradient((56, 56))
    A = convolution(psf, (56, 56), "valid") if own else rc.problems.blur(image=card(56), psf=psf).A
    expected = spsolve((matrix.T @ matrix + mu**2 * (L.T @ L)).tocsc(), matrix.T @ b)
    assert distance(rc.solve(A, b, L, mu=mu, method="krylov").x, expected) < 0.01


def test_conjugate_gradients_say_when_they_have_not_converged(monkeypatch):
    monkeypatch.setattr(gradients, "MOST_STEPS", 10)
    psf, _, b = shaken(56)
    found = rc.solve(rc.problems.blur(image=card(56), psf=psf).A, b, rc.gradient((56, 56)), mu=0.003)
    assert "not converged" in found.warnings[0]


def test_a_warm_start_from_a_failed_solve_does_not_pass_for_converged(monkeypatch):
    monkeypatch.setattr(splitting, "MOST_ITERATIONS", 10)
    scan = rc.problems.tomography(24, angles=8)
    found = rc.solve(scan.A, rc.add_noise(scan.b, 1e-3, seed=0), rc.gradient((24, 24)), norm=1, mu=0.03)
    for mu in 0.03 * 1.01 ** np.arange(12):
        assert "not converged" in move_solution(found, mu).warnings[0]


@pytest.mark.parametrize("options", [{"norm": 1}, {"norm": 1, "nonnegative": True}])
def test_reading_the_warnings_costs_about_one_solve(options):
    scan, L, products = rc.problems.tomography(32, angles=12), rc.gradient((32, 32)), []
    operator = aslinearoperator(scan.A)
    operator._matvec = lambda x: products.append(1) or scan.A @ x
    found = rc.solve(operator, rc.add_noise(scan.b, 1e-2, seed=0), L, mu=0.5, **options)
    solving = len(products)
    assert found.warnings == []
    assert 0 < len(products) <= 2.5 * solving


@pytest.mark.parametrize("own", [False, True], ids=["blur", "operator"])
@pytest.mark.parametrize(("mu", "background"), [(0.01, 100), (0.3, 100), (1000, 0)])
def test_a_background_only_shifts_the_picture(own, mu, background):
    (psf, matrix, b), L = shaken(56), rc.gradient((56, 56))
    A = aslinearoperator(matrix) if own else rc.problems.blur(image=card(56), psf=psf).A
    expected = spsolve((matrix.T @ matrix + mu**2 * (L.T @ L)).tocsc(), matrix.T @ b)
    assert distance(rc.solve(A, b + background, L, mu=mu, method="krylov").x - background, expected) < 0.01
