"""Set up the navigation and the layout that all pages share."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import streamlit as st

from pages.work.lab import collect_garbage, lab
from pages.work.turns import Turn
from pages.work.watching import place_progress
from regcore.ui.views.wording import word_for_page

FOLDER = Path(__file__).resolve().parents[1]
PAGES = {
    "explore": ("Explore", "What do this problem, L, noise and l do to the solution, and where does μ sit?"),
    "compare": ("Compare", "Is RGSVD as good as CGSVD here, and how much faster is it?"),
    "paper": ("Paper", "Do the published tables hold on this machine?"),
    "learn": ("Learn", "Why is this hard, and what does each tool do about it?"),
    "images": ("Images", "What does all this look like in two dimensions?"),
    "your_data": ("Your data", "What is the solution of my own problem, and can I trust it?"),
}


def destination(name: str) -> Any:
    """Return the Streamlit page of this name."""
    # No icon: Streamlit would fetch it from the network for the browser's tab.
    title, question = PAGES[name]
    return st.Page(FOLDER / f"{name}.py", title=title, default=name == "explore", help=question)


def navigation() -> Any:
    st.session_state["navigated"] = True
    return st.navigation([destination(name) for name in PAGES], position="top")


def escape_markdown(text: str) -> str:
    """Escape text so that Markdown shows it as it is. Word joiners keep addresses and emoji codes plain."""
    escaped = re.sub(r"[!-/:-@\[-`{-~]", lambda match: "\\" + match[0], " ".join(text.split()))
    return re.sub(r"(\\:(?=\S)|\\@|www)", "\\1\u2060", escaped).replace("\\-\\-", "\\-\u2060\\-")


@contextmanager
def refusals_shown() -> Iterator[None]:
    """Show a ValueError or MemoryError from the block as a message on the page."""
    try:
        yield
    except ValueError as error:
        st.error(escape_markdown(word_for_page(error)), icon=":material/error:")
    except MemoryError:
        st.error("This machine ran out of memory. Try a smaller problem.", icon=":material/error:")


@contextmanager
def page(name: str) -> Iterator[None]:
    """Set up a page, and run the block as its body with refusals shown as messages."""
    if "navigated" not in st.session_state:
        # A fresh server runs a script under pages/ without app.py, until navigation has been declared once.
        navigation()
        st.rerun()
    st.session_state["page"] = name
    st.set_page_config(f"{PAGES[name][0]} · regcore", str(FOLDER / "frame" / "logo.svg"), "wide")
    st.html(FOLDER / "frame" / "frame.css")
    place_progress()
    st.logo(FOLDER / "frame" / "name.svg", size="large")
    with refusals_shown(), Turn().taken():
        # Its first use sizes the threads, which every page needs.
        lab()
        yield
    collect_garbage()
