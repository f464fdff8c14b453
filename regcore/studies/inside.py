"""Inspect a problem's matrix, its singular vectors and the resolution of its solutions."""

import numpy as np

from regcore._util.checks import Array
from regcore.core.families.spectral import SpectralFamily
from regcore.core.operators.model import as_model
from regcore.problems.problem import Problem

PICTURE_SIDE = 120


def _spread(count: int) -> Array:
    """Return at most `PICTURE_SIDE` evenly spaced indices below `count`."""
    return np.unique(np.linspace(0, count - 1, PICTURE_SIDE).round().astype(int))


def matrix_sample(problem: Problem) -> tuple[Array, Array, Array]:
    """Return evenly spaced row and column indices of A, and the entries where they cross."""
    rows, columns = _spread(len(problem.s)), _spread(len(problem.t))
    if isinstance(problem.A, np.ndarray):
        return rows, columns, problem.A[np.ix_(rows, columns)]
    entries = [(problem.A @ np.eye(1, len(problem.t), column)[0])[rows] for column in columns]
    return rows, columns, np.column_stack(entries)


def vector_count(family: SpectralFamily) -> int:
    """Return the number of singular vectors, including those of the null space of L."""
    return family.nullity + len(family.gamma)


def singular_pair(family: SpectralFamily, i: int) -> tuple[Array, Array]:
    """Return uᵢ and xᵢ, counted from 1 with the null space of L first. Each has length 1, and xᵢ starts upward."""
    basis, place = family.basis, i - 1
    if place < family.nullity:
        u, x = basis.U0[:, place], basis.X0[:, place]
    else:
        unit = np.eye(1, len(family.gamma), place - family.nullity)[0]
        u, x = basis.U @ unit, basis.X @ unit
    sign = np.sign(x[np.argmax(np.abs(x) > 0.3 * np.abs(x).max())])
    return sign * u, sign * x / np.linalg.norm(x)


def resolution(problem: Problem, family: SpectralFamily, parameters: Array, place: int) -> Array:
    """Return the weights w with which the solution at t[place] averages the true x, as wᵀx, one row a parameter."""
    basis = family.basis
    gains = family.factors(parameters) * basis.X[place] / family.gamma
    return as_model(problem.A).adjoint_times(basis.U @ gains.T + (basis.U0 @ basis.X0[place])[:, None]).T


def peak_width(t: Array, weights: Array) -> float:
    """Return the full width of the highest peak at half its height."""
    top = int(np.argmax(weights))
    low = np.flatnonzero(weights < weights[top] / 2)
    return float(t[low[low > top].min(initial=len(t) - 1)] - t[low[low < top].max(initial=0)])
