"""An x that has a shape is drawn as a picture. A volume shows a horizontal slice above a vertical one."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from regcore._util.checks import Array
from regcore.plots.chart import Chart, line
from regcore.plots.images import image_chart
from regcore.plots.style import Style

Scale = tuple[float, float]

DIVERGING = [[0, "#1f5fa9"], [0.5, "#f4f4f2"], [1, "#c2410c"]]
CUT, BORDER = Style("rgba(255,255,255,0.75)", "4px,4px", 1.2), Style("#ffffff", width=3)


def colour_scale(values: Array) -> Scale:
    """Return a range that holds the values. Its ends are rounded, so that it seldom changes with a setting."""
    low, high = float(values.min()), float(values.max())
    step = 10.0 ** math.floor(math.log10((high - low) / 2 or abs(high) or 1.0))
    return math.floor(low / step) * step, (math.floor(high / step) + 1) * step


@dataclass(frozen=True)
class GridView:
    """A view turns vectors into pictures. The places of a volume's slices are in percent."""

    shape: tuple[int, ...]
    order: Literal["C", "F"] = "C"
    depth: int = 33
    row: int = 50

    def index(self, axis: int, percent: int) -> int:
        return round(percent / 100 * (self.shape[axis] - 1))

    def pixels(self, x: Array) -> Array:
        cells = x.reshape(self.shape, order=self.order)
        if len(self.shape) == 2:
            return cells
        return np.vstack([cells[:, :, self.index(2, self.depth)], cells[self.index(0, self.row)].T])

    def chart(
        self,
        title: str,
        x: Array,
        scale: Scale,
        *,
        steps: Array | None = None,
        signed: bool = False,
        is_frame: bool = False,
    ) -> Chart:
        """Draw x. `steps` holds it at each stop of the slider for μ, and a `signed` picture is white at zero."""
        chart = image_chart(title, self.pixels(x), scale, error=True, is_frame=is_frame)
        picture = chart.traces[0]
        if not is_frame:
            picture["colorscale"] = DIVERGING if signed else "Viridis"
            picture["colorbar"] |= {"nticks": 4, "exponentformat": "power", "len": 0.8, "tickangle": 0}
        if steps is not None:
            picture["steps"] = {"z": np.array([self.pixels(step).ravel() for step in steps])}
        if len(self.shape) == 2:
            return chart
        rows = self.shape[0]
        marks = (self.index(0, self.row), CUT), (rows + self.index(2, self.depth), CUT), (rows - 0.5, BORDER)
        lines = [line(chart.x.range, [at, at], style, hoverinfo="skip") for at, style in marks]
        return replace(chart, traces=[picture, *lines])
