"""Results cross processes, and go on working there."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import regcore as rc
from regcore import plots
from tests.oracles import distance, grid_differences, survey
from tests.release import cases

MORE = [
    "rc.solve(A, b, 2 * rc.sobolev(60), method='rgsvd')",
    "rc.solve(A, b, L.toarray(), method='krylov', rule='lcurve')",
    "rc.solve(A, b, L, nonnegative=True)",
    "rc.solve(A, b, L, filter='cgls', method='krylov')",
    "rc.solve((p := rc.problems.blur(50, psf=streak)).A, rc.add_noise(p.b, 0.03, seed=0), rc.gradient((50, 50)))",
    "rc.solve(scan.A, rays, G, norm=1, nonnegative=True, mu=0.5)",
    "rc.solve(shaken.A, shaken.b, rc.gradient(shaken.image_shape), norm=1, mu=0.1)",
    "rc.invert(photo.A, blurred, sigma=np.linspace(0.01, 0.02, 256), baseline=True)",
    "rc.invert_curve(s, 3 + squared * (s > 1) * (s < 1.1), 'gaussian', width=0.05, baseline=True, nonnegative=True)",
]
CALLS = [call for call in cases.CALLS if call.startswith(("rc.solve", "rc.invert")) and call.endswith(")")] + MORE


def copied(value):
    return pickle.loads(pickle.dumps(value))


@pytest.fixture(scope="module")
def names(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("pickling"))
        return cases.inputs()


@pytest.mark.parametrize("call", CALLS)
def test_a_result_is_the_same_after_pickling_whether_or_not_it_was_used(call, names):
    result = eval(call, names)
    fresh = copied(result)
    warnings, used = result.warnings, copied(result)
    for copy in fresh, used:
        assert np.array_equal(copy.x, result.x)
        assert copy.warnings == warnings
    if isinstance(result, rc.Inversion):
        assert distance(fresh.upper, result.upper) < 1e-6
        assert np.array_equal(copied(result).fit, result.fit)


@pytest.mark.parametrize(
    "options", [{"method": "krylov"}, {"nonnegative": True}, {"method": "krylov", "filter": "cgls", "k": 3}]
)
def test_a_copy_draws_the_same_curves_and_can_be_copied_again(options, names):
    solution = rc.solve(names["A"], names["b"], names["L"], **options)
    copy = copied(solution)
    ours, theirs = (plots.lcurve(one).data[0].y for one in (solution, copy))
    assert distance(theirs, ours) < 1e-6
    assert np.array_equal(copied(copy).x, solution.x)


@pytest.mark.parametrize("method", ["auto", "cgsvd", "rgsvd", "rsvd", "krylov"])
def test_a_factorization_with_a_factorized_sparse_penalty_solves_after_pickling(method):
    A, x = survey((9, 9, 7), 40)
    b, factors = rc.add_noise(A @ x, 0.01, seed=0), rc.factorize(A, grid_differences((9, 9, 7)), method=method)
    solution = factors.solve(b)
    assert distance(copied(factors).solve(b).x, solution.x) < 1e-9
    assert copied(solution).warnings == solution.warnings


def test_a_growing_sketch_goes_on_growing_after_pickling():
    problem = rc.problems.heat(600)
    factors, b = (
        rc.factorize(problem.A, sparse.csr_array(rc.derivative(600, 1).tocsr())),
        rc.add_noise(problem.b, 1e-3, seed=0),
    )
    copy = copied(factors)
    assert distance(copy.solve(b).x, factors.solve(b).x) < 1e-9


def test_an_operator_is_pickled_where_it_can_be():
    A, b = np.diag([3.0, 2, 1]), [3, 4, 3]
    assert copied(rc.factorize(aslinearoperator(A))).solve(b, mu=0).x == pytest.approx([1, 2, 3])
    with pytest.raises((pickle.PicklingError, AttributeError), match="lambda"):
        pickle.dumps(rc.factorize(LinearOperator((3, 3), lambda x: A @ x, lambda y: A @ y)))


def test_another_process_solves_and_hands_the_solution_back(names):
    factors = rc.factorize(names["A"], names["L"])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        solution = pool.submit(factors.solve, names["b"], nonnegative=True).result()
    assert distance(solution.x, factors.solve(names["b"], nonnegative=True).x) < 1e-8
    assert solution.warnings == []
