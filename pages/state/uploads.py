"""Uploaded files. They stay in their visitor's session, also across a change of page."""

import hashlib
from dataclasses import dataclass
from typing import Any

import streamlit as st

from pages.state.settings import Settings
from pages.views.controls import BY_HAND
from regcore.files.table import Source


@dataclass(frozen=True)
class Upload:
    source: Source
    digest: str

    @classmethod
    def of(cls, name: str, content: bytes) -> "Upload":
        return cls(Source(name, content), hashlib.sha256(content).hexdigest())


def _forget_hand_settings(settings: Settings) -> None:
    """A parameter or a range that was set by hand belongs to the old data."""
    settings.change(**{name: None for name in (*BY_HAND, "mu1", "range", "area", "robust") if name in settings.fields})


def pasted(settings: Settings, key: str) -> Upload | None:
    options: dict[str, Any] = {"persist_state": "session", "on_change": _forget_hand_settings, "args": (settings,)}
    text = st.text_area("Columns copied from a spreadsheet", key=key, help="Ctrl+Enter applies them.", **options)
    return Upload.of("the pasted text", text.encode()) if text.strip() else None


def upload(settings: Settings, key: str, label: str, *, help: str) -> Upload | None:
    kept = f"upload.{key}"

    def keep() -> None:
        _forget_hand_settings(settings)
        file = st.session_state[key]
        st.session_state[kept] = Upload.of(file.name, file.getvalue()) if file else None

    # An uploader forgets its file when its page is left.
    if not st.file_uploader(label, key=key, on_change=keep, help=help) and st.session_state.get(kept):
        st.text(f"Using {st.session_state[kept].source.name}")
        st.button("Remove the file", key=f"{key}-remove", on_click=lambda: st.session_state.pop(kept))
    return st.session_state.get(kept)
