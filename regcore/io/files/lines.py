"""This module decodes a text file, and splits its lines into cells."""

import codecs
import csv
import re
from collections.abc import Sequence

from regcore._util.messages import Message, hint
from regcore.io.files.cells import DAYS, NUMBER
from regcore.io.files.table import Source

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LOOKALIKES = {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}
SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas", " ": "spaces"}
QUOTED = re.compile(r'"[^"]*"')
ONE_COMMA = re.compile(r"[+-]?\d+(,\d+)?([eEdD][+-]?\d+)?")
SURELY_DECIMAL = re.compile(r"-0,.*|[^,]*,0\d.*")
GROUPED_AMONG_SPACES = re.compile(r"[+-]?\d{1,3}((\.\d{3})+,\d+|(,\d{3})+\.\d+)|[+-]?\d*[.,]?\d+([eEdD][+-]?\d+)?")
END_COMMENT = re.compile(r"(?<=[\d.nNA\"])(\s*[,;\t ]\s*(#(?!N/?[AV]|[A-Z/0]+[!?])|%\s*[^\s,;\d]|//|!\s*[^\s\d])|# ).*")
DATE_THEN_TIME = re.compile(r"(\d{1,4}([-/.])\w{1,3}\2\d{1,4}) +(\d{1,2}:\d\d\S*( [AP]M\b)?)")
DAYS_THEN_TIME = re.compile(rf"(?<![\w.]){DAYS}[\d:.]+")
SAMPLE_LINES, SAMPLE_CHARACTERS = 200, 2000
"""Roughly how many lines, and how much of each, are sampled to find the separator. Both are rules of thumb."""


def decode(source: Source) -> str:
    """Return a file's text, with its encoding guessed and its line endings normalized.

    Digits are the same in every code page, so a wrong guess at one can only misspell a header.
    """
    content = source.content
    encoding = next((name for mark, name in BYTE_ORDER_MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and (start := content[:200]).count(0) > len(start) / 3:
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError(f"{source.name} is not a text file. Give it the extension of its format, or save it as CSV.")
    if not text.isascii():
        for odd, plain in LOOKALIKES.items():
            text = text.replace(odd, plain)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def split(line: str, separator: str) -> list[str]:
    """Split a line into cells, without their padding or a trailing comment."""
    if "#" in line or "%" in line or "!" in line or "//" in line:
        line = END_COMMENT.sub(lambda match: match[0] if match[0].count('"') % 2 else "", line, count=1)
    if separator in " ," and " day" in line and '"' not in line:
        line = DAYS_THEN_TIME.sub(r'"\g<0>"', line)
    if separator == " " and ":" in line and '"' not in line:
        line = DATE_THEN_TIME.sub(r'"\1 \3"', line)
    if '"' not in line:
        return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]
    line = " ".join(line.split()) if separator == " " else line
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def filled(cells: Sequence[str]) -> int:
    """Count the cells, without the empty ones that trailing separators leave."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


def find_separator(lines: Sequence[str], decimal: str | None) -> tuple[str, str]:
    """Return the separator, and a hint for the user if the lines could also be one column with decimal commas."""
    spread = lines[:: max(1, len(lines) // SAMPLE_LINES)]
    starts = [QUOTED.sub("0", END_COMMENT.sub("", line[:SAMPLE_CHARACTERS])).strip(" ") for line in spread]
    starts = [DAYS_THEN_TIME.sub("0", line) for line in starts]
    numbered = [line for line in starts if NUMBER.match(line.lstrip(";|,\t "))]
    sample = numbered if 4 * len(numbered) >= len(starts) else starts
    for separator in ";\t|":
        # Tabs that only indent or pad a line separate nothing.
        if 2 * sum(separator in line.strip() for line in sample) >= len(sample):
            if separator == "\t" and any(re.search(r",\s*\t|\t\s*,", line) for line in sample):
                continue
            return separator, ""
    sample = [line.strip() for line in sample]
    if decimal == "," or 2 * sum("," in line for line in sample) < len(sample):
        return " ", ""
    spaced = [line for line in sample if " " in line and all(map(GROUPED_AMONG_SPACES.fullmatch, line.split()[:20]))]
    if 2 * len(spaced) > len(sample):
        return " ", ""
    if decimal is None and all(ONE_COMMA.fullmatch(line) for line in sample):
        if any(SURELY_DECIMAL.fullmatch(line) for line in sample):
            return " ", ""
        return ",", Message(" If its commas are decimal marks, say so", hint("decimal", ","), ".")
    return ",", ""
