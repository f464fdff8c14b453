"""A k by hand counts components that stand in for the null space of L."""

import numpy as np

from regcore._util.formats import counted
from regcore.core.families.spectral import SpectralFamily
from regcore.core.solving.background import solution_size
from regcore.core.solving.diagnostics.sketch import TOLERANCE


def count_doubt(family: SpectralFamily, k: int) -> str:
    """For a k given by hand, which means fewer components to a subspace that lacks the null space of L."""
    extra = family.missing_nullity
    x, meant = family.solutions([k, k + extra]).T
    if not extra or np.linalg.norm(x - meant) <= TOLERANCE * solution_size(family, k + extra, meant):
        return ""
    return (
        f"This k also counts {counted(extra, 'component')} standing in for the null space of L. "
        f"To match an exact method at k = {k}, use k = {k + extra}, or add the null space of L."
    )
