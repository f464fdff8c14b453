"""A text file is prose with blocks of numbers in it. This finds the blocks.

Lines that hold a number form runs, each with its own separator. Within a run, a line is prose only where it cannot be
a damaged row. Every other line stays in its block, to be read or refused there.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from regcore.files.cells import DATE_OR_TIME, FORMULA, is_comment, is_number, is_numeric
from regcore.files.lines import filled, separator_of, split
from regcore.lazy import lazy

BLANK = re.compile(r'[\s,;|"]*')
HAS_NUMBER = re.compile(rf'(?:^|[\s,;|"])(?:[(<>~]?[+-]?[.,]?\d|(?:[+-]?nan|[+-]?inf|#n/a|{FORMULA})\b)', re.IGNORECASE)
SAMPLE_CHARACTERS = 10_000
LONG_ENOUGH = 3
"""Rows, for a block to count as a table beside others."""


class Line(NamedTuple):
    number: int
    text: str
    after_gap: bool
    """Whether a blank line or a comment stands before it."""


class Shape(NamedTuple):
    """What most rows of a block look like."""

    margin: int
    """Empty cells at the left."""
    numeric: tuple[bool, ...]
    """For each cell after those, up to the last that is a number."""

    @property
    def width(self) -> int:
        return self.margin + len(self.numeric)


def _shape(lines: Sequence[Line], separator: str) -> Shape:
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
    lines: list[Line]
    separator: str
    hint: str
    above: list[Line] = field(default_factory=list)
    """The prose and the comments since the block before."""

    @lazy
    def shape(self) -> Shape:
        return _shape(self.lines, self.separator)

    def resembles(self, other: "Block") -> bool:
        return self.shape == other.shape and (self.separator == other.separator or self.shape.width == 1)

    @property
    def is_table(self) -> bool:
        """A list of names with one number each is metadata."""
        numeric = self.shape.numeric
        first = split(self.lines[0].text, self.separator)[self.shape.margin :]
        return all(numeric) or sum(numeric) >= 2 or any(map(DATE_OR_TIME.fullmatch, first[:1]))


def _is_prose(line: Line, separator: str, shape: Shape, *, apart: bool) -> bool:
    """`apart` says that a gap sets it off from the rows."""
    start = line.text[:200].lstrip(' \t,;|"')
    if start and is_number(start.split(None if separator == " " else separator, 1)[0].strip(' "')):
        return False
    cells = split(line.text, separator)
    words = [cell for cell in cells if cell]
    numbers = sum(map(is_numeric, words))
    if shape.numeric and not shape.numeric[0]:
        # The rows start with a name or a date, so only what follows can tell.
        own = [cell for cell, numeric in zip(cells[shape.margin :], shape.numeric, strict=False) if numeric]
        dated = any(map(DATE_OR_TIME.fullmatch, words[:1]))
        return not (dated or any(map(is_numeric, own))) or (apart and filled(cells) != shape.width)
    if not numbers:
        return True
    if is_numeric(words[0]) or 2 * numbers > len(words) + (1 if separator == " " else 0):
        return False
    return filled(cells) != shape.width or apart


def _by_width(lines: list[Line], separator: str) -> Iterator[list[Line]]:
    """Cut where the width changes across a gap, and below a line that counts the rows after it."""
    for i, line in enumerate(lines[: min(10, len(lines) - LONG_ENOUGH)]):
        cells = split(line.text, separator)
        narrow = filled(cells) < filled(split(lines[-1].text, separator))
        if narrow and str(len(lines) - i - 1) in cells and all(cell.isdecimal() for cell in cells if cell):
            yield lines[: i + 1]
            lines = lines[i + 1 :]
            break
    start = 0
    for i, line in enumerate(lines):
        if i > start and line.after_gap:
            after = {filled(split(row.text, separator)) for row in lines[i : i + LONG_ENOUGH]}
            before = {filled(split(row.text, separator)) for row in lines[max(start, i - LONG_ENOUGH) : i]}
            if (
                len(after) == 1
                and not after & before
                and len(lines) - i >= LONG_ENOUGH
                and (not start or i - start >= LONG_ENOUGH)
            ):
                yield lines[start:i]
                start = i
    yield lines[start:]


def _blocks_of_run(run: list[Line], decimal: str | None, given: str | None) -> Iterator[Block]:
    separator, hint = (given, "") if given else separator_of([line.text for line in run], decimal)
    shape = _shape(run, separator)

    def prose(i: int) -> bool:
        gaps = run[i].after_gap or i == 0, i + 1 == len(run) or run[i + 1].after_gap
        return _is_prose(run[i], separator, shape, apart=all(gaps) and len(run) > 1)

    for is_prose, places in groupby(range(len(run)), prose):
        if not is_prose:
            for lines in _by_width([run[i] for i in places], separator):
                yield Block(lines, separator, hint)


def _interrupted(before: Block, between: list[Line], after: Block) -> bool:
    """Whether one line between two like blocks is a damaged row, and not the title or header of a second table."""
    if len(between) != 1 or between[0].after_gap or after.lines[0].after_gap or not before.resembles(after):
        return False
    short = min(len(before.lines), len(after.lines)) < LONG_ENOUGH
    as_wide = len(split(between[0].text, after.separator)) == after.shape.width
    return (short and (bool(before.above) or len(before.lines) >= LONG_ENOUGH)) or (
        as_wide and not short and not before.above
    )


def find_blocks(text: str, decimal: str | None, separator: str | None = None) -> tuple[list[Block], list[Line]]:
    """The blocks, and all the lines that are not blank."""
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
        for block in _blocks_of_run(list(run), decimal, separator) if has_number else ():
            start = places[blocks[-1].lines[-1].number] + 1 if blocks else 0
            block.above = everything[start : places[block.lines[0].number]]
            if blocks and _interrupted(blocks[-1], block.above, block):
                blocks[-1].lines += block.above + block.lines
            else:
                blocks.append(block)
    return blocks, everything


def real_tables(blocks: list[Block]) -> list[Block]:
    """Those that are long enough, and any short one that could be a piece broken off them."""
    tables = [block for block in blocks if block.shape.numeric and block.is_table]
    long = [block for block in tables if len(block.lines) >= LONG_ENOUGH]
    if not long:
        return tables or [block for block in blocks if block.shape.numeric][-1:]
    return [block for block in tables if any(block is other or block.resembles(other) for other in long)]
