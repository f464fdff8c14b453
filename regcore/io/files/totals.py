"""This module finds the rows that summarize a table, such as Total and Mean, since they are not measurements."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from regcore.io.files.blocks import Block, Line
from regcore.io.files.cells import DATE_OR_TIME, is_numeric
from regcore.io.files.lines import split

TOTAL = re.compile(
    r"\b((sub)?totals?|totale|sums?|summe|somme|suma|Σ|means?|averages?|avg|median|gesamt(summe|ergebnis)?"
    r"|mittel(wert)?|durchschnitt|moyenne|promedio)\b",
    re.IGNORECASE,
)
STATISTIC = re.compile(
    r"(min(imum)?|max(imum)?|count|n|sd|se|sem|rsd|cv|rms|std|std?\.? ?dev|standard (deviation|error)|var(iance)?)",
    re.IGNORECASE,
)
"""The labels of statistics that could also be the name of a sample."""
ORNAMENTS = " .:=*-"
MOST_ROWS = 12
"""The most rows at the end of a block that can be summaries. It is a rule of thumb."""


def _find_label(line: Line, separator: str) -> str:
    """Return the words before a row's first number. A remark after the numbers counts only if it is one word."""
    cells = [cell for cell in split(line.text, separator) if cell]
    if words := list(takewhile(lambda cell: not (is_numeric(cell) or DATE_OR_TIME.fullmatch(cell)), cells)):
        return " ".join(words).strip(ORNAMENTS)
    remark = cells[-1].strip(ORNAMENTS) if cells else ""
    return remark if TOTAL.fullmatch(remark) else ""


def _is_total(line: Line, separator: str) -> bool:
    """Return whether a row's label contains a word such as "total" or "mean"."""
    return bool(TOTAL.search(_find_label(line, separator)))


def _is_bare_total(line: Line, separator: str) -> bool:
    """Return whether a row's label is only such a word as "total", perhaps after "grand" or "overall"."""
    return bool(TOTAL.fullmatch(re.sub(r"(?i)^(grand|overall) ", "", _find_label(line, separator))))


def _is_summary(line: Line, separator: str) -> bool:
    return _is_total(line, separator) or bool(STATISTIC.fullmatch(_find_label(line, separator)))


def _find_last_totals(block: Block, *, follows_table: bool) -> Sequence[Line]:
    """Return the rows at the end of a block that summarize it, or that summarize the table directly above it."""
    separator = block.separator
    count = len(list(takewhile(lambda line: _is_summary(line, separator), reversed(block.lines[-MOST_ROWS:]))))
    if not count:
        return []
    rows, last = block.lines[:-count], block.lines[-count:]
    if not rows:
        return last if follows_table and any(_is_total(line, separator) for line in last) else []
    near = rows[-MOST_ROWS:]
    if 2 * sum(_is_summary(line, separator) for line in near) >= len(near):
        # Such a label is then simply what the rows are called.
        return []
    have_names = not all(replace(block, lines=rows).shape.numeric[:1])
    # Among names, "total protein" is one more.
    return last if not have_names or any(_is_bare_total(line, separator) for line in last) else []


def without_totals(blocks: Sequence[Block]) -> tuple[list[Block], list[Line]]:
    """Return the blocks without their final summary rows, and the lines that were removed."""
    kept: list[Block] = []
    totals: list[Line] = []
    for block in blocks:
        last = _find_last_totals(block, follows_table=bool(kept) and not block.above)
        totals += last
        if not last:
            kept.append(block)
        elif len(last) < len(block.lines):
            kept.append(replace(block, lines=block.lines[: -len(last)]))
    return kept, totals


def require_no_subtotal(name: str, block: Block) -> None:
    """Refuse a subtotal among rows that have names, where it would pass for data.

    In a column of numbers, its label is refused anyway as a word.
    """
    if block.shape.numeric[0]:
        return
    labelled = [line for line in block.lines if TOTAL.search(line.text)]
    bare = [line for line in labelled if _is_bare_total(line, block.separator)]
    if bare and 2 * len(labelled) < len(block.lines):
        label = _find_label(bare[0], block.separator)
        raise ValueError(
            f"{name}, row {bare[0].number}: {label!r} seems to sum up other rows. Remove it, or rename it."
        )
