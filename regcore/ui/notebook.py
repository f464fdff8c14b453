"""`explore`: the page of Explore for one's own problem, with no server."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from regcore._util.arguments import MatrixOrOperator
from regcore.problems.problem import Problem

if TYPE_CHECKING:
    from regcore.ui.reports.page import Page


def explore(
    A: MatrixOrOperator | Problem,
    b: ArrayLike | None = None,
    L: MatrixOrOperator | None = None,
    x: ArrayLike | None = None,
) -> "Page":
    """The solutions by CGSVD and RGSVD, with sliders for μ, the noise and l. CGSVD is left out where A is too large.

    A notebook shows the result in place. Elsewhere, `save(path)` writes it as one HTML file, and `show()` opens it.

    Parameters
    ----------
    A
        A matrix or an operator as in `solve`, or a `Problem`, which brings its x and its grids.
    b
        Measured data. Without them, b is A x with noise.
    L
        The penalty. By default, the identity.
    x
        The true solution. With neither b nor x, it is half a sine wave.
    """
    # It loads Plotly, which `import regcore` should not.
    from regcore.ui.reports.arrays import explore_arrays

    return explore_arrays(A, b, L, x)
