"""`explore` builds the app's Explore page for the caller's own problem, with no server."""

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
    """Build an interactive page of the solutions by CGSVD and RGSVD, with sliders for μ, the noise and l.

    Both methods minimize ‖Ax − b‖² + μ²‖Lx‖², CGSVD by the classical GSVD and RGSVD from a random sketch of size l.
    CGSVD is left out where A is too large for it. The page needs no server and no network.

    Parameters
    ----------
    A : (m, n) matrix or operator, or Problem
        The forward model, as in `solve`. A `Problem` also supplies its x, its grids and any measured b.
    b : (m,) array_like, optional
        Measured data. Without them, b is A x with noise.
    L : (p, n) matrix or operator, optional
        The penalty. By default, it is the identity.
    x : (n,) array_like, optional
        The true solution, against which errors are measured. With neither b nor x, it is half a sine wave.

    Returns
    -------
    Page
        A notebook shows it in place. Elsewhere, `save(path)` writes it as one HTML file, and `show()` opens it.

    References
    ----------
    H. Xiang and J. Zou, "Randomized Algorithms for Large-scale Inverse Problems with General Regularizations".

    Examples
    --------
    >>> import regcore as rc
    >>> page = rc.explore(rc.problems.shaw(16), L=rc.derivative(16, 1))
    >>> page.title
    'Your problem'
    """
    # This import loads Plotly, which `import regcore` should not do.
    from regcore.ui.reports.arrays import explore_arrays

    return explore_arrays(A, b, L, x)
