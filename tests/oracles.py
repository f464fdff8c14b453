"""Independent answers, with no code in common with regcore."""

import numpy as np
from scipy import sparse
from scipy.optimize import lsq_linear, minimize

METHODS = ("csvd", "rsvd", "cgsvd", "rgsvd")


def distance(value, expected):
    return np.linalg.norm(np.asarray(value) - expected) / np.linalg.norm(expected)


def stacked(A, L, b, mu):
    """Tikhonov's solution of least norm. b may have several columns."""
    zeros = np.zeros((len(L), *np.shape(b)[1:]))
    return np.linalg.lstsq(np.vstack([A, mu * L]), np.concatenate([b, zeros]), rcond=1e-12)[0]


def of_rank(rng, rows, columns, rank):
    return rng.standard_normal((rows, rank)) @ rng.standard_normal((rank, columns))


def assert_orthonormal(Q, tolerance=1e-12):
    np.testing.assert_allclose(Q.T @ Q, np.eye(Q.shape[1]), atol=tolerance)


def peaks(t, x):
    """Where x has a local maximum above a twentieth of its largest value."""
    padded = np.pad(x, 1)
    return t[(x > padded[:-2]) & (x >= padded[2:]) & (x > x.max() / 20)]


def nonnegative(A, L, b, mu):
    """By bounded least squares. SciPy 1.15's nnls can return a wrong answer."""
    right = np.concatenate([b, np.zeros(len(L))])
    return lsq_linear(np.vstack([A, mu * L]), right, (0, np.inf), "bvls", tol=1e-14, max_iter=10_000).x


def one_norm(A, L, b, mu, *, positive=False):
    """The least value of ‖A x − b‖² + μ² ‖L x‖₁, as a smooth program in x and t ≥ |L x|. For a few unknowns."""
    (p, n), weight = L.shape, mu**2
    bounds = np.block([[L, np.eye(p)], [-L, np.eye(p)]])

    def objective(v):
        misfit = A @ v[:n] - b
        return misfit @ misfit + weight * v[n:].sum(), np.r_[2 * misfit @ A, np.full(p, weight)]

    constraint = {"type": "ineq", "fun": lambda v: bounds @ v, "jac": lambda v: bounds}
    signs = [(0 if positive else None, None)] * n + [(None, None)] * p
    options = {"ftol": 1e-14, "maxiter": 1000}
    return minimize(objective, np.zeros(n + p), jac=True, bounds=signs, constraints=constraint, options=options).fun


def total_variation(A, b, mu, side, *, positive=False):
    """The isotropic objective of an image, and its least value, by Chambolle and Pock's method run for long."""

    def gradient(x):
        image = x.reshape(side, side)
        return np.array([np.diff(image, axis=0, append=image[-1:]), np.diff(image, axis=1, append=image[:, -1:])])

    def objective(x):
        return np.sum((A @ x - b) ** 2) + mu**2 * np.hypot(*gradient(x)).sum()

    G, step = np.column_stack([gradient(unit).ravel() for unit in np.eye(side**2)]), 0.05 / mu**2
    G, inverse = sparse.csr_array(G), np.linalg.inv(np.eye(side**2) + 2 * step * A.T @ A)
    x = ahead = np.zeros(side**2)
    dual, low = np.zeros((2, side**2)), np.zeros(side**2)
    for _ in range(6000):
        dual += (G @ ahead).reshape(2, -1) / (9 * step)
        dual /= np.maximum(np.hypot(*dual) / mu**2, 1)
        low = np.minimum(low + ahead / (9 * step), 0) if positive else low
        x, last = inverse @ (x - step * (G.T @ dual.ravel() + low - 2 * b @ A)), x
        ahead = 2 * x - last
    return objective, objective(np.maximum(x, 0) if positive else x)


def grid_differences(shape, steps=None):
    """First differences along every axis of a grid, from Kronecker products."""
    blocks = []
    for axis, side in enumerate(shape):
        before, after = (sparse.eye_array(int(np.prod(sides))) for sides in (shape[:axis], shape[axis + 1 :]))
        along = sparse.csr_array(np.diff(np.eye(side), axis=0) / (steps[axis] if steps else 1))
        blocks.append(sparse.kron(before, sparse.kron(along, after)))
    return sparse.csr_array(sparse.vstack(blocks))


def survey(shape, stations, height=0.05, seed=0):
    """The gravity matrix of scattered stations above a block of cells, and the density of a buried body."""
    cells = (np.stack(np.unravel_index(np.arange(np.prod(shape)), shape), axis=1) + 0.5) / shape[0]
    across = np.random.default_rng(seed).random((stations, 2))
    depth = cells[:, 2] + height
    squares = (across[:, :1] - cells[:, 0]) ** 2 + (across[:, 1:] - cells[:, 1]) ** 2 + depth**2
    return depth / squares**1.5 / len(cells), np.exp(-30 * np.sum((cells - [0.55, 0.4, 0.25]) ** 2, axis=1))
