"""The content at each stop of a slider, packed for the browser."""

import json
from functools import partial
from typing import Any

from regcore._util.progress import stage
from regcore.plots.chart import Chart
from regcore.studies.cache import Cache
from regcore.ui.board.packing import Pool
from regcore.ui.board.parts import Content, Slider


def _chart(chart: Chart, pool: Pool) -> dict[str, Any] | None:
    if chart.axes == "still":
        return None
    ranges = {"xaxis": chart.x.limits, "yaxis": chart.y.limits, "yaxis2": chart.extra.get("yaxis2", {}).get("range")}
    return {"title": chart.title, "data": [pool.trace(trace) for trace in chart.traces], "ranges": ranges}


def _frame(content: Content, pool: Pool) -> dict[str, Any]:
    charts = [_chart(chart, pool) for row in content.rows for chart in row.charts]
    return vars(content) | {"rows": None, "charts": charts}


def get_frames(slider: Slider, cache: Cache | None) -> bytes:
    """Return the packed frames of a slider, from the cache unless they come from a visitor's own file."""
    if cache and slider.track and not slider.track.private:
        return cache.get(slider.token, partial(pack_frames, slider))
    return pack_frames(slider)


def pack_frames(slider: Slider) -> bytes:
    assert slider.track
    pool, frames = Pool(), []
    for done, stop in enumerate(slider.stops):
        stage("stops", done / len(slider.stops))
        try:
            frames.append(_frame(slider.track.content(stop), pool))
        except ValueError:
            # Letting go at this stop will show the refusal.
            frames.append({})
    data = {"stops_of": slider.token, "frames": frames, "parts": pool.parts}
    return json.dumps(data, allow_nan=False, default=vars, separators=(",", ":")).encode()
