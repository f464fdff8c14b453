"""`explore` and `compare` build pages of the app for the caller's own problem, with no server."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from regcore._util.arguments import MatrixOrOperator
from regcore.problems.problem import Problem

if TYPE_CHECKING:
    from regcore.ui.reports.arrays import Comparison
    from regcore.ui.reports.page import Page


def explore(
    A: MatrixOrOperator | Problem,
    b: ArrayLike | None = None,
    L: MatrixOrOperator | None = None,
    x: ArrayLike | None = None,
    *,
    shape: tuple[int, ...] | None = None,
    order: str = "C",
) -> "Page":
    """Build an interactive page of the solutions by CGSVD and RGSVD, with sliders for μ, the noise and l.

    Both methods minimize ‖Ax − b‖² + μ²‖Lx‖², CGSVD by the classical GSVD and RGSVD from a random sketch of size l.
    Krylov replaces CGSVD where A is too large for it. The page needs no server and no network.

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
    shape : tuple of int, optional
        The shape of x as a map, or as a volume with depth last. x is then shown as a picture. By default it is that of
        the problem, of x, or of an L from `gradient` or `laplacian`.
    order : {"C", "F"}, optional
        Whether the last index of `shape` runs fastest in x, as in NumPy, or the first, as in MATLAB. With "F",
        give `gradient` or `laplacian` the reversed shape.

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

    return explore_arrays(A, b, L, x, shape, order)


def compare(
    A: MatrixOrOperator | Problem,
    b: ArrayLike | None = None,
    L: MatrixOrOperator | None = None,
    x: ArrayLike | None = None,
) -> "Comparison":
    """Find how small a sketch can be for RGSVD to give the exact regularized solution, and how much time it saves.

    RGSVD and RSVD are run for a range of sketch sizes l, each with its own μ, and measured against CGSVD, or against
    Krylov where A is too large for that. No true solution is needed.

    Parameters
    ----------
    A : (m, n) matrix or operator, or Problem
        The forward model, as in `solve`. A `Problem` also supplies its x and any measured b.
    b : (m,) array_like, optional
        Measured data. Without them, b is A x with noise of relative size 10⁻⁴.
    L : (p, n) matrix or operator, optional
        The penalty. By default, it is the identity.
    x : (n,) array_like, optional
        The true solution, flat or read row by row. With it, the page also shows each method's error.

    Returns
    -------
    Comparison
        A page like that of `explore`. Its `summary` is the verdict in one sentence, and its `samples` is the least l
        from which RGSVD stays within 1% of the exact solution, or None. `warnings` are those of the exact solution.

    References
    ----------
    H. Xiang and J. Zou, "Randomized Algorithms for Large-scale Inverse Problems with General Regularizations".

    Examples
    --------
    >>> import regcore as rc
    >>> rc.compare(rc.problems.shaw(100)).samples <= 20
    True
    """
    from regcore.ui.reports.arrays import compare_arrays

    return compare_arrays(A, b, L, x)
