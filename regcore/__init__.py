"""Solve linear ill-posed problems, min ‖A x − b‖² + μ² ‖L x‖², by exact and randomized factorizations.

The public interface is `__all__` here, in `regcore.problems` and in `regcore.plots`. The rest may change.
"""

from regcore import problems
from regcore.core.factorizations.gsvd import gsvd
from regcore.core.factorizations.sketch import rsvd
from regcore.core.operators.differences import derivative, sobolev
from regcore.core.operators.image_differences import gradient, laplacian
from regcore.core.solving.factorization import Factorization, factorize, solve
from regcore.core.solving.solution import Solution
from regcore.io.files.readers import read
from regcore.measurements.api import invert, invert_curve
from regcore.measurements.inversion import Inversion
from regcore.problems.noise import add_noise
from regcore.ui.notebook import compare, explore

__all__ = [
    "Factorization",
    "Inversion",
    "Solution",
    "add_noise",
    "compare",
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
