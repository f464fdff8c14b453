"""What the user knows of the noise, as standard deviations, counts or a covariance, becomes weights for the rows."""

from typing import Any

import numpy as np
from scipy.linalg import lapack
from scipy.ndimage import gaussian_filter1d

from regcore._util import checks
from regcore._util.checks import EPS, Array
from regcore.core.operators.inverse import triangular_condition

FEWEST_FOR_LOCAL, NEIGHBOURS = 30, 5
"""The fewest points from which a local scatter is estimated, and the least width of its window (rules of thumb)."""
ASYMMETRY = 1e-5
"""The largest difference of two correlations that is put down to rounding, as in a file with six digits."""


def make_weights(sigma: Any, b: Array, shape: tuple[int, ...] = ()) -> Array:
    """Return the weight of each row: 1 / sigma, 1 / √b for "poisson", or 1 for None."""
    if sigma is None:
        return np.ones(len(b))
    if isinstance(sigma, str):
        checks.choice(sigma, "sigma", {"poisson": None})
        if np.iscomplexobj(b) or b.min() < 0:
            fault = "complex" if np.iscomplexobj(b) else f"{b.min():g} at point {np.argmin(b) + 1}"
            raise ValueError(f"Poisson weights are for counts, but b is {fault}.")
        return np.maximum(b, 1) ** -0.5
    if np.shape(sigma) == (len(b), len(b)) and len(b) > 1:
        raise ValueError("sigma holds one standard deviation for each entry of b. Give a matrix as covariance.")
    sigma = np.full(len(b), sigma) if np.isscalar(sigma) else sigma
    sigma = checks.flattened(sigma, "sigma", len(b), f"b has {len(b)}", shape)
    if (sigma <= 0).any():
        point = int(np.argmax(sigma <= 0))
        raise ValueError(
            f"sigma holds standard deviations, which are above 0, but is {sigma[point]:g} at point {point + 1}."
        )
    return 1 / sigma


def _window(count: int) -> float:
    """Return the standard deviation, in points, of the Gaussian window over which the scatter is averaged."""
    return max(NEIGHBOURS, count / 60)


def count_local_parameters(count: int) -> float:
    """Return the degrees of freedom of the local scatter of so many points: the trace of its smoothing."""
    return count / (np.sqrt(2 * np.pi) * _window(count))


def estimate_local_scatter(b: Array, fitted: Array) -> Array:
    """Return the standard deviation at each point, from the second differences of the residual around it.

    A run of equal values has no scatter, but is not exact. So none is taken as less than the error of rounding b to
    the least step between its values.
    """
    if len(b) < FEWEST_FOR_LOCAL:
        raise ValueError(f"It takes {FEWEST_FOR_LOCAL} points to see how the noise varies, and there are {len(b)}.")
    if not len(steps := np.diff(np.unique(b))):
        return np.ones(len(b))
    squares = np.pad(np.diff(b - fitted, 2) ** 2 / 6, 1, mode="edge")
    scatter = np.sqrt(gaussian_filter1d(squares, _window(len(b)), mode="reflect"))
    return np.maximum(scatter, max(steps.min() / np.sqrt(12), 1e-6 * scatter.max()))


def _split_covariance(covariance: Any, count: int) -> tuple[Array, Array]:
    """Check a covariance matrix, and return its standard deviations and its correlation matrix."""
    C = checks.real_array(covariance, "covariance")
    if C.shape != (count, count):
        advice = " Give standard deviations as sigma." if C.size in (1, count) else ""
        raise ValueError(
            f"covariance has the shape {C.shape}, but must be {count} × {count}, as b has {count}.{advice}"
        )
    if (variances := np.diag(C)).min() <= 0:
        i = int(np.argmin(variances))
        raise ValueError(f"covariance is not positive definite: its variance at index {i} is {variances[i]:g}.")
    correlation = C / np.outer(sigma := np.sqrt(variances), sigma)
    if (gaps := np.abs(correlation - correlation.T)).max() > ASYMMETRY:
        i, j = divmod(int(np.argmax(gaps)), count)
        raise ValueError(
            f"covariance is not symmetric: it is {C[i, j]:g} at [{i}, {j}], and {C[j, i]:g} at [{j}, {i}]."
        )
    correlation = (correlation + correlation.T) / 2
    R, failed = lapack.dpotrf(correlation)
    if failed or triangular_condition(R) ** -2 < EPS:
        raise ValueError(
            "covariance is not positive definite: some combination of the data has no variance above rounding errors. "
            "Leave out data that others determine, or add the variance of independent noise to its diagonal."
        )
    return sigma, correlation


def split_noise(sigma: Any, covariance: Any, absolute_sigma: bool, count: int) -> tuple[Any, Array | None]:
    """Check that these keywords go together, and return sigma and the correlation matrix, if there is one."""
    if covariance is not None and sigma is not None:
        raise ValueError("Give sigma or covariance, not both: the covariance holds the variances too.")
    if absolute_sigma and covariance is None and sigma is None:
        raise ValueError("absolute_sigma says that sigma is to be taken as it is, but there is no sigma. Give it.")
    return (sigma, None) if covariance is None else _split_covariance(covariance, count)
