import itertools

import numpy as np
import pytest
from scipy import sparse

import regcore as rc
from regcore.core.families.filters import FILTERS
from regcore.core.solving.rules import RULES, rules_for
from tests.oracles import METHODS, distance

PROBLEM = rc.problems.shaw(16)
A, B = PROBLEM.A, PROBLEM.b


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"b": np.r_[B[:3], np.nan, B[4:]]}, r"b contains NaN at index \[3\]"),
        ({"A": np.where(np.eye(16), np.inf, A)}, "A contains infinity"),
        ({"A": sparse.csr_array(A * np.nan)}, "NaN"),
        ({"A": A * 1j}, "A is complex"),
        ({"A": B}, "must be a matrix"),
        ({"A": [[1, 2], [3]]}, "different lengths"),
        ({"A": 1e200 * A}, "Change its units"),
        ({"b": ["1"] * 16}, "must hold numbers"),
        ({"b": B[1:]}, "b has 15 entries, but A has 16 rows"),
        ({"b": A}, "one row or one column"),
        ({"b": np.ma.masked_greater(B, 2)}, "masked"),
        ({"L": np.eye(15)}, "L has 15 columns"),
        ({"mu": -1}, "mu must be"),
        ({"mu": 1e200}, "too far from 1"),
        ({"mu": np.nan}, "mu must be"),
        ({"mu": 1, "k": 1}, "not both"),
        ({"mu": 1, "filter": "truncated"}, "takes k"),
        ({"k": 1, "filter": "tikhonov"}, "takes mu"),
        ({"k": 1.5}, "whole number"),
        ({"k": 17}, "only 16 components"),
        ({"samples": 0}, "samples must be"),
        ({"seed": -1}, "seed must be"),
        ({"method": "rgsdv"}, "Did you mean 'rgsvd'"),
        ({"rule": "best"}, "Unknown rule"),
        ({"rule": "discrepancy"}, "needs noise_norm"),
        ({"augment": "null"}, "rgsvd"),
        ({"method": "rgsvd", "augment": np.ones((3, 2))}, "16 entries"),
        ({"norm": 3}, "norm must be"),
        ({"norm": 1, "filter": "cgls"}, "filter cannot be cgls"),
        ({"norm": 1, "rule": "gml"}, "does not suit"),
        ({"rule": "contin"}, "does not suit"),
        ({"nonnegative": True, "k": 3}, "filter cannot be truncated"),
    ],
)
def test_bad_input_names_its_cause(keywords, message):
    with pytest.raises(ValueError, match=message):
        rc.solve(**{"A": A, "b": B} | keywords)


@pytest.mark.parametrize("method", METHODS)
def test_lists_integers_single_precision_and_columns_just_work(method):
    matrix, b, L = (
        np.array([[2, 1, 0], [1, 3, 1], [0, 1, 4], [1, 1, 1]]),
        np.array([1, 2, 3, 4]),
        np.array([[1, -1, 0]]),
    )
    expected = np.linalg.solve(matrix.T @ matrix + L.T @ L, matrix.T @ b)
    for convert in (np.ndarray.tolist, np.float32, np.asarray, sparse.coo_matrix, np.asfortranarray):
        found = rc.solve(convert(matrix), convert(b[:, None]), convert(L), method=method, mu=np.float32(1))
        assert distance(found.x, expected) < 1e-13


@pytest.mark.parametrize("method", [*METHODS, "auto"])
def test_inputs_are_left_alone(method):
    inputs = [A.copy(), B.copy(), rc.derivative(16, 1).toarray()]
    for array in inputs:
        array.flags.writeable = False
    assert isinstance(rc.solve(*inputs, method=method).warnings, list)
    writable = A.copy()
    rc.solve(writable, B, method=method)
    assert writable.flags.writeable


@pytest.mark.parametrize(("method", "filter", "rule"), list(itertools.product(METHODS, FILTERS, RULES)))
def test_degenerate_problems_give_finite_answers(method, filter, rule):
    options = {"method": method, "filter": filter, "rule": rule, "noise_norm": 0.0, "samples": 99}
    assert not rc.solve(A, 0 * B, rc.derivative(16, 1), **options).x.any()
    assert not rc.solve(0 * A, B, **options).x.any()
    for problem in ((A, B, None), ([[2]], [1], None), (A[:1], B[:1], rc.derivative(16, 2)), (A, B, np.zeros((2, 16)))):
        found = rc.solve(*problem, **options)
        assert np.isfinite(found.x).all()
        assert all(isinstance(warning, str) for warning in found.warnings)


VARIANTS = [{"method": "krylov", "filter": filter, "rule": rule} for filter in ("tikhonov", "cgls") for rule in RULES]
VARIANTS += [
    {"norm": norm, "nonnegative": positive, "rule": rule}
    for norm, positive in ((2, True), (1, False), (1, True))
    for rule in (None, *rules_for(norm, positive))
]
VARIANTS += [
    {"mu": mu} | variant for mu in (0, 1e9) for variant in ({"method": "krylov"}, {"norm": 1}, {"nonnegative": True})
]


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
def test_degenerate_problems_give_finite_answers_by_iteration_too(variant):
    options, image = variant | {"noise_norm": 0.0}, rc.problems.blur(8)
    for zero in ((A, 0 * B, rc.derivative(16, 1)), (0 * A, B), (image.A, 0 * image.b, rc.gradient((8, 8)))):
        assert np.abs(rc.solve(*zero, **options).x).max() < 1e-6
    for problem in (
        (A, -B, None),
        ([[2]], [1], None),
        (A[:1], B[:1], rc.derivative(16, 2)),
        (A, B, np.zeros((2, 16))),
        (image.A, np.ones(64), rc.gradient((8, 8))),
    ):
        found = rc.solve(*problem, **options)
        assert np.isfinite(found.x).all()
        assert all(isinstance(warning, str) for warning in found.warnings)


def test_zero_noise_gives_an_accurate_solution():
    problem = rc.problems.gravity(100)
    assert distance(rc.solve(problem.A, problem.b).x, problem.x) < 1e-3
    rng = np.random.default_rng(0)
    matrix, x = rng.standard_normal((30, 10)), rng.standard_normal(10)
    assert distance(rc.solve(matrix, matrix @ x).x, x) < 1e-7


@pytest.mark.parametrize("seed", range(8))
def test_the_nonnegative_solution_meets_the_optimality_conditions(seed):
    rng = np.random.default_rng(seed)
    matrix, b, L = (
        rng.standard_normal((12 + 3 * seed, 20)),
        rng.standard_normal(12 + 3 * seed),
        rc.derivative(20, seed % 3),
    )
    found = rc.solve(matrix, b, L, mu=0.5, nonnegative=True)
    slope = matrix.T @ (matrix @ found.x - b) + 0.25 * L.toarray().T @ (L @ found.x)
    assert found.x.min() == 0
    assert slope.min() > -1e-9
    assert np.abs(slope[found.x > 0]).max() < 1e-9
    assert found.residual_norm == pytest.approx(np.linalg.norm(matrix @ found.x - b))


@pytest.mark.parametrize("method", [*METHODS, "auto"])
@pytest.mark.parametrize("order", [0, 2])
@pytest.mark.parametrize(
    ("entry", "message"), [(np.nan, r"NaN at index \[3, 5\]"), (-np.inf, "infinity"), (1e90, "units")]
)
def test_one_bad_entry_of_a_dense_matrix_is_found_by_every_method(method, order, entry, message):
    broken = A.copy()
    broken[3, 5] = entry
    with pytest.raises(ValueError, match=message):
        rc.factorize(broken, rc.derivative(16, order), method=method)
