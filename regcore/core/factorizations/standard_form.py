"""Transform a problem with a general L to standard form (Xiang and Zou, Theorem 1 and Algorithm 1)."""

from regcore._util.checks import Array
from regcore.core.factorizations.basis import ROUNDING, Basis, resolved_basis
from regcore.core.factorizations.null_space import visible_null_space
from regcore.core.factorizations.orthogonal import THIN, Complement, thin_svd, wide_svd
from regcore.core.operators.blocks import subtract_product
from regcore.core.operators.inverse import Pseudoinverse
from regcore.core.operators.model import Model
from regcore.core.operators.penalty import Penalty


class StandardForm:
    """Apply the matrix K = Pᵀ A L† Z of min ‖K y − Pᵀ b‖² + μ² ‖y‖², and map y back to x."""

    def __init__(self, A: Model, L: Penalty) -> None:
        self.A, self.L = A, L
        self.U0, self.X0 = visible_null_space(A, L)
        self.P = Complement(self.U0)
        self.shape = (self.P.size, self.inverse.width)
        self.rank = min(self.P.size, A.shape[1] - self.inverse.null_space.shape[1])

    @property
    def inverse(self) -> Pseudoinverse:
        return self.L.inverse

    def times(self, Y: Array) -> Array:
        return self.P.restrict(self.A.times(self.inverse.lift(Y)))

    def adjoint_times(self, Z: Array) -> Array:
        return self.inverse.lift_adjoint(self.A.adjoint_times(self.P.extend(Z)))

    def basis(self, image: Array, lifted: Array | None = None) -> Basis:
        """Turn the SVD of K Q into a basis of (A, L), given `lifted` = L† Z Q and its `image` under A.

        Without `lifted`, Q is the identity.
        """
        K = self.P.restrict(image)
        U, gamma, Ht = wide_svd(K) if lifted is None and THIN < len(K) <= K.shape[1] // 2 else thin_svd(K)
        U, gamma, H = self.P.extend(U[:, : self.rank]), gamma[: self.rank], Ht[: self.rank].T
        X = self.inverse.lift(H) if lifted is None else (H.T @ lifted.T).T
        subtract_product(X, self.X0, (self.U0.T @ image) @ H)
        rank_tolerance, samples = ROUNDING * gamma.max(initial=0.0), None if lifted is None else lifted.shape[1]
        return resolved_basis(gamma, U, X, self.U0, self.X0, rank_tolerance=rank_tolerance, samples=samples)
