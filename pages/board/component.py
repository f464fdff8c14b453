"""Bundle the board's scripts and host.js as one Streamlit component."""

import json
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

from regcore.ui.board import scripts

THEME = """.rc-board {
  --rc-text: var(--st-text-color);
  --rc-background: var(--st-background-color);
  --rc-accent: var(--st-primary-color);
  --rc-font: var(--st-font);
}
"""


@st.cache_resource(show_spinner=False)
def plotly_address() -> str:
    """Serve the plotly.js that the plotly package carries, so that the app needs no network."""
    served = declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    return f"component/{served.name}/plotly.min.js?v={plotly.__version__}"


@st.cache_resource(show_spinner=False, scope="session")
def component() -> Any:
    js = scripts.script(Path(__file__).with_name("host.js").read_text(encoding="utf-8"))
    js += f"export default async (render) => (await host).default(render, {json.dumps(plotly_address())});"
    return st.components.v2.component("regcore_board", js=js, css=THEME + scripts.style(), isolate_styles=False)
