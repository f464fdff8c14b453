"""This module finds the blocks of numbers among the prose of a text file.

Lines that hold a number form runs, each with its own separator. Within a run, a line is prose only where it cannot be
a damaged row. Every other line stays in its block, to be read or refused there.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from regcore._util.lazy import lazy
from regcore.io.files.cells import DATE_OR_TIME, FORMULA, is_comment, is_number, is_numeric
from regcore.io.files.lines import filled, find_separator, split

BLANK = re.compile(r'[\s,;|"]*')
HAS_NUMBER = re.compile(rf'(?:^|[\s,;|"])(?:[(<>~]?[+-]?[.,]?\d|(?:[+-]?nan|[+-]?inf|#n/a|{FORMULA})\b)', re.IGNORECASE)
SAMPLE_CHARACTERS = 10_000
"""Roughly how many characters are sampled to infer a block's shape. It is a rule of thumb."""
LONG_ENOUGH = 3
"""The rows that a block needs to count as a table beside others. It is a rule of thumb."""


class Line(NamedTuple):
    number: int
    text: str
    after_gap: bool
    """Whether a blank line or a comment stands before it."""


class Shape(NamedTuple):
    """A shape describes the layout of most rows of a block."""

    margin: int
    """The number of empty cells at the left."""
    numeric: tuple[bool, ...]
    """Whether each column after the margin holds numbers, up to the last that does."""

    @property
    def width(self) -> int:
        return self.margin + len(self.numeric)


