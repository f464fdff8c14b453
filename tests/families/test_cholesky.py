import numpy as np
import pytest

from regcore.core.minimizers.cholesky import BRIEF, cholesky_solver
from tests.oracles import distance


@pytest.mark.parametrize("size", [1, BRIEF, BRIEF + 1])
def test_it_solves_many_columns_and_knows_an_indefinite_matrix(size):
    rng = np.random.default_rng(0)
    root, X = rng.standard_normal((2 * size, size)), rng.standard_normal((size, 150))
    matrix = root.T @ root
    assert distance(cholesky_solver(matrix)(matrix @ X), X) < 1e-12
    matrix[-1, -1] = -1
    assert cholesky_solver(matrix) is None
