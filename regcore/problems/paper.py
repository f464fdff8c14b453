"""The six problems of Xiang and Zou's experiments are defined here as in P. C. Hansen's Regularization Tools."""

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from regcore._util import checks
from regcore._util.checks import Array
from regcore.core.operators.blocks import bands
from regcore.problems.problem import Problem, box_entries, check_size, convolution, integrals, make_problem, midpoints


def shaw(n: int) -> Problem:
    """Build Shaw's problem of light that is diffracted by a slit.

    The kernel is K(s, t) = (cos s + cos t)² (sin u / u)² with u = π (sin s + sin t), on [−π/2, π/2]². The solution is a
    sum of two Gaussians.

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.

    Returns
    -------
    Problem
        The problem, with A of shape (n, n) and b = A x.

    References
    ----------
    P. C. Hansen, Regularization Tools, `shaw`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.shaw(16).A.shape
    (16, 16)
    """
    t, h = midpoints(-np.pi / 2, np.pi / 2, check_size(n))
    A, sines, cosines = np.empty((len(t), len(t))), np.sin(t), np.cos(t)
    # All rows at once would take four times the memory of A.
    for band in bands(A, 128):
        root = np.sinc(sines[band, None] + sines) * (cosines[band, None] + cosines)
        A[band] = root * (h * root)
    return make_problem(A, 2 * np.exp(-6 * (t - 0.8) ** 2) + np.exp(-2 * (t + 0.5) ** 2), t)


def foxgood(n: int) -> Problem:
    """Build Fox and Goodwin's severely ill-posed problem.

    The kernel is K(s, t) = √(s² + t²) on [0, 1]², and the solution is t.

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.

    Returns
    -------
    Problem
        The problem, with A of shape (n, n) and b = A x.

    References
    ----------
    P. C. Hansen, Regularization Tools, `foxgood`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.foxgood(10).x[:3].round(6)
    array([0.05, 0.15, 0.25])
    """
    t, h = midpoints(0, 1, check_size(n))
    return make_problem(h * np.sqrt(np.add.outer(t**2, t**2)), t.copy(), t)


def gravity(n: int, *, example: int = 1, depth: float = 0.25, matrix_free: bool = False) -> Problem:
    """Build the problem of finding a buried mass from its gravity at the surface.

    The kernel is K(s, t) = d (d² + (s − t)²)^(−3/2) on [0, 1]², for a mass at the depth d.

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.
    example : int, optional
        The exact solution: 1 is smooth, 2 is piecewise linear, and 3 has a jump.
    depth : float, optional
        The positive depth d. A deeper mass is blurred more.
    matrix_free : bool, optional
        Whether to give A as a Toeplitz operator that is applied by the FFT, in O(n) memory.

    Returns
    -------
    Problem
        The problem, with A of shape (n, n) and b = A x.

    References
    ----------
    P. C. Hansen, Regularization Tools, `gravity`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.gravity(16).A.shape
    (16, 16)
    """
    n, example = check_size(n, matrix_free=matrix_free), checks.integer(example, "example", 1, 3)
    depth = checks.number(depth, "depth", positive=True)
    t, h = midpoints(0, 1, n)
    column = h * depth * (depth**2 + (t - t[0]) ** 2) ** -1.5
    j, first, second = np.arange(1, n + 1), int(n / 3 + 0.5), int(7 * n / 8 + 0.5)
    x = (
        np.sin(np.pi * t) + 0.5 * np.sin(2 * np.pi * t),
        np.interp(j, [0, first, second, n], [0, 2, 1, 0]),
        np.where(j <= first, 2.0, 1.0),
    )[example - 1]
    return make_problem(convolution(column, column, matrix_free), x, t)


