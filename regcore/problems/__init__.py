"""These functions build test problems. Each returns a `Problem`."""

from regcore.problems.classic import baart, deriv2, parallax, spikes, ursell, wing
from regcore.problems.images import blur, tomography
from regcore.problems.paper import foxgood, gravity, heat, i_laplace, phillips, shaw
from regcore.problems.problem import Problem
from regcore.problems.surveys import gravity2d, gravity3d
from regcore.problems.typed import formula

__all__ = [
    "Problem",
    "baart",
    "blur",
    "deriv2",
    "formula",
    "foxgood",
    "gravity",
    "gravity2d",
    "gravity3d",
    "heat",
    "i_laplace",
    "parallax",
    "phillips",
    "shaw",
    "spikes",
    "tomography",
    "ursell",
    "wing",
]
