"""Images as charts."""

import base64
import io

import numpy as np
from PIL import Image

from regcore.checks import Array
from regcore.plots.chart import Axis, Chart, Trace

GREYS = [[0, "#000000"], [1, "#ffffff"]]


def png(pixels: Array, scale: tuple[float, float] = (0.0, 1.0)) -> bytes:
    """An 8-bit picture, with black and white at the ends of `scale`."""
    levels = np.clip((pixels - scale[0]) / (scale[1] - scale[0]), 0, 1)
    file = io.BytesIO()
    Image.fromarray(np.round(255 * levels).astype(np.uint8)).save(file, "PNG", compress_level=1)
    return file.getvalue()


def image_chart(
    title: str, pixels: Array, scale: tuple[float, float], *, error: bool = False, square: bool = True
) -> Chart:
    """Grey values or errors with their colour bar, or a colour picture. Values beyond `scale` are cut off."""
    trace: Trace
    if pixels.ndim == 3:
        trace = {"type": "image", "source": "data:image/png;base64," + base64.b64encode(png(pixels, scale)).decode()}
        trace["hoverinfo"] = "skip"
    else:
        trace = {"type": "heatmap", "z": pixels, "zmin": scale[0], "zmax": scale[1]}
        trace |= {"colorscale": "Viridis" if error else GREYS, "hovertemplate": "%{z:.3~g}<extra></extra>"}
        trace["colorbar"] = {"orientation": "h", "y": 0, "yanchor": "top", "thickness": 8, "ypad": 4, "outlinewidth": 0}
    hidden = {"visible": False, "constrain": "domain"}
    y = Axis("", extra=hidden | {"autorange": "reversed"} | ({"scaleanchor": "x"} if square else {}))
    return Chart(title, Axis("", extra=hidden), y, [trace], {"margin": {"l": 2, "r": 2, "t": 2, "b": 34}})
