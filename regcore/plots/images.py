"""Images as charts."""

import base64
import io

import numpy as np
from PIL import Image

from regcore.checks import Array
from regcore.formats import number
from regcore.plots.chart import Axis, Chart, Trace
from regcore.plots.scene import Scene
from regcore.problems.images import ImageProblem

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


def picture_scale(problem: ImageProblem) -> tuple[float, float]:
    """From black to white, for every picture of a problem."""
    values = problem.b if problem.x is None else problem.x
    # A 12-bit camera fills only the bottom of a 16-bit file.
    brightest = float(values.max())
    return min(0.0, float(values.min())), brightest if 0 < brightest < 0.3 else max(1.0, brightest)


def picture_charts(scene: Scene, problem: ImageProblem) -> list[list[Chart]]:
    """The data and the reconstructions, above the true image and the errors. Pictures share a scale, as do errors."""
    shape, scale, blurred = problem.image_shape, picture_scale(problem), problem.data_shape == problem.image_shape
    b = scene.shown[0].family.b.reshape(problem.data_shape)
    data = (
        image_chart("Blurred data", b, scale)
        if blurred
        else image_chart("Data: one row an angle", b, (0, b.max()), square=False)
    )
    solutions = [
        image_chart(f"{item.label}, μ = {number(item.parameter)}", item.solution.x.reshape(shape), scale)
        for item in scene.shown
    ]
    if problem.x is None:
        return [[data, *solutions]]
    # A colour pixel's error is the root mean square over its channels.
    gaps = [
        np.sqrt(np.mean((item.solution.x - problem.x).reshape(*shape[:2], -1) ** 2, axis=2)) for item in scene.shown
    ]
    largest = float(np.clip(np.percentile(gaps, 99.5), 1e-12, scale[1] - scale[0]))
    errors = [
        image_chart(f"{item.label} error", gap, (0, largest), error=True)
        for item, gap in zip(scene.shown, gaps, strict=True)
    ]
    return [[data, *solutions], [image_chart("True image", problem.x.reshape(shape), scale), *errors]]
