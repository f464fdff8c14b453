"""This module precomputes a frame, the content of a board, for each stop of a slider and packs it for the browser."""

import json
from functools import partial
from typing import Any

from regcore._util.progress import stage
from regcore.plots.chart import Chart
from regcore.studies.cache import Cache
from regcore.ui.board.packing import Pool
from regcore.ui.board.parts import Content, Slider


def _pack_moving_chart(chart: Chart, pool: Pool) -> dict[str, Any] | None:
    """Return the title, traces and axis ranges of a chart, or None if the slider does not change it."""
    if chart.axes == "still":
        return None
    ranges = {"xaxis": chart.x.limits, "yaxis": chart.y.limits, "yaxis2": chart.extra.get("yaxis2", {}).get("range")}
    return {"title": chart.title, "data": [pool.trace(trace) for trace in chart.traces], "ranges": ranges}


def _pack_frame(content: Content, pool: Pool) -> dict[str, Any]:
    charts = [_pack_moving_chart(chart, pool) for row in content.rows for chart in row.charts]
    return vars(content) | {"rows": None, "charts": charts}


def get_frames(slider: Slider, cache: Cache | None) -> bytes:
    """Return the packed frames of a slider, from the cache unless they come from a visitor's own file."""
    if cache and slider.track and not slider.track.private:
        return cache.get(slider.token, partial(pack_frames, slider))
    return pack_frames(slider)


def pack_frames(slider: Slider) -> bytes:
    """Compute the frame at every stop of a slider, and return them all as JSON."""
    assert slider.track
    pool, frames = Pool(), []
    for done, stop in enumerate(slider.stops):
        stage("stops", done / len(slider.stops))
        try:
            frames.append(_pack_frame(slider.track.content(stop), pool))
        except ValueError:
            # The frame stays empty. Releasing the slider at this stop will show the error.
            frames.append({})
    data = {"stops_of": slider.token, "frames": frames, "parts": pool.parts}
    return json.dumps(data, allow_nan=False, default=vars, separators=(",", ":")).encode()
