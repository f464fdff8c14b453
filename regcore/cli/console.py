"""This module prints to a terminal or a pipe, whatever its encoding."""

from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from regcore._util import formats
from regcore.io.files.writers import same_file


def readable(text: str, stream: TextIO) -> str:
    """Return `text` in characters that the stream can encode, without losing a digit."""
    encoding = stream.encoding or "utf-8"
    if encoding.lower().startswith("utf"):
        return text
    return formats.in_ascii(text).encode(encoding, "backslashreplace").decode(encoding)


def say(stream: TextIO, *lines: str) -> None:
    """Write the lines to the stream, in characters that it can encode."""
    stream.write(readable("\n".join(lines), stream) + "\n")


def table_lines(rows: list[list[str]], stream: TextIO) -> list[str]:
    """Return the rows as lines whose columns align after any symbols have been spelled out for the stream."""
    cells = [[readable(cell, stream) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


def refuse_overwriting(inputs: Iterable[str | None], outputs: Iterable[Path | None]) -> None:
    """Refuse an output file that is also an input, which may be given as FILE:NAME, or another output."""
    taken = [Path(path) for name in filter(None, inputs) for path in (name, name.rpartition(":")[0] or name)]
    for path in filter(None, outputs):
        if any(same_file(path, other) for other in taken):
            raise ValueError(f"{path} is also an input or another output, and would be lost. Choose another name.")
        taken.append(path)
