"""Linear ill-posed problems, min ‖A x − b‖² + μ² ‖L x‖², by exact and randomized factorizations.

The public interface is `__all__` here, in `regcore.problems` and in `regcore.plots`. The rest may change.
"""

from regcore import problems
from regcore.factorizations.gsvd import gsvd
from regcore.factorizations.sketch import rsvd
from regcore.files.readers import read
from regcore.measurements.curves import invert_curve
from regcore.measurements.inversion import Inversion, invert
from regcore.notebook import explore
from regcore.operators.differences import derivative, sobolev
from regcore.operators.image_differences import gradient, laplacian
from regcore.problems.noise import add_noise
from regcore.solving.factorization import Factorization, factorize, solve
from regcore.solving.solution import Solution

__all__ = [
    "Factorization",
    "Inversion",
    "Solution",
    "add_noise",
    "derivative",
    "explore",
    "factorize",
    "gradient",
    "gsvd",
    "invert",
    "invert_curve",
    "laplacian",
    "problems",
    "read",
    "rsvd",
    "sobolev",
    "solve",
]