def heat(n: int, *, kappa: float = 1.0, matrix_free: bool = False) -> Problem:
    """Build the inverse heat conduction problem, which is a Volterra equation on [0, 1].

    The kernel is k(s − t) for t < s, where k(t) = t^(−3/2) exp(−1 / (4 κ² t)) / (2 κ √π).

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.
    kappa : float, optional
        The positive κ of the kernel. The problem is hard at 1, and almost well-posed at 5.
    matrix_free : bool, optional
        Whether to give A as a Toeplitz operator that is applied by the FFT, in O(n) memory.

    Returns
    -------
    Problem
        The problem, with A of shape (n, n) and b = A x.

    References
    ----------
    P. C. Hansen, Regularization Tools, `heat`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.heat(16).A.shape
    (16, 16)
    """
    n, kappa = check_size(n, matrix_free=matrix_free), checks.number(kappa, "kappa", positive=True)
    t, h = midpoints(0, 1, n)
    column = h * t**-1.5 * np.exp(-1 / (4 * kappa**2 * t)) / (2 * kappa * np.sqrt(np.pi))
    tau = 20 * np.arange(1, n + 1) / n
    pieces = [0.1875 * tau**2, 0.75 + (tau - 2) * (3 - tau), 0.75 * np.exp(-2 * (tau - 3))]
    x = np.select([tau < 2, tau < 3, tau <= 10], pieces)
    return make_problem(convolution(column, column[0] * np.eye(1, n)[0], matrix_free), x, t)


def phillips(n: int, *, matrix_free: bool = False) -> Problem:
    """Build Phillips's problem of a cosine bump that is blurred with itself.

    The kernel is φ(s − t) on [−6, 6]², and the solution is φ. Here φ(z) = 1 + cos(π z / 3) for |z| < 3, and 0
    elsewhere.

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.
    matrix_free : bool, optional
        Whether to give A as a Toeplitz operator that is applied by the FFT, in O(n) memory.

    Returns
    -------
    Problem
        The problem, with A of shape (n, n) and b = A x.

    References
    ----------
    P. C. Hansen, Regularization Tools, `phillips`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.phillips(16).A.shape
    (16, 16)
    """
    t, h = midpoints(-6, 6, check_size(n, matrix_free=matrix_free))

    def bump(z: Array) -> Array:
        return 1 + np.cos(np.pi * z / 3)

    column = box_entries(bump, h * np.arange(len(t)), h, reach=3)
    x = integrals(bump, np.clip(t - h / 2, -3, 3), np.clip(t + h / 2, -3, 3)) / np.sqrt(h)
    return make_problem(convolution(column, column, matrix_free), x, t)


def _gauss_laguerre(n: int) -> tuple[Array, Array]:
    """Return the nodes t and the logarithms of the weights w of Gauss-Laguerre quadrature.

    The weights themselves underflow from n ≈ 190, so 1 / w = Σ L_k(t)² is rescaled as it is summed.
    """
    t = eigvalsh_tridiagonal(2.0 * np.arange(n) + 1, np.arange(1.0, n))
    before, value, total, log_scale = np.zeros(n), np.ones(n), np.ones(n), np.zeros(n)
    for k in range(n - 1):
        before, value = value, ((2 * k + 1 - t) * value - k * before) / (k + 1)
        total += value**2
        if k % 8 == 7:
            scale = np.sqrt(total)
            before, value, total, log_scale = before / scale, value / scale, np.ones(n), log_scale + np.log(scale)
    return t, -2 * log_scale - np.log(total)


def i_laplace(n: int, *, example: int = 1) -> Problem:
    """Build the problem of inverting the Laplace transform.

    The kernel is K(s, t) = exp(−s t), with t on the Gauss-Laguerre nodes and s evenly spaced in (0, 10].

    Parameters
    ----------
    n : int
        The number of unknowns, at least 8.
    example : int, optional
        The exact solution: 1 for exp(−t/2), 2 for 1 − exp(−t/2), 3 for t² exp(−t/2), and 4 for a step at t = 2.

    Returns
    -------
    Problem
        The problem, with A of shape (n, n) and b = A x.

    References
    ----------
    P. C. Hansen, Regularization Tools, `i_laplace`.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.problems.i_laplace(16).A.shape
    (16, 16)
    """
    n, example = check_size(n), checks.integer(example, "example", 1, 4)
    (t, log_weights), s = _gauss_laguerre(n), 10 * np.arange(1, n + 1) / n
    A = np.exp(log_weights + np.outer(1 - s, t))
    A[A < 1e-100] = 0  # Subnormal products are slow on many processors.
    decay = np.exp(-t / 2)
    return make_problem(A, (decay, 1 - decay, t**2 * decay, (t > 2).astype(float))[example - 1], t, s)
