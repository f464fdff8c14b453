"""CSVD takes the classical SVD of the problem in standard form (Xiang and Zou, Algorithm 1).

1. Find a basis W of the null space of L. The part of x in it is not penalized, and is fitted by least squares.
2. Form K = Pᵀ A L† Z, where P spans the complement of the range of A W, and Z spans the range of L.
3. Take the SVD K = U Γ Vᵀ. Its singular values are the generalized singular values of (A, L).
4. Map U back by P, and V by L† Z, less the null vectors of L that make A X orthogonal to A W.

K is never formed for a blur that the DCT diagonalizes (cosine.py), or for a wide A whose LᵀL is factorized (wide.py).
"""

from regcore._util.progress import stage
from regcore.core.factorizations.basis import Basis
from regcore.core.factorizations.cosine import cosine_basis
from regcore.core.factorizations.memory import require_memory
from regcore.core.factorizations.standard_form import StandardForm
from regcore.core.factorizations.wide import suits_wide, wide_basis
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty


def csvd(A: Model, L: Penalty) -> Basis:
    """Return the exact basis of (A, L), by the SVD of the standard form."""
    if basis := cosine_basis(A, L):
        return basis
    if suits_wide(A, L):
        return wide_basis(A, L)
    require_memory("csvd", A.shape[0], A.shape[1] if L.image_shape else max(L.shape))
    stage("transforming to standard form", 0.0)
    form = StandardForm(A, L)
    image = form.inverse.lift_adjoint(A.toarray().T).T
    stage("singular value decomposition", 0.1)
    return form.basis(image)
