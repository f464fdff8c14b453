"""Draw download buttons."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from pages.work.background import SLOW
from regcore.io.files.writers import csv_records


def download(label: str, make: Callable[[], str | bytes], name: str, *, help: str, disabled: bool = False) -> None:
    """Draw a download button. The file is made only when the button is clicked."""
    st.download_button(label, make, name, on_click="ignore", icon=":material/download:", help=help, disabled=disabled)


def save_menu() -> Any:
    return st.popover("Save", icon=":material/download:", help="This view as a page, or its numbers.")


def download_page(make: Callable[[], str], name: str, *, label: str = "Page", disabled: bool = False) -> None:
    """Draw a button that saves the view as HTML, which a worker thread makes."""
    help = "One HTML file, with any sliders live, which needs no server. It takes a few seconds to make."

    def in_turn() -> str:
        return SLOW.watch(make, make, lambda job: None)

    download(label, in_turn, f"{name}.html", help=help, disabled=disabled)


def download_table(records: Sequence[Mapping[str, Any]], name: str) -> None:
    download("Table as CSV", lambda: csv_records(records), name, help="With all digits.", disabled=not records)
