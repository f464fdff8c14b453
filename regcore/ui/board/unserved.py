"""This module strips a board of the controls that need a server."""

import json
from dataclasses import replace

from regcore.plots.chart import Chart
from regcore.ui.board.parts import Board, Content


def _without_brush(chart: Chart) -> Chart:
    """Return the chart without its brush, which selects a range by dragging."""
    extra = {name: value for name, value in chart.extra.items() if name != "meta" or not value.startswith("brush:")}
    return replace(chart, extra=extra)


def _without_buttons(content: Content) -> Content:
    readout = content.readout
    if readout:
        readout = replace(readout, lines=[replace(line, button=None) for line in readout.lines])
    rows = [replace(row, charts=[_without_brush(chart) for chart in row.charts]) for row in content.rows]
    return replace(content, rows=rows, readout=readout, remedies={})


def strip_buttons(frames: bytes) -> bytes:
    """Return a slider's packed frames without their buttons, so that those made for the app serve a saved page too."""
    data = json.loads(frames)
    for frame in filter(None, data["frames"]):
        frame["remedies"] = {}
        for line in frame["readout"]["lines"] if frame["readout"] else ():
            line["button"] = None
    return json.dumps(data, separators=(",", ":")).encode()


def without_server(board: Board) -> Board:
    """Return the board without the buttons, sliders and inputs that need an answer from a server."""
    live = [slider for slider in board.sliders if slider.track or slider.stepped]
    sliders = [replace(slider, typed=False, reset="", help="") for slider in live]
    return replace(board, content=_without_buttons(board.content), sliders=sliders, tip="", knots=0)
