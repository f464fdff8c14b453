"""Filter one basis for a block of right-hand sides at once, so that the work is done by matrix products.

The search is that of rules.py, with an axis for the columns. tests/solving/test_many.py holds the two together.
"""

from dataclasses import replace

import numpy as np

from regcore._util.checks import Array
from regcore.core.factorizations.orthogonal import column_norms
from regcore.core.families.filters import TIKHONOV
from regcore.core.families.paths import PairedPath, Path, SmoothPath, Spectrum, TruncatedPath
from regcore.core.families.spectral import SpectralFamily
from regcore.core.solving import rules
from regcore.core.solving.criteria import gcv, gml, robust_gcv
from regcore.core.solving.search import find_lowest, find_vertex, zoom

CURVES = {"robust-gcv": robust_gcv, "gcv": gcv, "gml": gml}
"""The rules that are searched for all columns at once."""


class Columns:
    """Hold the coefficients of several b. `family` is that of any one of them, and gives what they all share."""

    def __init__(self, family: SpectralFamily, unpenalized: Array, beta: Array, outside: Array) -> None:
        self.family, self.unpenalized, self.naive = family, unpenalized, beta.T / family.gamma
        self.data, self.outside = beta.T**2, column_norms(outside)[:, None] ** 2

    def _spectrum(self, columns: Array) -> Spectrum:
        return replace(self.family.spectrum, data=self.data[columns], outside=self.outside[columns])  # type: ignore[arg-type]

    def _path(self, columns: Array, parameters: Array) -> Path:
        """Return the path with one row for each of the columns."""
        if self.family.filter.discrete:
            return TruncatedPath(self._spectrum(columns), parameters)
        return SmoothPath(self._spectrum(columns), self.family.filter, parameters)

    def _own_path(self, columns: Array, parameters: Array) -> Path:
        """Return the path with one point for each of the columns, at its own μ."""
        spectrum = replace(self._spectrum(columns), outside=self.outside[columns, 0])
        return PairedPath(spectrum, self.family.filter, parameters)

    def solutions(self, columns: Array | slice, parameters: Array) -> Array:
        """Return the solution of each of the columns at its own parameter."""
        basis = self.family.basis
        weights = self.family.factors(parameters) * self.naive[columns]
        return basis.X @ weights.T + basis.X0 @ self.unpenalized[:, columns]

    def _refine(self, curve: rules.Curve, columns: Array, indices: Array) -> Array:
        """Close in on each column's minimum near its index of the grid. Columns with one index share the finer grid."""
        grid = self.family.grid
        parameters = grid[indices]
        for index in () if self.family.filter.discrete else np.setdiff1d(indices, [0, len(grid) - 1]):
            logs, group = zoom(grid, index), indices == index
            parameters[group] = find_vertex(logs, curve(self.family, self._path(columns[group], np.exp(logs))))
        return parameters

    def _avoid_interpolation(self, values: Array, parameters: Array) -> None:
        """Move each minimum of robust GCV that almost interpolates the data to the next one, where that wins."""
        family, columns = self.family, np.arange(len(values))
        dof = family.grid_path.residual_dof
        own = dof[parameters] if family.filter.discrete else self._own_path(columns, parameters).residual_dof
        columns, values = columns[own < rules.FEW_DEGREES], values[own < rules.FEW_DEGREES]
        rivals = rules.find_rival_minima(values, dof)
        beaten = rivals.any(axis=1)
        indices = np.argmin(np.where(rivals, values, np.inf), axis=1)[beaten]
        parameters[columns[beaten]] = self._refine(robust_gcv, columns[beaten], indices)

    def _guard_by_gml(self, path: Path, parameters: Array) -> None:
        """Take GML's μ where robust GCV's seems to fit the noise. Put NaN where that depends on the size of x."""
        family, indices = self.family, find_lowest(gml(self.family, path))
        columns = np.flatnonzero(family.grid[indices] >= rules.GUARD_RATIO * parameters)
        mus = self._refine(gml, columns, indices[columns])
        ours, best = (gml(family, self._own_path(columns, at)) for at in (parameters[columns], mus))
        unlikely = ~rules.is_likely(family, ours, best)
        if not unlikely.any():
            return
        columns, mus = columns[unlikely], mus[unlikely]
        smooth, W = self.solutions(columns, mus), family.null_vectors
        size = column_norms(self.solutions(columns, parameters[columns]) - smooth) / rules.GUARD_DISTANCE
        # `solution_size` lies between the variation of x and its norm.
        near, far = size <= column_norms(smooth - W @ (W.T @ smooth)), size > column_norms(smooth)
        parameters[columns] = np.select([near, far], [parameters[columns], mus], np.nan)

    def choose(self, rule: str) -> Array:
        """Return the rule's parameter for each column, or NaN for a column that must be solved on its own."""
        family, curve, columns = self.family, CURVES[rule], np.arange(len(self.data))
        path = self._path(columns, family.grid)
        values = curve(family, path)
        # Only the last k can leave no degrees of freedom.
        usable = values[:, np.isfinite(values).all(axis=0)]
        if usable.shape[1] < (2 if family.filter.discrete else len(family.grid)):
            return np.full(len(columns), np.nan)
        parameters = self._refine(curve, columns, find_lowest(usable))
        if curve is robust_gcv:
            self._avoid_interpolation(values, parameters)
            if family.filter == TIKHONOV:
                self._guard_by_gml(path, parameters)
        return np.where(self.data.any(axis=1), parameters, np.nan)
