"""A page that needs no server: boards with the stops of their sliders, in one HTML file."""

import base64
import gzip
import os
import tempfile
import webbrowser
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from html import escape
from importlib.metadata import version
from pathlib import Path

from plotly.offline import get_plotlyjs

from regcore.io.files.writers import save
from regcore.studies.cache import Cache
from regcore.ui.board import scripts
from regcore.ui.board.frames import get_frames
from regcore.ui.board.message import board_message
from regcore.ui.board.parts import Board
from regcore.ui.board.unserved import strip_buttons, without_server
from regcore.ui.reports import markup

FOLDER = Path(__file__).with_name("browser")
GENERATOR = '<meta name="generator" content="regcore">'
ONE_AT_A_TIME = "Each slider moves from its saved setting ▾. Taking hold of one returns the others."
FRAME_HEIGHT = 800


def _packed(data: bytes, attributes: str = "") -> str:
    """In base64, nothing that a user wrote can end the element."""
    text = base64.b64encode(gzip.compress(data, 6, mtime=0)).decode()
    return f'<script type="text/plain"{attributes}>{text}</script>'


@cache
def _packed_plotly() -> str:
    return _packed(get_plotlyjs().encode(), ' id="plotly"')


def board_html(board: Board, cache: Cache | None = None) -> str:
    """Its table and its warnings are also there as plain HTML, for a reader that runs no scripts."""
    board = without_server(board)
    stops = b",".join(strip_buttons(get_frames(slider, cache)) for slider in board.sliders if slider.track)
    readout, plain = board.content.readout, "".join(map(markup.note, board.content.warnings))
    if readout:
        plain = markup.table([readout.header, *(line.cells for line in readout.lines)]) + plain
    data = _packed(b'{"message":' + board_message(board) + b',"stops":[' + stops + b"]}")
    return f'<div class="board">{data}<noscript>{plain}</noscript></div>'


def header(title: str, board: Board | None = None) -> str:
    several = board and len(without_server(board).sliders) > 1
    return f"<header><h1>{escape(title)}</h1>{markup.note(ONE_AT_A_TIME if several else '')}</header>"


@dataclass(frozen=True)
class Page:
    """An exploration that works with no server and no network. A notebook shows it in place."""

    title: str
    _html: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as one HTML file."""
        if not isinstance(path, str | os.PathLike):
            raise ValueError(f"The path must be a string or a Path, not {type(path).__name__}.")
        save({Path(path): self._html})

    def show(self) -> None:
        """Open it in the browser, from a temporary file."""
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", prefix="regcore-", suffix=".html", delete=False
        ) as file:
            file.write(self._html)
        if not webbrowser.open(Path(file.name).as_uri()):
            raise ValueError(f"No browser could be opened. The page is in {file.name}.")

    def _repr_html_(self) -> str:
        """In a frame of its own, it shares no style and no script with the notebook or with another page."""
        style = f"width: 100%; height: {FRAME_HEIGHT}px; border: 0"
        return (
            f'<iframe data-regcore title="{escape(self.title)}" style="{style}" srcdoc="{escape(self._html)}"></iframe>'
        )


def document(title: str, parts: Sequence[str], *, plotly_file: str = "") -> str:
    """`parts` are HTML. With `plotly_file`, plotly.js lies beside the page and not in it."""
    host, style = ((FOLDER / name).read_text(encoding="utf-8") for name in ("host.js", "page.css"))
    lines = [
        f'<!doctype html><html lang="en"><meta charset="utf-8">{GENERATOR}<title>{escape(title)}</title>',
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">',
        f"<style>{scripts.style()}{style}</style><body>",
        *parts,
        f"<footer>Made with regcore {version('regcore')}.</footer>",
        f'<script src="{plotly_file}" charset="utf-8"></script>' if plotly_file else _packed_plotly(),
        f'<script type="module">{scripts.script(host)}(await host).start();</script></body></html>',
    ]
    return "\n".join(filter(None, lines))
