"""This module makes the grid of t for a kernel, and the kernel's matrix on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.messages import Message, Option, hint
from regcore.measurements.forward.kernels import Kernel, KernelParameters
from regcore.measurements.forward.responses import Response
from regcore.problems.problem import midpoints

POINTS, MOST_POINTS = 200, 2000
"""The default and the largest number of grid points."""
MOST_ENTRIES = 25_000_000
"""The most entries that a dense A may have."""


@dataclass(frozen=True)
class Grid:
    t: Array
    step: float = 1.0
    """The width of a cell, in ln t where the grid is logarithmic."""
    logarithmic: bool = False
    ends: tuple[float, float] = (0.0, 0.0)
    """The t_min and t_max that it was made from."""

    def place_of(self, t: Any) -> Array:
        """Map t to the axis on which the cells are evenly spaced, which is ln t or t itself."""
        return np.log(np.maximum(t, 1e-300)) if self.logarithmic else np.asarray(t)

    def t_at(self, place: float) -> float:
        """Map a place on that axis back to t."""
        return float(np.exp(place) if self.logarithmic else place)

    def matrix(self, kernel: Kernel, s: Array, parameters: KernelParameters) -> Array:
        return kernel.cells(parameters.clock(s)[:, None], self.t, self.step, parameters)


def make_kernel_parameters(kernel: Kernel, s: Array, width: Any, response: Any) -> KernelParameters:
    name = kernel.name
    if kernel.needs_width and width is None:
        raise ValueError(
            Message(
                f"The kernel {name} needs ", Option("width"), ", the standard deviation of the blur in the units of s."
            )
        )
    if kernel.response == "needed" and response is None:
        raise ValueError(Message(f"The kernel {name} needs the measured response", hint("response"), "."))
    if response is not None and not kernel.response:
        raise ValueError(f"The kernel {name} takes no response. Drop it, or use exponential or convolution.")
    width = 0.0 if width is None else checks.number(width, "width", positive=True)
    return KernelParameters(width, None if response is None else Response.checked(response, s))


def make_grid(kernel: Kernel, s: Array, parameters: KernelParameters, points: Any, t_min: Any, t_max: Any) -> Grid:
    """Return the grid for a kernel. Each of `points`, `t_min` and `t_max` that is None is taken from the data."""
    name, distinct = kernel.name, np.unique(parameters.clock(s))
    if len(distinct) < 4:
        raise ValueError(f"s has only {len(distinct)} different values, and a curve needs at least 4.")
    if kernel.logarithmic and distinct[0] < 0 and not (parameters.response or kernel.typed):
        row = int(np.argmax(s < 0))
        remedy = (
            Message("Check the columns, or give the s at which the decay starts", hint("origin"))
            if kernel.decays
            else "Check the columns"
        )
        raise ValueError(f"The kernel {name} needs s ≥ 0, but s is {s[row]:g} at point {row + 1}. " + remedy + ".")
    low, high = kernel.span(distinct, parameters)
    low = low if t_min is None else checks.real_number(t_min, "t_min")
    high = high if t_max is None else checks.real_number(t_max, "t_max")
    if low >= high or (kernel.logarithmic and low <= 0):
        bound = "0 < " if kernel.logarithmic else ""
        raise ValueError(
            Message(
                f"The grid needs {bound}",
                Option("t_min"),
                " < ",
                Option("t_max"),
                f", but they are {low:g} and {high:g}.",
            )
        )
    if points is None and parameters.blur and not kernel.logarithmic:
        points = int(np.clip(2 * (high - low) / parameters.blur, POINTS, MOST_POINTS // 2))
    points = checks.integer(POINTS if points is None else points, "points", 8, MOST_POINTS)
    if len(s) * points > MOST_ENTRIES:
        raise ValueError(
            f"{len(s):,} data points times {points:,} grid points exceed the limit of {MOST_ENTRIES:,} entries. "
            "Use fewer grid points, or average neighbouring data."
        )
    start, stop = np.log([low, high]) if kernel.logarithmic else (low, high)
    t, step = midpoints(start, stop, points) if kernel.typed else np.linspace(start, stop, points, retstep=True)
    return Grid(np.exp(t) if kernel.logarithmic else t, float(step), kernel.logarithmic, (float(low), float(high)))
