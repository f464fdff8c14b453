"""Download buttons."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from regcore.files.writers import csv_records


def download(label: str, make: Callable[[], str | bytes], name: str, *, help: str, disabled: bool = False) -> None:
    """The file is made when the button is clicked."""
    st.download_button(label, make, name, on_click="ignore", icon=":material/download:", help=help, disabled=disabled)


def download_table(records: Sequence[Mapping[str, Any]], name: str) -> None:
    download("Table as CSV", lambda: csv_records(records), name, help="With all digits.", disabled=not records)
