"""A user can choose the true solution from these named shapes, or draw one through evenly spaced knots."""

from dataclasses import dataclass

import numpy as np

from regcore._util.checks import Array

KNOTS = 48
"""The number of knots of a drawn shape."""
DRAWN = "Drawn by hand"


@dataclass(frozen=True)
class Shape:
    """A shape is piecewise linear through `values` at `places`, which run from 0 to 1 across the chart."""

    label: str
    values: tuple[float, ...]
    places: tuple[float, ...] = ()
    """The positions of the values. If none are given, they are evenly spaced."""

    def on(self, t: Array, *, logarithmic: bool) -> Array:
        """Sample the shape on the grid t, whose axis may be logarithmic."""
        across = np.log(t) if logarithmic else t
        places = self.places or np.linspace(0, 1, len(self.values))
        return np.interp((across - across[0]) / (across[-1] - across[0]), places, self.values)


SHAPES = {
    "step": Shape("A step", (0, 0, 1, 1), (0, 0.45, 0.4501, 1)),
    "spikes": Shape(
        "Spikes",
        (0, 0, 1, 0, 0, 0.6, 0, 0, 0.8, 0, 0),
        (0, 0.235, 0.25, 0.265, 0.585, 0.6, 0.615, 0.685, 0.7, 0.715, 1),
    ),
    "ramp": Shape("A ramp", (0, 0, 1, 1), (0, 0.25, 0.75, 1)),
    "oscillation": Shape("An oscillation", tuple(np.sin(np.linspace(0, 8 * np.pi, 97)).round(3).tolist())),
}
