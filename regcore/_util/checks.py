"""These functions validate public arguments. Each error names the argument, the cause and the remedy."""

import difflib
import math
import numbers
from collections.abc import Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from regcore._util import formats, machine

Array: TypeAlias = NDArray[Any]
LowerBound: TypeAlias = Array | float | None
"""The lower bound on x, or None for no constraint."""
T = TypeVar("T")

EPS = float(np.finfo(float).eps)
# Rules square quotients such as b / A, which must stay within double precision.
SAFE_SQUARES = (1e-140, 1e140)


def require_real(dtype: Any, name: str) -> None:
    kind = np.dtype(dtype).kind
    if kind == "c":
        raise ValueError(f"{name} is complex, and regcore solves real problems. Stack its real and imaginary parts.")
    if kind not in "biuf":
        raise ValueError(f"{name} must hold numbers, but holds text or other objects.")


def _sum_of_squares(values: Array) -> float:
    flat = values.ravel(order="K")
    with np.errstate(all="ignore"):
        return float(flat @ flat)


def is_moderate(values: Array) -> bool:
    """Return whether the entries are finite and their norm is far from both ends of the safe range."""
    return math.sqrt(SAFE_SQUARES[0]) < _sum_of_squares(values) < math.sqrt(SAFE_SQUARES[1])


def require_finite(values: Array, name: str) -> float:
    """Refuse NaN, infinity and extreme scales, and return the Frobenius norm, which the check computes anyway."""
    squares = _sum_of_squares(values)
    if SAFE_SQUARES[0] < squares < SAFE_SQUARES[1] or not values.any():
        return math.sqrt(squares)
    bad = np.argwhere(~np.isfinite(values))
    if not len(bad):
        raise ValueError(f"{name} has entries of size {np.abs(values).max():.1e}, too far from 1. Change its units.")
    what = "NaN" if np.isnan(values[tuple(bad[0])]) else "infinity"
    raise ValueError(f"{name} contains {what} at index {bad[0].tolist()}. Remove or replace that entry.")


def float_array(value: Any, name: str) -> Array:
    """Return `value` as a dense float64 array, without a copy if it is one already. NaN and infinity are allowed."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries. Remove or fill them.")
    try:
        array = np.asarray(value.toarray() if sparse.issparse(value) else value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths. Give a rectangular array.") from None
    require_real(array.dtype, name)
    if array.size == 0:
        raise ValueError(f"{name} is empty.")
    if 0 in array.strides and 8 * array.size > machine.usable_memory() / 2:
        raise ValueError(
            f"{name} is a broadcast array of the shape {array.shape}, whose entries would take "
            f"{formats.size(8 * array.size)} of memory. Give a smaller one, or a LinearOperator."
        )
    return array.astype(float, copy=False)


def real_array(value: Any, name: str) -> Array:
    """Return `value` as a dense array of finite float64."""
    array = float_array(value, name)
    require_finite(array, name)
    return array


def require_matrix_shape(shape: tuple[int, ...], name: str) -> None:
    if len(shape) != 2 or not all(size >= 1 for size in shape):
        raise ValueError(f"{name} must be a matrix with at least one row and column, but has shape {tuple(shape)}.")


def matrix(value: Any, name: str) -> Any:
    """Return `value` as a dense or CSR matrix of finite float64."""
    if hasattr(value, "matmat"):
        raise ValueError(f"{name} is an operator, but its entries are needed here. Give a dense or sparse matrix.")
    if not sparse.issparse(value):
        array = real_array(value, name)
        require_matrix_shape(array.shape, name)
        return array
    require_matrix_shape(value.shape, name)
    require_real(value.dtype, name)
    # SciPy sorts and merges the entries of a sparse matrix in place.
    result = sparse.csr_array(value, dtype=float, copy=True)
    require_finite(result.data, f"{name} (among its stored entries)")
    return result


def vector(value: Any, name: str, size: int | None = None, source: str = "") -> Array:
    """Return a flat copy of a row, a column or a flat vector. `source` tells the user where `size` comes from."""
    array = real_array(value, name)
    if array.ndim == 0 or array.size != max(array.shape):
        raise ValueError(f"{name} must be one row or one column, but has shape {array.shape}.")
    if size is not None and array.size != size:
        raise ValueError(f"{name} has {array.size} entries, but {source}. They must agree.")
    return array.flatten()


def flattened(value: Any, name: str, size: int, source: str, shape: tuple[int, ...] = ()) -> Array:
    """Return a vector, or an image flattened row by row. An image must have `shape`, if that is given."""
    array = real_array(value, name)
    if array.size == max(array.shape, default=array.size) or (array.size != size and not shape):
        return vector(array, name, size, source)
    if shape and array.squeeze().shape != tuple(side for side in shape if side > 1):
        raise ValueError(f"{name} has the shape {array.shape}, but must be flat or have the shape {shape}.")
    return array.flatten()


def integer(value: Any, name: str, least: int, most: float = math.inf) -> int:
    """Return `value` as an int, and refuse it unless it is a whole number from `least` to `most`."""
    whole = isinstance(value, numbers.Real) and not isinstance(value, bool) and float(value).is_integer()
    if not whole or not least <= value <= most:
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"{name} must be a whole number {span}, not {value!r}.")
    return int(value)


def number(value: Any, name: str, *, positive: bool = False) -> float:
    """Return `value` as a finite float that is at least 0, or above 0 if `positive` is set."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
    if not real or value < 0 or (positive and value == 0):
        raise ValueError(f"{name} must be a finite number {'above' if positive else 'of at least'} 0, not {value!r}.")
    if float(value) > math.sqrt(SAFE_SQUARES[1]):
        raise ValueError(f"{name} is {value:g}, too far from 1. Change its units.")
    return float(value)


def real_number(value: Any, name: str) -> float:
    """Return `value` as a finite float of either sign."""
    return float(vector([value], name, 1, "must be one number")[0])


def choice(value: Any, name: str, table: Mapping[str, T]) -> T:
    """Return `table[value]`, or raise an error that lists the keys and suggests the closest."""
    if isinstance(value, str) and value in table:
        return table[value]
    close = difflib.get_close_matches(str(value).lower(), list(table), n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise ValueError(f"Unknown {name} {value!r}. Choose from {', '.join(table)}.{hint}")
