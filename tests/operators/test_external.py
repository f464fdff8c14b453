"""Operators that users write themselves."""

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import regcore as rc
from tests.oracles import distance, nonnegative, stacked

HEAT = rc.problems.heat(60)
A, B, L = HEAT.A, rc.add_noise(HEAT.b, 1e-2, seed=0), rc.derivative(60, 1)
EXPECTED = stacked(A, L.toarray(), B, 0.01)


def with_transpose(matrix):
    return LinearOperator(A.shape, lambda x: A @ x, lambda y: matrix @ y, dtype=float)


@pytest.mark.parametrize("method", ["auto", "krylov", "rsvd", "rgsvd"])
@pytest.mark.parametrize("wrong", [A, -A.T, 3 * A.T, A.T[::-1], 0 * A])
def test_a_wrong_transpose_is_named(wrong, method):
    try:
        found = rc.solve(with_transpose(wrong), B, L, method=method, mu=0.01)
    except ValueError as refusal:
        said = str(refusal)
    else:
        # A small A can be copied by its products alone.
        assert distance(found.x, EXPECTED) < 1e-8
        said = found.warnings[0]
    assert "not the transpose" in said


def test_a_missing_factor_is_given():
    with pytest.raises(ValueError, match="about 3 times"):
        rc.solve(with_transpose(3 * A.T), B, L, method="krylov")


@pytest.mark.parametrize("seed", range(5))
def test_a_slightly_unmatched_transpose_warns_and_solves(seed):
    operator = with_transpose(A.T * (1 + 0.02 * np.random.default_rng(seed).standard_normal(A.shape)))
    found = rc.solve(operator, B, L, method="krylov", mu=0.01)
    assert "near the transpose" in found.warnings[0]
    assert distance(found.x, EXPECTED) < 0.05
    assert found.residual_norm == pytest.approx(np.linalg.norm(A @ found.x - B))


def test_single_precision_is_no_mismatch():
    single = A.astype(np.float32)
    operator = LinearOperator(A.shape, lambda x: single @ x.astype("f4"), lambda y: single.T @ y.astype("f4"))
    assert rc.solve(operator, B, L, method="krylov", mu=0.01).warnings == []


def only_flat(matrix):
    def times(x):
        assert x.ndim == 1
        return matrix @ x

    return times


@pytest.mark.parametrize("method", ["auto", "krylov", "cgsvd", "rgsvd"])
def test_flat_vectors_are_enough(method):
    operator = LinearOperator(A.shape, only_flat(A), only_flat(A.T), dtype=float)
    options = {"method": method, "mu": 0.01}
    assert distance(rc.solve(operator, B, L, **options).x, rc.solve(A, B, L, **options).x) < 1e-5


def test_code_that_takes_a_column_along_the_wrong_axis_gets_flat_vectors():
    sums = LinearOperator((60, 60), lambda x: x.cumsum(-1), lambda y: y[..., ::-1].cumsum(-1)[..., ::-1], dtype=float)
    assert distance(rc.solve(sums, B, mu=0.5).x, stacked(np.tri(60), np.eye(60), B, 0.5)) < 1e-8


@pytest.mark.parametrize(
    ("operator", "cause"),
    [
        (LinearOperator(A.shape, lambda x: A @ x, dtype=float), "transpose"),
        (LinearOperator(A.shape, lambda x: x[1:], lambda y: y, dtype=float), "matvec of A must"),
        (LinearOperator(A.shape, lambda x: x + None, lambda y: y, dtype=float), "matvec of A must"),
        (LinearOperator(A.shape, lambda x: x * np.nan, lambda y: y, dtype=float), "NaN"),
    ],
)
def test_a_broken_operator_is_refused_in_words(operator, cause):
    with pytest.raises(ValueError, match=cause):
        rc.solve(operator, B, method="krylov")


@pytest.mark.parametrize("method", ["auto", "cgsvd", "krylov"])
def test_an_operator_can_be_the_penalty(method):
    assert distance(rc.solve(A, B, aslinearoperator(L.tocsr()), method=method, mu=0.01).x, EXPECTED) < 1e-5


def test_invert_weighs_the_rows_of_an_operator():
    sigma, operator = np.linspace(0.5, 3, 60), aslinearoperator(A)
    weighted = A / sigma[:, None], L.toarray(), B / sigma, 0.01
    assert distance(rc.invert(operator, B, L, sigma=sigma, mu=0.01).x, stacked(*weighted)) < 1e-7
    assert distance(rc.invert(operator, B, L, sigma=sigma, mu=0.01, nonnegative=True).x, nonnegative(*weighted)) < 1e-6


@pytest.mark.parametrize("options", [{"sigma": "poisson"}, {"baseline": True}])
def test_invert_gives_an_operator_what_it_gives_the_matrix(options):
    counts = np.random.default_rng(0).poisson(1e4 * HEAT.b + 5)
    found, expected = (rc.invert(model, counts, **options) for model in (aslinearoperator(A), A))
    assert distance(found.x, expected.x) < 1e-4
    assert distance(found.fit, expected.fit) < 1e-4


def test_block_products_are_enough():
    operator = LinearOperator(A.shape, lambda x: A @ x, rmatmat=lambda Y: A.T @ Y, dtype=float)
    assert distance(rc.solve(operator, B, L, method="krylov", mu=0.01).x, EXPECTED) < 1e-5


def test_a_small_factor_is_not_excused():
    assert "Correct its factor" in rc.solve(with_transpose(1.2 * A.T), B, L, method="krylov", mu=0.01).warnings[0]
