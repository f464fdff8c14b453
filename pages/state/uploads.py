"""Keep uploaded files in their visitor's session, also across a change of page."""

import hashlib
from dataclasses import dataclass
from typing import Any

import streamlit as st

from pages.state.settings import Settings
from regcore.io.files.table import Source
from regcore.measurements.options import OPTIONS
from regcore.ui.views.links.choices import BY_HAND

OF_THE_DATA: tuple[str, ...] = (*BY_HAND, "mu1", "s_min", "s_max", "area_from", "area_to", "pins")
"""The settings that belong to one data set, and are reset when it is replaced."""
OF_THE_DATA += tuple(name for name, spec in OPTIONS.items() if spec.lasts == "file")


@dataclass(frozen=True)
class Upload:
    source: Source
    digest: str

    @classmethod
    def of(cls, name: str, content: bytes) -> "Upload":
        return cls(Source(name, content), hashlib.sha256(content).hexdigest())


def _forget_hand_settings(settings: Settings) -> None:
    """Reset the parameters and ranges that were set by hand, since they belong to the old data."""
    settings.forget(name for name in OF_THE_DATA if name in settings.fields)


def pasted(settings: Settings, key: str) -> Upload | None:
    """Draw a text area, and return its content as an upload, or None if it is empty."""
    options: dict[str, Any] = {"persist_state": "session", "on_change": _forget_hand_settings, "args": (settings,)}
    text = st.text_area("Columns copied from a spreadsheet", key=key, help="Ctrl+Enter applies them.", **options)
    return Upload.of("pasted.txt", text.encode()) if text.strip() else None


def uploads(settings: Settings, key: str, label: str, *, help: str, several: bool = True) -> list[Upload]:
    """Draw an uploader, and return the files that the session keeps for it."""
    kept = f"upload.{key}"

    def keep() -> None:
        _forget_hand_settings(settings)
        files = st.session_state[key] if several else [st.session_state[key]]
        st.session_state[kept] = [Upload.of(file.name, file.getvalue()) for file in files if file]

    options: dict[str, Any] = {"key": key, "on_change": keep, "help": help, "accept_multiple_files": several}
    # An uploader forgets its files when its page is left.
    if not st.file_uploader(label, **options) and st.session_state.get(kept):
        st.text("Using " + ", ".join(file.source.name for file in st.session_state[kept]))
        remove = "Remove the files" if several else "Remove the file"
        st.button(remove, key=f"{key}-remove", on_click=lambda: st.session_state.pop(kept))
    return st.session_state.get(kept, [])


def upload(settings: Settings, key: str, label: str, *, help: str) -> Upload | None:
    """Draw an uploader for one file, and return that file or None."""
    return next(iter(uploads(settings, key, label, help=help, several=False)), None)
