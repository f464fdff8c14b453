"""Traces made small enough to send to a browser on every change."""

import base64
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore.plots.chart import Chart

LONG_ROW = 200


def _typed(values: Array, *, single: bool) -> dict[str, Any]:
    """Plotly's base64 typed array."""
    dtype = "u1" if values.dtype == np.uint8 else "f8"
    if dtype == "f8" and single and 1e-30 < np.abs(values[np.isfinite(values)]).max(initial=0.0) < 1e30:
        dtype = "f4"
    shape = {"shape": ", ".join(map(str, values.shape))} if values.ndim > 1 else {}
    return {"dtype": dtype, "bdata": base64.b64encode(values.astype("<" + dtype).tobytes()).decode()} | shape


def _steps(rows: Array) -> dict[str, Any]:
    """Long rows as `weights` times `patterns`. The solutions along a slider span only a few dimensions."""
    if rows.shape[1] < LONG_ROW:
        return {"patterns": _typed(rows, single=True)}
    sizes = np.abs(rows).max(axis=1, keepdims=True)
    unit = rows / np.where(sizes > 0, sizes, 1)
    # The Gram matrix resolves seven digits, which is all that single precision carries.
    squares, vectors = np.linalg.eigh(unit @ unit.T)
    vectors = vectors[:, squares >= 1e-15 * squares[-1]]
    return {"weights": _typed(sizes * vectors, single=False), "patterns": _typed(vectors.T @ unit, single=True)}


def packed(trace: dict[str, Any]) -> dict[str, Any]:
    """Curves keep all their digits. Pictures and the steps of a slider are sent in single precision."""
    arrays = {key: _typed(value, single=key == "z") for key, value in trace.items() if isinstance(value, np.ndarray)}
    steps = {"steps": {axis: _steps(rows) for axis, rows in trace["steps"].items()}} if "steps" in trace else {}
    return trace | arrays | steps


def pack_chart(chart: Chart) -> dict[str, Any]:
    """For JSON."""
    parts = {"data": [packed(trace) for trace in chart.traces], "layout": chart.layout()}
    return parts | {"title": chart.title, "titles": chart.titles, "axes": chart.axes}


class Pool:
    """The parts of many traces, each kept once. From one stop of a slider to the next, most of them stay the same."""

    def __init__(self) -> None:
        self.parts: list[Any] = []
        self._places: dict[Hashable, int] = {}

    def _place(self, key: Hashable, make: Callable[[], Any]) -> int:
        if key not in self._places:
            self._places[key] = len(self.parts)
            self.parts.append(make())
        return self._places[key]

    def trace(self, trace: dict[str, Any]) -> dict[str, int]:
        """The places of its arrays, and that of all the rest."""
        arrays = {name: value for name, value in trace.items() if isinstance(value, np.ndarray)}
        rest = {name: value for name, value in trace.items() if name not in arrays}
        places = {"rest": self._place(repr(rest), lambda: rest)}
        for name, values in arrays.items():
            places[name] = self._place((values.shape, values.tobytes()), partial(_typed, values, single=True))
        return places
