"""This module makes Plotly traces small enough to send to a browser on every change."""

import base64
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore.plots.chart import Chart

LONG_ROW = 200
"""The length from which rows are sent in low-rank form. It is a rule of thumb."""


def _encode_array(values: Array, *, single: bool) -> dict[str, Any]:
    """Encode an array as a Plotly base64 typed array. `single` asks for single precision where the range allows."""
    dtype = "u1" if values.dtype == np.uint8 else "f8"
    if dtype == "f8" and single and 1e-30 < np.abs(values[np.isfinite(values)]).max(initial=0.0) < 1e30:
        dtype = "f4"
    shape = {"shape": ", ".join(map(str, values.shape))} if values.ndim > 1 else {}
    return {"dtype": dtype, "bdata": base64.b64encode(values.astype("<" + dtype).tobytes()).decode()} | shape


def _compress_rows(rows: Array) -> dict[str, Any]:
    """Encode one row per slider stop, with long rows as the low-rank product of `weights` and `patterns`.

    This saves space because the solutions along a slider span only a few dimensions.
    """
    if rows.shape[1] < LONG_ROW:
        return {"patterns": _encode_array(rows, single=True)}
    sizes = np.abs(rows).max(axis=1, keepdims=True)
    unit = rows / np.where(sizes > 0, sizes, 1)
    # The Gram matrix resolves seven digits, which is all that single precision carries.
    squares, vectors = np.linalg.eigh(unit @ unit.T)
    vectors = vectors[:, squares >= 1e-15 * squares[-1]]
    return {
        "weights": _encode_array(sizes * vectors, single=False),
        "patterns": _encode_array(vectors.T @ unit, single=True),
    }


def packed(trace: dict[str, Any]) -> dict[str, Any]:
    """Encode the arrays of a trace: curves in double precision, pictures and slider steps in single precision."""
    arrays = {
        key: _encode_array(value, single=key == "z") for key, value in trace.items() if isinstance(value, np.ndarray)
    }
    steps = {"steps": {axis: _compress_rows(rows) for axis, rows in trace["steps"].items()}} if "steps" in trace else {}
    return trace | arrays | steps


def pack_chart(chart: Chart) -> dict[str, Any]:
    """Return a chart as a dictionary that can be written as JSON."""
    parts = {"data": [packed(trace) for trace in chart.traces], "layout": chart.layout()}
    return parts | {"title": chart.title, "titles": chart.titles, "axes": chart.axes}


class Pool:
    """A pool stores each distinct part of many traces once, since most parts are the same from frame to frame."""

    def __init__(self) -> None:
        self.parts: list[Any] = []
        self._indices: dict[Hashable, int] = {}

    def _intern(self, key: Hashable, make: Callable[[], Any]) -> int:
        """Return the index in `parts` of the part with this key, and make the part if it is new."""
        if key not in self._indices:
            self._indices[key] = len(self.parts)
            self.parts.append(make())
        return self._indices[key]

    def trace(self, trace: dict[str, Any]) -> dict[str, int]:
        """Add a trace, and return the indices in `parts` of each of its arrays and, under "rest", of all else."""
        arrays = {name: value for name, value in trace.items() if isinstance(value, np.ndarray)}
        rest = {name: value for name, value in trace.items() if name not in arrays}
        places = {"rest": self._intern(repr(rest), lambda: rest)}
        for name, values in arrays.items():
            places[name] = self._intern((values.shape, values.tobytes()), partial(_encode_array, values, single=True))
        return places
