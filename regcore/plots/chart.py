"""Describe a chart as plain data. It becomes a Plotly figure or, far more cheaply, the same figure as a dictionary."""

import html
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import plotly.graph_objects as go

from regcore._util.checks import Array
from regcore.plots.style import Style

Trace = dict[str, Any]

MOST_POINTS = 2000
"""The number of points above which a curve is thinned, a rule of thumb."""


def thin(x: Array, y: Array, most: int = MOST_POINTS) -> tuple[Array, Array]:
    """Reduce each row of y to about `most` points at most, keeping the highest and lowest of every stretch."""
    n = y.shape[-1]
    if n <= most:
        return x, y
    size = -(-2 * n // most)
    starts = np.arange(0, n, size)
    stretches = y[..., np.minimum(starts[:, None] + np.arange(size), n - 1)]
    ends = np.broadcast_to([0, n - 1], (*y.shape[:-1], 2))
    kept = np.concatenate([ends, starts + stretches.argmin(-1), starts + stretches.argmax(-1)], axis=-1)
    kept = np.minimum(np.sort(kept, axis=-1), n - 1)
    return x[kept], np.take_along_axis(y, kept, axis=-1)


def line(x: Any, y: Any, style: Style, name: str = "", *, points: bool = False, **extra: Any) -> Trace:
    """Return a line trace, thinned if it is long. `extra` overrides its Plotly properties."""
    x, y = thin(np.asarray(x, float), np.asarray(y, float))
    return {
        "type": "scatter",
        "x": x,
        "y": y,
        "name": name,
        "showlegend": bool(name),
        "mode": "lines+markers" if points else "lines",
        "line": {"color": style.colour, "dash": style.dash, "width": style.width, "simplify": False},
        "marker": {"color": style.colour, "symbol": style.symbol, "size": 0.6 * style.size},
        "hovertemplate": "%{x:.4~g}, %{y:.4~g}" + ("" if name else "<extra></extra>"),
    } | extra


def dots(x: Any, y: Any, style: Style, name: str = "", *, hollow: bool = False, **extra: Any) -> Trace:
    """Return a trace of markers with no line."""
    marker = {"color": style.colour, "symbol": style.symbol + ("-open" if hollow else ""), "size": style.size}
    return line(np.atleast_1d(x), np.atleast_1d(y), style, name, mode="markers", marker=marker) | extra


def legend_key(style: Style, name: str) -> Trace:
    """Return a trace that has an entry in the legend but no curve."""
    return line([], [], style, name) | {"x": [None], "y": [None]}


def moving(trace: Trace, *, x: Array | None = None, y: Array | None = None) -> Trace:
    """Give a trace one row of x or y for each stop of a slider."""
    rows = {axis: np.reshape(values, (len(values), -1)) for axis, values in (("x", x), ("y", y)) if values is not None}
    return trace | {"steps": rows}


def span(*values: Any, log: bool = False, margin: float = 0.06) -> tuple[float, float] | None:
    """Return a range that holds the values that can be drawn, with a margin."""
    flat = np.concatenate([np.empty(0), *map(np.ravel, values)]).astype(float)
    flat = flat[np.isfinite(flat) & ((flat > 0) | (not log))]
    if not len(flat):
        return None
    low, high = np.log10([flat.min(), flat.max()]) if log else (flat.min(), flat.max())
    if high - low > 1e-9 * abs(high):
        pad = margin * (high - low)
    else:
        pad = 0.5 if log or high == 0 else 0.5 * abs(high)
    return (10 ** (low - pad), 10 ** (high + pad)) if log else (low - pad, high + pad)


@dataclass(frozen=True)
class Axis:
    title: str
    log: bool = False
    range: tuple[float, float] | None = None
    extra: dict[str, Any] = field(default_factory=dict)

    @property
    def limits(self) -> list[float] | None:
        """The range as Plotly takes it."""
        if self.range is None:
            return None
        return [float(end) for end in (np.log10(self.range) if self.log else self.range)]

    def layout(self, values: list[Array]) -> dict[str, Any]:
        """Return Plotly's settings for this axis. Without a range, `values` decide the ticks of a logarithmic axis."""
        layout: dict[str, Any] = {
            "title": {"text": self.title, "standoff": 6},
            "exponentformat": "power",
            "zeroline": False,
        }
        layout |= {"automargin": True, "type": "log" if self.log else "linear"}
        if self.log:
            low, high = self.range or span(*values, log=True) or (1, 1)
            layout |= {"minorloglabels": "none" if high > 100 * low else "complete", "nticks": 6, "minexponent": 2}
            if 5 * low < high <= 100 * low:
                layout["dtick"] = "D2"
            if 1e-3 < low < high < min(100 * low, 1e4):
                layout["exponentformat"] = "none"
        if self.range:
            layout["range"] = self.limits
        return layout | self.extra


@dataclass
class Chart:
    title: str
    x: Axis
    y: Axis
    traces: list[Trace]
    extra: dict[str, Any] = field(default_factory=dict)
    axes: Literal["widen", "follow", "hold", "still"] = "widen"
    """How the axes act during a drag: widen to fit, follow each frame, or hold. A "still" chart never moves."""
    titles: list[str] = field(default_factory=list)
    """The title at each stop of the slider that its traces move with."""

    def layout(self) -> dict[str, Any]:
        legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"}
        x, y = ([trace[axis] for trace in self.traces if isinstance(trace.get(axis), np.ndarray)] for axis in "xy")
        return {"xaxis": self.x.layout(x), "yaxis": self.y.layout(y), "legend": legend} | self.extra

    def figure(self) -> go.Figure:
        traces = [{key: value for key, value in trace.items() if key != "steps"} for trace in self.traces]
        return go.Figure(traces, self.layout() | {"title": {"text": self.title}, "template": "plotly_white"})


def literal(text: str) -> str:
    """Shorten and escape a user's text, so that Plotly reads no tags or TeX in it."""
    return html.escape(text[:60], quote=False).replace("$", "&#36;").replace("%{", "%&#123;")
