"""Draw images as charts."""

import base64
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from PIL import Image

from regcore._util.checks import Array
from regcore.plots.chart import Axis, Chart, Trace, dots, line, span
from regcore.plots.style import EXACT, GOLD, METHOD_STYLES, Style
from regcore.problems.images import ImageProblem
from regcore.studies.comparison import RANDOMIZED, Outcome
from regcore.studies.reconstructions import Sweep

GREYS = [[0, "#000000"], [1, "#ffffff"]]
MOST_PLAIN_LEVELS = 3 * 128 * 128
"""The most values that a slider's precomputed frame holds without JPEG compression, a rule of thumb."""


def levels(pixels: Array, scale: tuple[float, float]) -> Array:
    """Quantize the pixels to 8 bits, with black and white at the ends of `scale`."""
    return np.round(255 * np.clip((pixels - scale[0]) / (scale[1] - scale[0]), 0, 1)).astype(np.uint8)


def png(pixels: Array, scale: tuple[float, float] = (0.0, 1.0)) -> bytes:
    """Encode the pixels as a PNG file."""
    file = io.BytesIO()
    Image.fromarray(levels(pixels, scale)).save(file, "PNG", compress_level=1)
    return file.getvalue()


def _jpeg(pixels: Array, scale: tuple[float, float]) -> str:
    """Encode the pixels as a JPEG data URL."""
    file = io.BytesIO()
    Image.fromarray(levels(pixels, scale)).save(file, "JPEG", quality=90)
    return "data:image/jpeg;base64," + base64.b64encode(file.getvalue()).decode()


def image_chart(
    title: str, pixels: Array, scale: tuple[float, float], *, error: bool = False, is_frame: bool = False
) -> Chart:
    """Draw grey values, errors with their colour bar, or a colour picture. Values beyond `scale` are cut off.

    With `is_frame`, the chart is one frame of a slider, and is stored compactly.
    """
    trace: Trace = {"type": "heatmap", "z": pixels, "zmin": scale[0], "zmax": scale[1]}
    if is_frame and pixels.size > MOST_PLAIN_LEVELS and not error:
        trace = {"type": "picture", "jpeg": _jpeg(pixels, scale), "width": pixels.shape[1], "height": len(pixels)}
    elif is_frame:
        trace = {"type": "picture", "levels": levels(pixels, scale).reshape(len(pixels), -1), "width": pixels.shape[1]}
    elif pixels.ndim == 3:
        trace = {"type": "image", "source": "data:image/png;base64," + base64.b64encode(png(pixels, scale)).decode()}
        trace["hoverinfo"] = "skip"
    else:
        trace |= {"colorscale": "Viridis" if error else GREYS, "hovertemplate": "%{z:.3~g}<extra></extra>"}
        bar = {"orientation": "h", "y": 0, "yanchor": "top", "thickness": 6, "ypad": 3, "outlinewidth": 0}
        trace |= {"showscale": error, "colorbar": bar}
    hidden, (height, width) = {"visible": False, "constrain": "domain"}, pixels.shape[:2]
    x, y = Axis("", range=(-0.5, width - 0.5), extra=hidden), Axis("", range=(height - 0.5, -0.5), extra=hidden)
    layout = {"margin": {"l": 2, "r": 2, "t": 2, "b": 30 if error else 2}, "meta": "zooms with the others"}
    return Chart(title, x, replace(y, extra=hidden | {"scaleanchor": "x"}), [trace], layout, axes="hold")


def sinogram_chart(b: Array) -> Chart:
    chart = image_chart("Data: one row an angle", b, (0, b.max()))
    return replace(chart, y=replace(chart.y, extra=chart.x.extra), extra={"margin": chart.extra["margin"]})


def picture_scale(problem: ImageProblem) -> tuple[float, float]:
    """Return the values that are drawn as black and white in every picture of a problem."""
    values = problem.b if problem.x is None else problem.x
    # A 12-bit camera fills only the bottom of a 16-bit file.
    brightest = float(values.max())
    return min(0.0, float(values.min())), brightest if 0 < brightest < 0.3 else max(1.0, brightest)


def error_map(x: Array, problem: ImageProblem) -> Array:
    """Return each pixel's error, which for a colour pixel is the root mean square over its channels."""
    return np.sqrt(np.mean((x - problem.x).reshape(*problem.image_shape[:2], -1) ** 2, axis=2))


def with_row(chart: Chart, row: int) -> Chart:
    """Mark one row of the image with a dashed line."""
    return replace(
        chart, traces=[*chart.traces, line(chart.x.range, [row, row], Style(GOLD, "5px,4px", 1.5), hoverinfo="skip")]
    )


def profile_chart(problem: ImageProblem, results: Sequence[Outcome], row: int) -> Chart:
    """Plot the brightness along one row of pixels, as the mean of the channels."""

    def along(x: Array) -> Array:
        return x.reshape(*problem.image_shape[:2], -1)[row].mean(axis=1)

    columns, (low, high) = np.arange(problem.image_shape[1]), picture_scale(problem)
    traces = []
    for result in reversed(results):
        # Dashes would hide the ringing that this chart is there to show, and a failed sketch would drown the rest.
        style = replace(METHOD_STYLES[result.method], dash="solid", width=0.9 if result.method in RANDOMIZED else 2)
        traces.append(line(columns, along(result.x), style, result.label))
    if problem.x is not None:
        traces.insert(0, line(columns, along(problem.x), EXACT, "True"))
    else:
        traces.insert(0, line(columns, along(problem.b), EXACT, "Data"))
    brightness = Axis("brightness", range=span(low, high, margin=0.2))
    return Chart("Along the dashed line", Axis("column", range=(0, columns[-1])), brightness, traces, axes="hold")


def sweep_charts(sweeps: Sequence[Sweep], results: Mapping[str, Outcome]) -> list[Chart]:
    """Plot robust GCV, the L-curve and the spectrum, with a mark at the μ of each picture."""
    gcv, corner, spectrum = [], [], []
    for sweep in sweeps:
        result, style = results[sweep.method], METHOD_STYLES[sweep.method]
        mu = np.clip(result.parameter, sweep.stops[0], sweep.stops[-1])
        gcv.append(line(sweep.stops, sweep.gcv, style, result.label))
        corner.append(line(sweep.rho, sweep.eta, style, result.label))
        if mu == result.parameter:
            value, rho, eta = (_between(mu, sweep.stops, y) for y in (sweep.gcv, sweep.rho, sweep.eta))
            gcv.append(dots(mu, value, style))
            corner.append(dots(rho, eta, style))
        if sweep.spectrum:
            spectrum.append(line(*sweep.spectrum, style, result.label))
    charts = [
        Chart("Robust GCV", Axis("μ", log=True), Axis("G", log=True), gcv),
        Chart("L-curve", Axis("‖Ax − b‖", log=True), Axis("‖Lx‖, in its own norm", log=True), corner),
        Chart("Generalized singular values", Axis("i", log=True), Axis("γ<sub>i</sub>", log=True), spectrum),
    ]
    return [chart for chart in charts if chart.traces]


def _between(mu: float, stops: Array, values: Array) -> float:
    """Interpolate the values at μ, linearly on logarithmic axes."""
    return float(np.exp(np.interp(np.log(mu), np.log(stops), np.log(np.clip(values, 1e-300, 1e300)))))