def _infer_shape(lines: Sequence[Line], separator: str) -> Shape:
    """Infer the usual layout of the rows from a sample of them."""
    length = len(lines[len(lines) // 2].text)
    count = 3 if length > SAMPLE_CHARACTERS else max(7, SAMPLE_CHARACTERS // length)
    rows = [split(line.text, separator) for line in lines[:: max(1, len(lines) // count)]]
    ends = [max((i + 1 for i, cell in enumerate(cells) if is_numeric(cell)), default=0) for cells in rows]
    # A width counts by its numbers, so that a few long rows outweigh as many lines of the kind "Angle: 90".
    votes: dict[int, float] = defaultdict(float)
    for cells, end in zip(rows, ends, strict=True):
        votes[end] += min(sum(map(is_numeric, cells)), 2) + 0.01 * end
    width = max(votes, key=votes.__getitem__)
    usual = [cells for cells, end in zip(rows, ends, strict=True) if end == width]
    margin = min((next((i for i, cell in enumerate(cells) if cell), 0) for cells in usual), default=0)
    counts = [sum(is_numeric(cells[i]) or not cells[i] for cells in usual) for i in range(margin, width)]
    return Shape(margin, tuple(2 * count >= len(usual) for count in counts))


@dataclass
class Block:
    """A block is a sequence of lines that share a separator and may form a table."""

    lines: list[Line]
    separator: str
    hint: str
    above: list[Line] = field(default_factory=list)
    """The prose and the comments since the block before."""

    @lazy
    def shape(self) -> Shape:
        return _infer_shape(self.lines, self.separator)

    def resembles(self, other: "Block") -> bool:
        """Return whether the two blocks could be parts of one table.

        >>> Block(_make_lines("1,2"), ",", "").resembles(Block(_make_lines("3;4"), ";", ""))
        False
        """
        return self.shape == other.shape and (self.separator == other.separator or self.shape.width == 1)

    @property
    def is_long(self) -> bool:
        """Whether the block has enough rows to count as a table beside others.

        >>> Block(_make_lines("1,2", "3,4"), ",", "").is_long
        False
        """
        return len(self.lines) >= LONG_ENOUGH

    @property
    def is_table(self) -> bool:
        """Whether the block holds data. A list of names with one number each is only metadata.

        >>> Block(_make_lines("Angle,90", "Runs,3"), ",", "").is_table
        False
        """
        numeric = self.shape.numeric
        first = split(self.lines[0].text, self.separator)[self.shape.margin :]
        return all(numeric) or sum(numeric) >= 2 or _starts_with_date(first)


def _make_lines(*texts: str) -> list[Line]:
    """Number some texts as consecutive lines, for the doctests in this module."""
    return [Line(number, text, False) for number, text in enumerate(texts, 1)]


def _count_cells(line: Line, separator: str) -> int:
    return filled(split(line.text, separator))


def _starts_with_number(text: str, separator: str) -> bool:
    """Return whether the first cell is a number. Nearly every row passes this quick test.

    >>> _starts_with_number(';"1,5";oops', ";"), _starts_with_number("2nd run;5", ";")
    (True, False)
    """
    start = text[:200].lstrip(' \t,;|"')
    if not start:
        return False
    first = start.split(None if separator == " " else separator, 1)[0]
    return is_number(first.strip(' "'))


def _starts_with_date(cells: Sequence[str]) -> bool:
    """Return whether the first cell is a date or a time.

    >>> _starts_with_date(["12:30", "5"]), _starts_with_date(["Started", "12:30"])
    (True, False)
    """
    return bool(cells and DATE_OR_TIME.fullmatch(cells[0]))


def _has_number_in_place(cells: Sequence[str], shape: Shape) -> bool:
    """Return whether the cells have a number in one of the block's numeric columns.

    >>> named = Shape(0, (False, True))
    >>> _has_number_in_place(["core", "5"], named), _has_number_in_place(["core", "depth", "5"], named)
    (True, False)
    """
    pairs = zip(cells[shape.margin :], shape.numeric, strict=False)
    return any(numeric and is_numeric(cell) for cell, numeric in pairs)


def _is_mostly_numbers(words: Sequence[str], separator: str) -> bool:
    """Return whether most words are numbers.

    Spaces also split a sentence into cells, so the test is stricter when they are the separator.

    >>> _is_mostly_numbers(["x1", "2", "3"], ","), _is_mostly_numbers(["Runs", "2", "3"], " ")
    (True, False)
    """
    allowance = 1 if separator == " " else 0
    return 2 * sum(map(is_numeric, words)) > len(words) + allowance


def _is_prose(line: Line, separator: str, shape: Shape, *, apart: bool) -> bool:
    """Return whether a line is prose and cannot be a damaged row. `apart` says that gaps set it off from the rows.

    >>> [_is_prose(line, ",", Shape(0, (True, True)), apart=False) for line in _make_lines("Gain,2,dB", "x1,2")]
    [True, False]
    """
    if _starts_with_number(line.text, separator):
        return False
    cells = split(line.text, separator)
    words = [cell for cell in cells if cell]
    as_wide = filled(cells) == shape.width
    if shape.numeric and not shape.numeric[0]:
        # The rows start with a name or a date, so only what follows can tell.
        like_a_row = _starts_with_date(words) or _has_number_in_place(cells, shape)
        return not like_a_row or (apart and not as_wide)
    if not any(map(is_numeric, words)):
        return True
    if is_numeric(words[0]) or _is_mostly_numbers(words, separator):
        return False
    return apart or not as_wide


def _stands_apart(run: Sequence[Line], place: int) -> bool:
    """Return whether a line has a gap, or an end of the run, on both sides.

    >>> run = [Line(1, "Angle 90", False), Line(3, "1 2", True), Line(4, "3 4", False)]
    >>> _stands_apart(run, 0), _stands_apart(run, 1)
    (True, False)
    """
    above = place == 0 or run[place].after_gap
    below = place + 1 == len(run) or run[place + 1].after_gap
    return above and below and len(run) > 1


def _counts_rows_below(lines: Sequence[Line], place: int, separator: str) -> bool:
    """Return whether a line is a short row of whole numbers, one of which says how many rows follow.

    >>> _counts_rows_below(_make_lines("3", "1,9", "2,5", "3,2"), 0, ",")
    True
    """
    cells = split(lines[place].text, separator)
    narrow = filled(cells) < _count_cells(lines[-1], separator)
    whole = all(cell.isdecimal() for cell in cells if cell)
    return narrow and whole and str(len(lines) - place - 1) in cells


def _changes_width(before: Sequence[Line], after: Sequence[Line], separator: str) -> bool:
    """Return whether the lines `after` share one width, which none of the lines `before` has.

    >>> _changes_width(_make_lines("1,2"), _make_lines("1,2,3", "4,5,6"), ",")
    True
    """
    widths = {_count_cells(line, separator) for line in after}
    return len(widths) == 1 and not any(_count_cells(line, separator) in widths for line in before)


def _split_by_width(lines: list[Line], separator: str) -> Iterator[list[Line]]:
    """Split the lines where the width changes across a gap, and below a line that counts the rows after it."""
    for i, _ in enumerate(lines[: min(10, len(lines) - LONG_ENOUGH)]):
        if _counts_rows_below(lines, i, separator):
            yield lines[: i + 1]
            lines = lines[i + 1 :]
            break
    start = 0
    for i, line in enumerate(lines):
        if i == start or not line.after_gap:
            continue
        before, after = lines[max(start, i - LONG_ENOUGH) : i], lines[i : i + LONG_ENOUGH]
        # Only the first piece may be short, as a line of settings above a table is.
        long_enough = len(after) == LONG_ENOUGH and (start == 0 or len(before) == LONG_ENOUGH)
        if long_enough and _changes_width(before, after, separator):
            yield lines[start:i]
            start = i
    yield lines[start:]


def _split_run(run: list[Line], decimal: str | None, given: str | None) -> Iterator[Block]:
    """Yield the blocks in a run of lines that contain numbers. `given` is the separator, if it is known."""
    separator, hint = (given, "") if given else find_separator([line.text for line in run], decimal)
    shape = _infer_shape(run, separator)

    def prose(i: int) -> bool:
        return _is_prose(run[i], separator, shape, apart=_stands_apart(run, i))

    for is_prose, places in groupby(range(len(run)), prose):
        if not is_prose:
            for lines in _split_by_width([run[i] for i in places], separator):
                yield Block(lines, separator, hint)


def _is_damaged_row(before: Block, between: list[Line], after: Block) -> bool:
    """Return whether a line between two similar blocks is a damaged row, and not a second table's title or header.

    >>> rows = Block(_make_lines("1,9", "2,5", "3,2"), ",", "")
    >>> _is_damaged_row(rows, _make_lines("over,flow"), rows), _is_damaged_row(rows, _make_lines("Second run"), rows)
    (True, False)
    """
    if len(between) != 1 or between[0].after_gap or after.lines[0].after_gap or not before.resembles(after):
        return False
    if not (before.is_long and after.is_long):
        return before.is_long or bool(before.above)
    # Where the first table has no header, the second would have none either.
    as_wide = len(split(between[0].text, after.separator)) == after.shape.width
    return as_wide and not before.above


def find_blocks(text: str, decimal: str | None, separator: str | None = None) -> tuple[list[Block], list[Line]]:
    """Return the blocks of a text, and all its lines that are not blank."""
    everything, content, gap = [], [], False
    for number, raw in enumerate(text.split("\n"), 1):
        if BLANK.fullmatch(raw):
            gap = True
            continue
        everything.append(line := Line(number, raw, gap))
        if not (gap := is_comment(raw[:80].lstrip(' \t"'))):
            content.append(line)
    blocks: list[Block] = []
    places = {line.number: i for i, line in enumerate(everything)}
    for has_number, run in groupby(content, lambda line: bool(HAS_NUMBER.search(line.text))):
        for block in _split_run(list(run), decimal, separator) if has_number else ():
            start = places[blocks[-1].lines[-1].number] + 1 if blocks else 0
            block.above = everything[start : places[block.lines[0].number]]
            if blocks and _is_damaged_row(blocks[-1], block.above, block):
                blocks[-1].lines += block.above + block.lines
            else:
                blocks.append(block)
    return blocks, everything


def real_tables(blocks: list[Block]) -> list[Block]:
    """Return the blocks that are long enough to be tables, and any short one that could be a piece of them."""
    tables = [block for block in blocks if block.shape.numeric and block.is_table]
    long = [block for block in tables if block.is_long]
    if not long:
        return tables or [block for block in blocks if block.shape.numeric][-1:]
    return [block for block in tables if any(block is other or block.resembles(other) for other in long)]
