"""This module reads tables from text: CSV, TSV, columns separated by spaces, and the exports of instruments."""

import re
from dataclasses import replace

import numpy as np

from regcore._util.formats import ranges
from regcore.io.files.blocks import Block, Line, find_blocks, real_tables
from regcore.io.files.headers import heading, last_words
from regcore.io.files.labels import has_row_labels, split_numbered_header
from regcore.io.files.lines import SEPARATORS, decode, find_separator, split
from regcore.io.files.parsing import parse_table
from regcore.io.files.table import COUNTING_ROW, MOST_ENTRIES, ChoiceNeeded, Source, Table
from regcore.io.files.totals import require_no_subtotal, without_totals
from regcore.io.files.typed import TypedCells

SLICE_BYTES = 2**21
"""The bytes that are scanned at a time when numbers are counted. It is a rule of thumb."""
RULE = re.compile(r"[\s#%/!,;:|+\"]*[-=_~*─━═] ?[-=_~*─━═][-=_~*─━═\s,;:|+\"]*")
"""A ruled line, as above or under a header."""
EMPTIED = " is empty, and was left out"
MISSING = re.compile(r"n/?a|#nv|#[a-z/0]+[!?]", re.IGNORECASE)


def _require_few_entries(source: Source) -> None:
    """Refuse a file with too many numbers before decoding it, by counting their ends in slices of its bytes."""
    if len(source.content) < 2 * MOST_ENTRIES:
        return
    start = decode(replace(source, content=source.content[: 2**16])).split("\n")
    separator = find_separator([line for line in start if line.strip()] or [""], source.decimal)[0]
    # A comma inside a number is no end of it.
    ends = b"\r\n\t;|," if separator == "," else b"\r\n\t;| "
    kinds = bytes(2 if byte in b"0123456789" else int(byte in ends) for byte in range(256))
    count = 0
    for offset in range(0, len(source.content), SLICE_BYTES):
        ignored = b'\0"' if separator == " " else b'\0" '
        marks = np.frombuffer(source.content[offset : offset + SLICE_BYTES].translate(kinds, ignored), np.uint8)
        count += int(np.count_nonzero((marks[:-1] == 2) & (marks[1:] == 1)))
        if count > MOST_ENTRIES:
            raise ValueError(f"{source.name} holds more numbers than the limit of {MOST_ENTRIES:,} entries.")


def _describe_tables(tables: list[Block]) -> dict[str, str]:
    """Return a description of each table, under the number that chooses it."""
    choices = {}
    for number, block in enumerate(tables, 1):
        title, size = heading(block)[0], f"{len(block.lines):,} × {len(block.shape.numeric)}"
        choices[str(number)] = f"{number}: {title or 'a table'} ({size}, from row {block.lines[0].number})"
    return choices


def _choose_table(source: Source, tables: list[Block], role: str) -> int:
    """Return the index of the table that is asked for by its number, its title, or a part of its title."""
    if source.variable is None and len(tables) == 1:
        return 0
    if source.variable in (choices := _describe_tables(tables)):
        return int(source.variable or 0) - 1
    wanted, titles = (source.variable or role).casefold(), [heading(block)[0].casefold() for block in tables]
    matches = [i for i, title in enumerate(titles) if wanted and title == wanted]
    if source.variable and not matches:
        matches = [i for i, title in enumerate(titles) if wanted in title]
    if len(matches) != 1:
        raise ChoiceNeeded(source, choices)
    return matches[0]


def _restore_missing_start(block: Block) -> Block:
    """Move n/a or a spreadsheet's error above a single column into the block, since it is a value and no header."""
    start = len(block.above)
    while len(block.shape.numeric) == 1 and start and MISSING.fullmatch(block.above[start - 1].text.strip(' \t,;"')):
        start -= 1
    if start == len(block.above):
        return block
    return replace(block, lines=block.above[start:] + block.lines, above=block.above[:start])


