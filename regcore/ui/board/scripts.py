"""This module supplies the board's JavaScript and CSS as text, for the app or a saved page to embed."""

import json
from pathlib import Path

FOLDER = Path(__file__).with_name("browser")


def style() -> str:
    """Return the board's CSS."""
    return (FOLDER / "board.css").read_text(encoding="utf-8")


def script(host: str) -> str:
    """Return JavaScript that sets the constant `host` to a promise of the module whose source is given.

    That module may import the board's code as "regcore/board.js".
    """
    sources = {path.name: path.read_text(encoding="utf-8") for path in sorted(FOLDER.glob("*.js"))}
    # Inside a page, "</script" would end the script.
    listed = json.dumps(sources | {"host": host}, ensure_ascii=False).replace("</", "<\\/")
    linker = FOLDER.with_name("link.js").read_text(encoding="utf-8")
    return f'{linker}\nconst host = link({listed}, "host");\n'
