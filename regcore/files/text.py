"""Delimited text: CSV, TSV and columns separated by spaces."""

import codecs
import csv
import re
from dataclasses import replace

import numpy as np

from regcore.files.cells import NUMBER, data_start, is_comment, numbers, preamble_notes, trimmed
from regcore.files.table import Source, Table, require_size

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LOOKALIKES = {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}
SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas", " ": "spaces"}
BLANK = re.compile(r'[\s,;|"]*')
QUOTED = re.compile(r'"[^"]*"')
ONE_COMMA = re.compile(r"[+-]?\d+(,\d+)?([eEdD][+-]?\d+)?")
SURELY_DECIMAL = re.compile(r"-0,.*|[^,]*,0\d.*")
SAMPLE_LINES, SAMPLE_CHARACTERS = 200, 2000


def decode(source: Source) -> str:
    """Digits are the same in every code page, so a wrong guess at one can only misspell a header."""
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


def _split(line: str, separator: str) -> list[str]:
    if '"' in line:
        line = " ".join(line.split()) if separator == " " else line
        return trimmed(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
    return line.split() if separator == " " else trimmed(line.split(separator))


def _separator(lines: list[str], decimal: str | None) -> tuple[str, str]:
    """The separator, and a hint where the lines could also be one column with decimal commas."""
    starts = (line[:SAMPLE_CHARACTERS].strip() for line in lines[-SAMPLE_LINES:])
    sample = [QUOTED.sub("0", line) for line in starts if NUMBER.match(line.lstrip('";|, '))] or [lines[-1]]
    for separator in ";\t|":
        if 2 * sum(separator in line for line in sample) >= len(sample):
            if separator == "\t" and any(re.search(r",\s*\t|\t\s*,", line) for line in sample):
                continue
            return separator, ""
    if decimal == "," or 2 * sum("," in line for line in sample) < len(sample):
        return " ", ""
    if decimal is None and all(ONE_COMMA.fullmatch(cell) for line in sample for cell in line.split()):
        if any(" " in line or SURELY_DECIMAL.fullmatch(line) for line in sample):
            return " ", ""
        return ",", " If its commas are decimal marks, set the decimal mark to a comma (--decimal ,)."
    return ",", ""


def _quickly(lines: list[str], separator: str) -> np.ndarray | None:
    """NumPy's parser, for a clean file. Anything else is left to the slower one, which says what is wrong."""
    try:
        values = np.loadtxt(lines, delimiter=None if separator == " " else separator, comments=None, ndmin=2)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def read_text(source: Source) -> Table:
    name, kept, comments = source.name, [], []
    for number, line in enumerate(decode(source).split("\n"), 1):
        if is_comment(line[:80].lstrip(' \t"')):
            comments.append((number, line))
        elif not BLANK.fullmatch(line):
            kept.append((number, line))
    if not kept:
        raise ValueError(f"{name} holds no rows of numbers.")
    separator, hint = _separator([line for _, line in kept], source.decimal)
    try:
        width = len(_split(kept[-1][1], separator))
        start = data_start(((n, _split(line, separator)) for n, line in kept), width, spaced=separator == " ")
        body = kept[start:]
        require_size(name, (len(body), width))
        plain = _quickly([line for _, line in body], separator) if body and source.decimal != "," else None
        if plain is None:
            rows = [(number, _split(line, separator)) for number, line in body]
            named = len(_split(kept[start - 1][1], separator)) if start and separator != " " else 0
            table = numbers(name, rows, source.decimal, named=named, commas_are_decimal=separator == ";")
        else:
            table = Table(name, plain, rows=[number for number, _ in body])
        above = sorted(kept[:start] + [(n, line.lstrip("#%/! ")) for n, line in comments if n < body[0][0]])
        header = _split(above[-1][1], separator) if above else []
        header = header if separator == " " else header[: table.values.shape[1]]
    except csv.Error:
        raise ValueError(f"{name} has a quotation mark that is never closed. Remove it.") from None
    if len(header) != table.values.shape[1] or any(NUMBER.fullmatch(cell) for cell in header):
        header = []
    passed = sorted({n for n, _ in kept[:start] + comments} - ({above[-1][0]} if header else set()))
    layout = (f"separated by {SEPARATORS[separator]}",) if table.values.shape[1] > 1 else ()
    notes = layout + table.notes + preamble_notes(passed, header, table.values[0])
    return replace(table, header=tuple(header), notes=notes, hint=hint)
