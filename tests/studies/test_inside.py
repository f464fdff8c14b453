import numpy as np
import pytest

import regcore as rc
from regcore.core.solving.solution import get_family
from regcore.studies.inside import matrix_sample, peak_width, resolution, singular_pair
from tests.oracles import METHODS, distance, stacked

PROBLEM, L = rc.problems.phillips(40), rc.derivative(40, 2)


@pytest.mark.parametrize("method", METHODS)
def test_the_resolution_function_is_a_row_of_the_map_from_the_true_x_to_the_solution(method):
    family = get_family(rc.solve(PROBLEM.A, PROBLEM.b, L, method=method))
    expected = stacked(PROBLEM.A, L.toarray(), PROBLEM.A, 0.3)[11]
    assert distance(resolution(PROBLEM, family, np.array([0.3]), 11)[0], expected) < 1e-9


def test_singular_pairs_are_those_of_the_svd():
    U, _, Vt = np.linalg.svd(PROBLEM.A)
    u, x = singular_pair(get_family(rc.solve(PROBLEM.A, PROBLEM.b)), 4)
    assert (u @ U[:, 3]) * (x @ Vt[3]) == pytest.approx(1)


def test_the_width_of_a_bell():
    t = np.linspace(-5, 5, 2001)
    assert peak_width(t, np.exp(-(t**2) / 2)) == pytest.approx(np.sqrt(8 * np.log(2)), abs=0.01)


def test_a_matrix_free_problem_gives_the_same_picture():
    free, dense = (matrix_sample(rc.problems.heat(300, matrix_free=flag))[2] for flag in (True, False))
    np.testing.assert_allclose(free, dense, atol=1e-15)
