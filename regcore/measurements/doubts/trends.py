"""The residual is not white."""

import numpy as np

from regcore.checks import Array
from regcore.solving.whiteness import has_trends

NOT_WHITE = (
    "The residual is far from white: it has trends that noise would not have. The kernel may not fit the data "
    "(or the grid is too narrow, or a baseline is missing), the noise may be correlated, or the solution is "
    "regularized too much."
)


def trend_doubt(residual: Array, b: Array) -> str:
    if np.linalg.norm(residual) > 1e-10 * np.linalg.norm(b) and has_trends(residual):
        return NOT_WHITE
    return ""
