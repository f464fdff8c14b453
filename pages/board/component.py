"""The scripts in browser/, as one Streamlit component."""

from pathlib import Path
from typing import Any

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

import regcore.board


@st.cache_resource(show_spinner=False)
def plotly_address() -> str:
    """Serve the plotly.js that the plotly package carries, so that the app needs no network."""
    served = declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    return f"component/{served.name}/plotly.min.js?v={plotly.__version__}"


@st.cache_resource(show_spinner=False, scope="session")
def component() -> Any:
    folder = Path(regcore.board.__file__).with_name("browser")
    js = "\n".join(path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.js")))
    css = (folder / "board.css").read_text(encoding="utf-8")
    return st.components.v2.component("regcore_board", js=js, css=css, isolate_styles=False)
