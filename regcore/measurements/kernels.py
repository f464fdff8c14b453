"""The table of kernels for a measured curve b(s) = ∫ K(s, t) x(t) dt, and their solution grids."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from regcore import checks
from regcore.checks import Array

POINTS, MOST_POINTS = 200, 2000
MOST_ENTRIES = 25_000_000


@dataclass(frozen=True)
class Kernel:
    label: str
    equation: str
    cells: Callable[[Array, Array, float, float], Array]
    """(s as a column, t, cell width, blur width) → the integral of K over each cell."""
    span: Callable[[Array, float], tuple[float, float]]
    """(the distinct s in ascending order, blur width) → the default range of t."""
    logarithmic: bool = False
    """x is then a density in ln t, and s cannot be negative."""
    needs_width: bool = False
    needs_baseline: bool = False
    order: int = 2
    """Of the default L. Relaxation spectra have sharp peaks, which differences would flatten."""
    keeps_constants: bool = False
    """Whether a constant x gives a constant b, so that only the penalty can tell it from a baseline."""

    def default_order(self, baseline: bool) -> int:
        return 0 if baseline and self.keeps_constants else self.order


def _positive(s: Array) -> Array:
    return s[s > 0]


KERNELS = {
    "exponential": Kernel(
        "Exponential decay",
        r"b(s)=\int e^{-s/t}\,x(t)\,d\ln t",
        lambda s, t, h, width: h * np.exp(-s / t),
        lambda s, width: (_positive(s)[0], 2 * s[-1]),
        logarithmic=True,
        order=0,
    ),
    "debye": Kernel(
        "Debye relaxation",
        r"b(s)=\int \frac{x(t)}{1+(2\pi s t)^2}\,d\ln t",
        lambda s, t, h, width: h / (1 + (2 * np.pi * s * t) ** 2),
        lambda s, width: (1 / (2 * np.pi * s[-1]), 10 / (2 * np.pi * _positive(s)[0])),
        logarithmic=True,
        order=0,
    ),
    "gaussian": Kernel(
        "Gaussian blur",
        r"b(s)=\int \frac{e^{-(s-t)^2/2w^2}}{w\sqrt{2\pi}}\,x(t)\,dt",
        lambda s, t, h, width: ndtr((h / 2 - np.abs(s - t)) / width) - ndtr((-h / 2 - np.abs(s - t)) / width),
        # The data near each end also see what lies beyond it.
        lambda s, width: (s[0] - 3 * width, s[-1] + 3 * width),
        needs_width=True,
        keeps_constants=True,
    ),
    "integral": Kernel(
        "Integral (to differentiate)",
        r"b(s)=c+\int^{s} x(t)\,dt",
        lambda s, t, h, width: np.clip(s - t + h / 2, 0, h),
        lambda s, width: (s[0], s[-1]),
        needs_baseline=True,
    ),
}


def _end(value: Any, name: str, default: float) -> float:
    return default if value is None else float(checks.vector([value], name, 1, "must be one number")[0])


def discretize(name: str, s: Array, width: Any, points: Any, t_min: Any, t_max: Any) -> tuple[Array, Array]:
    """The matrix and the grid t. What is None gets a default from the data."""
    kernel, distinct = checks.choice(name, "kernel", KERNELS), np.unique(s)
    if kernel.needs_width and width is None:
        raise ValueError(f"The kernel {name} needs width, the standard deviation of the blur in the units of s.")
    if width is not None and not kernel.needs_width:
        raise ValueError(f"The kernel {name} has no width. Drop it, or use the kernel gaussian.")
    width = 0.0 if width is None else checks.number(width, "width", positive=True)
    if len(distinct) < 4:
        raise ValueError(f"s has only {len(distinct)} different values, and a curve needs at least 4.")
    if kernel.logarithmic and distinct[0] < 0:
        row = int(np.argmax(s < 0))
        raise ValueError(f"The kernel {name} needs s ≥ 0, but s is {s[row]:g} at point {row + 1}. Check the columns.")
    low, high = kernel.span(distinct, width)
    low, high = _end(t_min, "t_min", low), _end(t_max, "t_max", high)
    if low >= high or (kernel.logarithmic and low <= 0):
        floor = "0 < " if kernel.logarithmic else ""
        raise ValueError(f"The grid needs {floor}t_min < t_max, but they are {low:g} and {high:g}.")
    if points is None:
        points = int(np.clip(2 * (high - low) / width, POINTS, MOST_POINTS // 2)) if width else POINTS
    points = checks.integer(points, "points", 8, MOST_POINTS)
    if len(s) * points > MOST_ENTRIES:
        raise ValueError(
            f"{len(s):,} data points times {points:,} grid points exceed the limit of {MOST_ENTRIES:,} entries. "
            "Use fewer grid points, or average neighbouring data."
        )
    start, stop = np.log([low, high]) if kernel.logarithmic else (low, high)
    t, h = np.linspace(start, stop, points, retstep=True)
    t = np.exp(t) if kernel.logarithmic else t
    return kernel.cells(s[:, None], t, float(h), width), t
