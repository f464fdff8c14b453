"""This module finds a table's title and column names in the prose above its block."""

import re

from regcore.io.files.blocks import Block, Line
from regcore.io.files.cells import is_number
from regcore.io.files.lines import filled, split

UNIT = re.compile(r"[(\[].*[)\]]|\S{0,8}")
SECTION = re.compile(r"\[[^\]]*\]|<[^>]*>")
ORNAMENTS = " \t\"'#%/!<>[]=*-:;,|"
LABEL = re.compile(r'"?(values|col(umn)?s|(column )?(names|labels)|fields|variables|header) *[:=]"? *', re.IGNORECASE)
"""A word that announces the names, as in "Columns: time signal"."""
WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')
"""One name in a header. A unit in brackets, as in "time (s)", belongs to the word before it."""
VERSUS = re.compile(r"\b(vs|versus|against|over|of)\b", re.IGNORECASE)
"""The words that mark a title such as "Signal against time", which says nothing of the columns' order."""


def _strip_comment_mark(line: Line) -> str:
    return re.sub(r"^(#|%|//|!)+ *", "", line.text)


def _split_words(text: str) -> list[str]:
    if label := LABEL.match(text.lstrip()):
        words = [label[0].strip(), *WORD.findall(text.lstrip(), label.end())]
    else:
        words = WORD.findall(text)
    return [word.strip('"') for word in words]


def _drop_label(cells: list[str], count: int) -> list[str]:
    """Remove a leading label such as "Columns:" from the names of `count` columns.

    A cell that holds only the label may itself head a column, so it is kept unless there is a name to spare.
    """
    if not cells or not (label := LABEL.match(cells[0])):
        return cells
    if rest := cells[0][label.end() :]:
        return [rest, *cells[1:]]
    return cells[1:] if filled(cells) > count else cells


def _is_setting(words: list[str]) -> bool:
    """Return whether the words are a setting such as "Operator: T", which could pass for two column names."""
    return len(words) > 1 and words[0].endswith((":", "=")) and not words[-1].endswith((":", "="))


def _split_long_names(text: str, count: int) -> list[str]:
    """Split a header whose names have several words, above numbers that spaces separate.

    The first name must end in a unit, or the line could be a sentence. Return an empty list if it does not fit.

    >>> _split_long_names("Frequency (Hz) Storage modulus (Pa)", 2)
    ['Frequency (Hz)', 'Storage modulus (Pa)']
    >>> _split_long_names("f [Hz] | G1", 2), _split_long_names("Run 3, dry", 2)
    (['f [Hz]', 'G1'], [])
    """
    text = LABEL.sub("", text.strip(), count=1) if LABEL.match(text.strip()) else text.strip()
    for separator in (r" *[,;|] *(?![^(\[]*[)\]])", r"\s{2,}(?![\s(\[])", r"(?<=[)\]]) +(?![(\[])"):
        names = re.split(separator, text)
        if len(names) == count > 1 and all(names) and names[0].endswith((")", "]")) and ":" not in names[0]:
            return [] if VERSUS.search(text) else names
    return []


def _parse_names(line: Line, block: Block) -> list[str] | None:
    """Return the column names in a line, or None unless it has one for each column."""
    (margin, numeric), text = block.shape, _strip_comment_mark(line)
    if SECTION.fullmatch(text.strip()):
        return None
    if block.separator == " " and (listed := _split_long_names(text, len(numeric))):
        return listed
    cells = split(text, block.separator)
    # An empty column at the left may have a name. A single column keeps that name, which may show that s is missing.
    if not any(cells[:margin]) or (len(numeric) > 1 and filled(cells) == margin + len(numeric)):
        cells = cells[margin:]
    if block.separator == " " or filled(cells) == 1:
        cells = _drop_label(_split_words(cells[0] if filled(cells) == 1 else text), len(numeric))
        # Two words above two columns that something else separates are more likely a title.
        if len(cells) != len(numeric) or (len(cells) == 2 and block.separator != " ") or _is_setting(cells):
            return None
    else:
        cells = _drop_label(cells, len(numeric))
    if len(cells) < len(numeric) or not any(cells) or any(map(is_number, cells)):
        return None
    return cells[: max(len(numeric), filled(cells))]


def heading(block: Block) -> tuple[str, tuple[str, ...], list[Line]]:
    """Return the title, the column names with any units in brackets, and the lines that the names came from."""
    last = [(line, _parse_names(line, block)) for line in block.above[-2:]]
    header, used = [], []
    if last and (names := last[-1][1]):
        header, used = names, [last[-1][0]]
        upper = last[0][1] if len(last) == 2 and len(names) > 1 else None
        if upper and filled(upper) >= filled(names) and all(map(UNIT.fullmatch, names)) and all(upper[: filled(names)]):
            units = [unit.strip("()[]") for unit in names] + [""] * len(upper)
            header = [f"{name} ({unit})" if unit else name for name, unit in zip(upper, units, strict=False)]
            used = [line for line, _ in last]
    rest = [line.text.strip(ORNAMENTS) for line in block.above if line not in used]
    title = next((text for text in reversed(rest) if text), ", ".join(header))
    return " ".join(title.split())[:40], tuple(header), used


def last_words(block: Block, count: int) -> tuple[str, ...]:
    """Return the last `count` words of the line above a block, if it has more than that.

    They are the column names if the line starts with a label that LABEL does not recognize.
    """
    text = _strip_comment_mark(block.above[-1]) if block.above else ""
    cells = split(text, block.separator)
    words = _split_words(text) if block.separator == " " else [cell for cell in cells if cell]
    if len(words) < count:
        words = _split_words(" ".join(cells))
    elif len(words) == count and (labelled := re.fullmatch(r"[^:=]+[:=] *(.+)", words[0])):
        return labelled[1], *words[1:]
    return tuple(words[-count:]) if len(words) > count and not VERSUS.search(text) else ()
