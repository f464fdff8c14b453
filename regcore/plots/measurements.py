"""Charts of a measurement."""

import numpy as np

from regcore.checks import Array
from regcore.measurements.columns import Curve
from regcore.plots.chart import Axis, Chart, dots, literal
from regcore.plots.style import DATA, SECOND_CHANNEL


def spans_decades(s: Array) -> bool:
    """Whether the points are spread evenly on a logarithmic axis."""
    positive = s[s > 0]
    return bool(len(positive) > 0.8 * len(s) and np.median(positive) < 0.1 * positive.max())


def raw_chart(curve: Curve) -> Chart:
    order = np.argsort(curve.s)
    s, b = curve.s[order], curve.b[order]
    traces = [dots(s, b.real, DATA)]
    if np.iscomplexobj(b):
        traces = [dots(s, b.real, DATA, "first channel"), dots(s, b.imag, SECOND_CHANNEL, "second channel")]
    return Chart(
        "The curve as read", Axis(literal(curve.s_name), spans_decades(s)), Axis(literal(curve.b_name)), traces
    )