def _without_rules(block: Block) -> Block:
    """Remove the ruled lines above a block, unless the last underlines a title of one or two plain words."""
    if len(block.above) > 1:
        words, rule = (line.text.strip("#%/! \t") for line in block.above[-2:])
        if re.fullmatch(r"\w+( \w+)?", words) and " " not in rule and abs(len(rule) - len(words)) <= len(words) / 2:
            return block
    return replace(block, above=[line for line in block.above if not RULE.fullmatch(line.text)])


def _find_emptied_column(table: Table, block: Block, header: tuple[str, ...]) -> str:
    """Name the column after the last, if the header or a separator at the end of the rows shows that there was one."""
    width = table.values.shape[1]
    if any(header[width : width + 1]):
        return f"column {width + 1} ({header[width][:20]})"
    cells = split(block.lines[-1].text, block.separator)
    return f"column {width + 1}" if not header and width > 1 and len(cells) > block.shape.margin + width else ""


def _write_notes(
    table: Table,
    block: Block,
    header: tuple[str, ...],
    passed: list[Line],
    totals: list[Line],
    role: str,
    *,
    separated: bool,
) -> tuple[str, ...]:
    """Return the remarks that tell the user how the table was read."""
    notes = [f"separated by {SEPARATORS[block.separator]}"] if separated and table.values.shape[1] > 1 else []
    notes += table.notes
    if table.header:
        names = [name[:20] for name in table.header[:4] if name] + (["…"] if len(table.header) > 4 else [])
        notes.append(f"header {', '.join(names)}")
    if emptied := _find_emptied_column(table, block, header):
        notes.append(emptied + EMPTIED)
    if totals:
        notes.append(f"{ranges([line.number for line in totals], 'row')} left out as a total or other summary")
    if passed:
        notes.append(f"text on {ranges([line.number for line in passed], 'line')} passed over")
    first = table.values[0]
    if not table.header and len(first) > 2 and np.array_equal(first, np.arange(len(first))):
        notes.append(COUNTING_ROW)
    if (
        role == "A"
        and not table.header
        and len(table.values) > 3
        and np.array_equal(table.values[:, 0], np.arange(len(table.values)))
    ):
        notes.append("the first column 0, 1, 2, … was read as data (if it labels the rows, remove it)")
    return tuple(notes)


def table_in_text(source: Source, text: str, role: str, typed: TypedCells | None = None) -> Table:
    """Find and parse the chosen table of a text. If `typed` is given, the text is that of a sheet."""
    separator = "\t" if typed else None
    blocks, lines = find_blocks(text, source.decimal, separator)
    blocks, totals = without_totals(blocks)
    if not (tables := real_tables(blocks)):
        raise ValueError(f"{source.name} holds no rows of numbers.")
    tables = [_restore_missing_start(block) for block in tables]
    block = tables[place := _choose_table(source, tables, role)]
    block = _without_rules(block)
    _, header, header_lines = heading(block)
    if not header:
        block, header, header_lines = split_numbered_header(block, role)
    name = f"{source.name}:{place + 1}" if len(tables) > 1 else source.name
    require_no_subtotal(name, block)
    table = parse_table(name, block, header, source.decimal, typed)
    read = {line.number for own in (header_lines, totals, *(other.lines for other in tables)) for line in own}
    passed = [line for line in lines if line.number not in read]
    end = tables[place + 1].lines[0].number if place + 1 < len(tables) else lines[-1].number + 1
    own_totals = [line for line in totals if block.lines[-1].number < line.number < end]
    notes = _write_notes(table, block, header, passed, own_totals, role, separated=separator is None)
    choices = _describe_tables(tables) if len(tables) > 1 else {}
    other_header = last_words(block, table.values.shape[1])
    above = "" if header else next((line.text for line in block.above[::-1] if not RULE.fullmatch(line.text)), "")
    emptied = "".join(f" Its {note}." for note in notes if note.endswith(EMPTIED))
    table = replace(table, labelled=has_row_labels(table, block, role))
    return replace(
        table, notes=notes, hint=block.hint + emptied, choices=choices, above=above, other_header=other_header
    )


def read_text(source: Source, role: str) -> Table:
    _require_few_entries(source)
    return table_in_text(source, decode(source), role)
