"""Printing to a terminal or a pipe, whatever its code page."""

from typing import TextIO

from regcore._util import formats


def readable(text: str, stream: TextIO) -> str:
    """`text` as the stream can carry it, with every digit."""
    encoding = stream.encoding or "utf-8"
    if encoding.lower().startswith("utf"):
        return text
    return formats.in_ascii(text).encode(encoding, "backslashreplace").decode(encoding)


def say(stream: TextIO, *lines: str) -> None:
    stream.write(readable("\n".join(lines), stream) + "\n")


def table_lines(rows: list[list[str]], stream: TextIO) -> list[str]:
    """Columns that line up after any symbols have been spelled out."""
    cells = [[readable(cell, stream) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
