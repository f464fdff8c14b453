"""Factorize a wide A with a sparse L exactly, by solving with LᵀL for the m rows of A alone.

With Aᵀ = Q R, Z = (LᵀL)† Q and Qᵀ Z = Cᵀ C, the standard form has the singular values of Rᵀ Cᵀ = U Γ Vᵀ, and the
solution vectors are X = Z C⁻¹ V. Forming A (LᵀL)† Aᵀ instead would square the condition number of A.
"""

import numpy as np

from regcore._util.checks import Array
from regcore._util.progress import stage
from regcore.core.factorizations.basis import ROUNDING, Basis, resolved_basis
from regcore.core.factorizations.memory import require_memory
from regcore.core.factorizations.orthogonal import Reflectors
from regcore.core.factorizations.standard_form import StandardForm
from regcore.core.operators.blocks import bands, subtract_product
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty


def is_wide(shape: tuple[int, int]) -> bool:
    """Tell whether A has so few rows that working on those alone pays."""
    return 3 * shape[0] <= 2 * shape[1]


def suits_wide(A: Model, L: Penalty) -> bool:
    """Tell whether `wide_basis` applies: A must be wide, and L sparse with LᵀL factorized."""
    if not is_wide(A.shape) or not L.is_sparse or not L.inverse.gram_solver:
        return False
    return A.shape[0] + L.inverse.null_space.shape[1] <= A.shape[1]


def _factorize_rows(A: Array, form: StandardForm) -> tuple[Array, Array]:
    """Return Q and R for the rows of Pᵀ A, with Q orthogonal to N(L) even where those rows are dependent."""
    W = form.inverse.null_space
    stacked = np.empty((A.shape[1], W.shape[1] + form.P.size), order="F")
    stacked[:, : W.shape[1]], stacked[:, W.shape[1] :] = W, form.P.restrict(A).T
    reflectors = Reflectors(stacked)
    return reflectors.Q()[:, W.shape[1] :], reflectors.R[W.shape[1] :, W.shape[1] :]


def wide_basis(A: Model, L: Penalty) -> Basis:
    """Return the exact basis of (A, L), without forming the standard form."""
    require_memory("An exact method", *A.shape)
    form, entries = StandardForm(A, L), A.toarray()
    Q, R = _factorize_rows(entries, form)
    X = form.inverse.solve_gram(Q)
    C = np.linalg.cholesky(Q.T @ X).T
    del Q
    stage("singular value decomposition", 0.9)
    U, gamma, Vt = np.linalg.svd((C @ R).T)
    mixture = np.linalg.solve(C, Vt.T)
    for band in bands(X):
        X[band] = X[band] @ mixture
    subtract_product(X, form.X0, (form.U0.T @ entries) @ X)
    rank_tolerance = ROUNDING * gamma.max(initial=0.0)
    return resolved_basis(gamma, form.P.extend(U), X, form.U0, form.X0, rank_tolerance=rank_tolerance, samples=None)
