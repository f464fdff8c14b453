"""Outliers are points whose residual lies far outside the noise of their neighbours."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import pdtr, pdtrc

from regcore._util.checks import Array
from regcore.core.solving.solution import Solution, get_family
from regcore.measurements.fitting.systems import System
from regcore.measurements.forward.model import CurveModel

NEIGHBOURS = 21
"""The number of points in the running median of the residual. Like the limits below, it is a rule of thumb."""
MOST_SHARE = 0.1
"""The largest fraction of points that can be outliers. More than that means a kernel that does not fit."""
NEGLIGIBLE = 1e-3
"""The fraction of the largest |b| below which a residual is never an outlier."""
BY_CHANCE = 1e-3
"""The accepted probability of a false outlier in a whole curve of counts."""


def flag_outliers(residual: Array, b: Array) -> Array:
    """Return a mask of the outliers, given a weighted residual and its data in the order of s.

    The noise is taken from medians, which outliers do not move: of all points, or of the neighbours if larger.
    """
    sizes, count = np.abs(residual), len(residual)
    # The median_filter of SciPy 1.15.0 corrupts memory on vectors.
    nearby = sliding_window_view(np.pad(sizes, NEIGHBOURS // 2, mode="reflect"), NEIGHBOURS)
    deviation = np.maximum(np.median(sizes), np.median(nearby, axis=1)) / 0.6745
    # Many points reach further by chance, and few give a poor estimate of the noise.
    limit = max(4.5, np.sqrt(2 * np.log(count)) + 0.6) + 40 / count
    far = sizes > np.maximum(limit * deviation, NEGLIGIBLE * np.abs(b).max())
    return far & (far.sum() <= max(1, MOST_SHARE * count))


def are_counts(model: CurveModel, fit: Array) -> bool:
    """Return whether the data were declared as counts, or are whole numbers that scatter as counts do."""
    b = model.b
    if isinstance(model.sigma, str):
        return True
    if np.iscomplexobj(b) or b.min() < 0 or (b != np.round(b)).any() or not (seen := fit > 1).any():
        return False
    return bool(0.3 < np.median(np.abs(b - fit)[seen] / np.sqrt(fit[seen])) < 1.5)


def _unlikely_counts(b: Array, fit: Array) -> Array:
    """Flag the counts that Poisson's law makes improbable. Few counts have a far longer tail than normal."""
    mean = np.maximum(fit, 1)
    return np.minimum(pdtr(b, np.maximum(fit, 0)), pdtrc(np.maximum(b - 1, 0), mean)) < BY_CHANCE / len(b)


def find_outliers(model: CurveModel, system: System, solution: Solution) -> Array:
    """Return a mask of the outliers among all points, used or not. One outlying channel is enough."""
    x = solution.x
    order, far, fit = np.argsort(model.s, kind="stable"), np.zeros(len(model.s), bool), system.fit(x)[0]
    residual, data = system.weights * (system.b - fit), get_family(solution).detrended
    for channel in residual.reshape(-1, len(far)):
        far[order] |= flag_outliers(channel[order], data)
    fit = system.given_fit(x, fit)
    return far & _unlikely_counts(model.b, fit) if are_counts(model, fit) else far
