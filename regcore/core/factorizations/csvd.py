"""The classical SVD is taken of the standard form, which is Algorithm 1 of Xiang and Zou."""

from regcore._util.progress import stage
from regcore.core.factorizations.basis import Basis
from regcore.core.factorizations.cosine import cosine_basis
from regcore.core.factorizations.memory import require_memory
from regcore.core.factorizations.standard_form import StandardForm
from regcore.core.factorizations.wide import suits_wide, wide_basis
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty


def csvd(A: Model, L: Penalty) -> Basis:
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
