"""The board: a table, a slider, warnings and rows of charts, drawn by the scripts in browser/.

One component holds them all, because Streamlit's own charts and slider cannot move together in the browser.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

from regcore.plots.chart import Chart
from regcore.plots.style import Style


@dataclass(frozen=True)
class Line:
    """A row of the table. `steps` holds its cells at each stop of the slider."""

    cells: Sequence[str]
    style: Style | None = None
    steps: Sequence[Sequence[str]] = ()


@dataclass(frozen=True)
class Readout:
    header: Sequence[str]
    lines: Sequence[Line]
    wrap: bool = False


@dataclass(frozen=True)
class Slider:
    symbol: str
    stops: list[float]
    labels: list[str]
    position: int
    status: str
    dragging: str
    """The status during a drag, after the value."""
    reset: str
    """The label of the button that goes back to the rule, or empty."""


@dataclass(frozen=True)
class Row:
    charts: Sequence[Chart]
    height: int = 300
    weights: Sequence[float] = field(default_factory=tuple)
    least_width: int = 290


@st.cache_resource(show_spinner=False)
def _library() -> str:
    """Serve the plotly.js that the plotly package carries, so that the app needs no network."""
    served = declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    return f"component/{served.name}/plotly.min.js?v={plotly.__version__}"


@st.cache_resource(show_spinner=False, scope="session")
def _component() -> Any:
    folder = Path(__file__).with_name("browser")
    js = "\n".join(path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.js")))
    css = (folder / "board.css").read_text(encoding="utf-8")
    return st.components.v2.component("regcore_board", js=js, css=css, isolate_styles=False)


def board(
    key: str,
    rows: Sequence[Row] = (),
    *,
    readout: Readout | None = None,
    warnings: Sequence[str] = (),
    unlisted: Sequence[str] = (),
    slider: Slider | None = None,
    on_slide: Callable[[Any], None] | None = None,
) -> None:
    """Draw a board.

    Legends leave out the names in `unlisted`. `on_slide` gets the value at which the slider was let go, or None
    for its reset button.
    """

    def slid() -> None:
        if on_slide and (event := st.session_state[key].get("slide")):
            on_slide(event.get("value"))

    data = {
        "library": _library(),
        "rows": [vars(row) | {"charts": [chart.spec() for chart in row.charts]} for row in rows if row.charts],
        "readout": readout,
        "unlisted": list(unlisted),
        "warnings": list(warnings),
        "slider": slider,
    }
    # As bytes, because Streamlit would turn a dictionary into JSON several times over.
    _component()(key=key, data=json.dumps(data, allow_nan=False, default=vars).encode(), on_slide_change=slid)
