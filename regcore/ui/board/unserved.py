"""A board as it can be shown with no server."""

from dataclasses import replace
from functools import partial
from typing import Any

from regcore.plots.chart import Chart
from regcore.ui.board.parts import Board, Content, Track


def _without_brush(chart: Chart) -> Chart:
    extra = {name: value for name, value in chart.extra.items() if name != "meta" or not value.startswith("brush:")}
    return replace(chart, extra=extra)


def _without_buttons(content: Content) -> Content:
    readout = content.readout
    if readout:
        readout = replace(readout, lines=[replace(line, button=None) for line in readout.lines])
    rows = [replace(row, charts=[_without_brush(chart) for chart in row.charts]) for row in content.rows]
    return replace(content, rows=rows, readout=readout, remedies={})


def _stop_without_buttons(track: Track, stop: Any) -> Content:
    return _without_buttons(track.content(stop))


def without_server(board: Board) -> Board:
    """What would need an answer is left out."""
    sliders = []
    for slider in board.sliders:
        track = slider.track and replace(slider.track, content=partial(_stop_without_buttons, slider.track))
        if track or slider.stepped:
            sliders.append(replace(slider, track=track, typed=False, reset="", help=""))
    return replace(board, content=_without_buttons(board.content), sliders=sliders, tip="", knots=0)
