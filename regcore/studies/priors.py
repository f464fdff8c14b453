"""List the prior vectors that RGSVD can add to its subspace."""

import numpy as np

from regcore._util.checks import Array
from regcore.problems.problem import Problem

DEGREES = {f"degree{degree}": degree for degree in range(6)}
PRIORS = {
    "none": "None",
    "null": "The null space of L",
    **{name: f"Polynomials up to degree {degree}" for name, degree in DEGREES.items()},
    "shape": "The shape of the true x",
}


def make_priors(priors: str, problem: Problem) -> str | Array | None:
    """Return the value of `factorize`'s keyword `augment` for one of `PRIORS`."""
    if priors in DEGREES:
        return np.polynomial.legendre.legvander(np.linspace(-1, 1, len(problem.t)), DEGREES[priors])
    if priors == "shape":
        if problem.x is None:
            raise ValueError("This problem has no true x to give RGSVD. Choose a shape for x, or other prior vectors.")
        return problem.x
    return None if priors == "none" else priors
