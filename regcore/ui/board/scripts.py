"""The browser's code and style, as text that any host can carry."""

import json
from pathlib import Path

FOLDER = Path(__file__).with_name("browser")


def style() -> str:
    return (FOLDER / "board.css").read_text(encoding="utf-8")


def script(host: str) -> str:
    """JavaScript that sets `host` to a promise of that module. It may import the board's, as "regcore/board.js"."""
    sources = {path.name: path.read_text(encoding="utf-8") for path in sorted(FOLDER.glob("*.js"))}
    # Inside a page, "</script" would end the script.
    listed = json.dumps(sources | {"host": host}, ensure_ascii=False).replace("</", "<\\/")
    linker = FOLDER.with_name("link.js").read_text(encoding="utf-8")
    return f'{linker}\nconst host = link({listed}, "host");\n'
