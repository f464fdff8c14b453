"""This module writes boards and their precomputed frames into one HTML page that needs no server."""

import base64
import gzip
import os
import re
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
NO_SCRIPTS = "The charts need scripts, which cannot run here: trust this notebook, or open the saved file in a browser."
FRAME_HEIGHT = 800
"""The height of a page inside a notebook, in pixels."""


def _packed(data: bytes, attributes: str = "") -> str:
    """Return a script element that holds the data as gzip in base64, so that no user's text can end the element."""
    text = base64.b64encode(gzip.compress(data, 6, mtime=0)).decode()
    return f'<script type="text/plain"{attributes}>{text}</script>'


@cache
def _packed_plotly() -> str:
    return _packed(get_plotlyjs().encode(), ' id="plotly"')


def board_html(board: Board, cache: Cache | None = None) -> str:
    """Return the HTML of a board. Its table and warnings stand there as plain HTML until a script draws it."""
    board = without_server(board)
    stops = b",".join(strip_buttons(get_frames(slider, cache)) for slider in board.sliders if slider.track)
    readout, plain = board.content.readout, "".join(map(markup.note, board.content.warnings))
    if readout:
        plain = markup.table([readout.header, *(line.cells for line in readout.lines)]) + plain
    data = _packed(b'{"message":' + board_message(board) + b',"stops":[' + stops + b"]}")
    return f'<div class="board">{data}<div class="plain">{markup.note(NO_SCRIPTS)}{plain}</div></div>'


def header(title: str, board: Board | None = None) -> str:
    """Return the HTML of the page's title, with a note on how sliders work if the board has several."""
    several = board and len(without_server(board).sliders) > 1
    return f"<header><h1>{escape(title)}</h1>{markup.note(ONE_AT_A_TIME if several else '')}</header>"


@dataclass(frozen=True)
class Page:
    """A page is the interactive HTML document that `explore` returns. It needs no server and no network.

    A notebook shows it in place when it is the last value of a cell.

    Attributes
    ----------
    title : str
        The title of the page.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.explore(rc.problems.shaw(16))
    Page(title='Your problem')
    """

    title: str
    _html: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page as one self-contained HTML file.

        Parameters
        ----------
        path : str or path-like
            The file to write. An existing file is replaced.

        Raises
        ------
        ValueError
            If `path` is not a path, or the file cannot be written.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import regcore as rc
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "shaw.html")
        ...     rc.explore(rc.problems.shaw(16)).save(path)
        ...     path.read_text(encoding="utf-8")[:15]
        '<!doctype html>'
        """
        if not isinstance(path, str | os.PathLike):
            raise ValueError(f"The path must be a string or a Path, not {type(path).__name__}.")
        save({Path(path): self._html})

    def show(self) -> None:
        """Open the page in the default browser, from a temporary file that is left in place.

        Raises
        ------
        ValueError
            If no browser can be opened. The message names the file.

        Examples
        --------
        >>> import regcore as rc
        >>> rc.explore(rc.problems.shaw(16)).show()  # doctest: +SKIP
        """
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", prefix="regcore-", suffix=".html", delete=False
        ) as file:
            file.write(self._html)
        if not webbrowser.open(Path(file.name).as_uri()):
            raise ValueError(f"No browser could be opened. The page is in {file.name}.")

    def _repr_html_(self) -> str:
        """Return the page in an iframe, so that it shares no style or script with the notebook or another page."""
        style = f"width: 100%; height: {FRAME_HEIGHT}px; border: 0"
        # An untrusted notebook removes the frame and the style, and so shows the plain table.
        plain = re.search('<div class="plain">.*?</div>', self._html, re.DOTALL)
        return (
            "<style>iframe[data-regcore] + .plain { display: none }</style>"
            f'<iframe data-regcore title="{escape(self.title)}" style="{style}" srcdoc="{escape(self._html)}"></iframe>'
        ) + (plain[0] if plain else "")


def document(title: str, parts: Sequence[str], *, plotly_file: str = "") -> str:
    """Join the HTML `parts` into a whole page. It embeds plotly.js, unless `plotly_file` names a copy beside it."""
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
