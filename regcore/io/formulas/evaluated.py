"""A kernel or an x is a function that can be called with arrays, whether it was typed or written in Python."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array


class Evaluated:
    """This is a function of named variables, which can be called with arrays that broadcast together."""

    name: str
    """The name of the function in messages."""
    notice = ""
    """A sentence that says how it was read, where people read it in two ways."""
    advice = "Check it and its ranges."

    def evaluate(self, **variables: Any) -> Any:
        """Return the values, which may be NaN or infinite, and need not have the shape of all variables."""
        raise NotImplementedError

    def unchecked(self, **variables: Any) -> Array:
        shape = np.broadcast_shapes(*(np.shape(values) for values in variables.values()))
        return np.broadcast_to(self.evaluate(**variables), shape)

    def __call__(self, **variables: Any) -> Array:
        """Return the values, and refuse any that is not finite."""
        values = self.unchecked(**variables)
        if not (finite := np.isfinite(values)).all():
            first = np.unravel_index(np.argmin(finite), shape := values.shape)
            where = ", ".join(f"{name} = {np.broadcast_to(at, shape)[first]:.4g}" for name, at in variables.items())
            what = "not a real number" if np.isnan(values[first]) else "infinite"
            raise ValueError(f"{self.name} is {what}" + (f" at {where}. {self.advice}" if where else "."))
        return values


@dataclass(frozen=True)
class PythonFunction(Evaluated):
    """This wraps the caller's own function, which takes the variables in order, as arrays or as single numbers."""

    function: Callable[..., Any]
    name: str
    advice = "Check it and its ranges, and switch a part off with numpy.where."

    def evaluate(self, **variables: Any) -> Any:
        arrays = [array.copy() for array in np.broadcast_arrays(*variables.values())]
        if isinstance(self.function, np.ufunc) and self.function.nin != len(arrays):
            raise ValueError(f"{self.name} must be a function of {' and '.join(variables)}.")
        try:
            with np.errstate(all="ignore"):
                values = self._apply(arrays)
        except (ArithmeticError, TypeError, ValueError) as error:
            raise ValueError(
                f"{self.name} must be a function of {' and '.join(variables)}, but failed: {error}"
            ) from error
        checks.require_real(values.dtype, self.name)
        return values.astype(float)

    def _apply(self, arrays: list[Array]) -> Array:
        try:
            if (values := np.asarray(self.function(*arrays))).shape == arrays[0].shape:
                return values
        except (TypeError, ValueError):
            # It has an `if`, or uses the module math.
            pass
        points = zip(*(array.ravel().tolist() for array in arrays), strict=True)
        return np.reshape([self.function(*point) for point in points], arrays[0].shape)
