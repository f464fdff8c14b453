"""The title and the names of the columns, from the prose above a block."""

import re

from regcore.files.blocks import Block, Line
from regcore.files.cells import is_number
from regcore.files.lines import filled, split

UNIT = re.compile(r"[(\[].*[)\]]|\S{0,8}")
SECTION = re.compile(r"\[[^\]]*\]|<[^>]*>")
ORNAMENTS = " \t\"'#%/!<>[]=*-:;,|"


def _names(line: Line, block: Block) -> list[str] | None:
    """Its cells, where it has one for each column."""
    (margin, numeric), text = block.shape, re.sub(r"^(#|%|//|!)+ *", "", line.text)
    if SECTION.fullmatch(text.strip()):
        return None
    cells = split(text, block.separator)
    cells = cells[margin:] if not any(cells[:margin]) else cells
    if block.separator == " " or filled(cells) == 1:
        # "time (s)" is one name.
        cells = re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', cells[0] if filled(cells) == 1 else text)
        cells = [cell.strip('"') for cell in cells]
        # Two words above two columns that something else separates are more likely a title.
        if len(cells) != len(numeric) or (len(cells) == 2 and block.separator != " "):
            return None
    if len(cells) < len(numeric) or not any(cells) or any(map(is_number, cells)):
        return None
    return cells[: max(len(numeric), filled(cells))]


def heading(block: Block) -> tuple[str, tuple[str, ...], list[Line]]:
    """The title, the header with any units in brackets, and the lines that the header came from."""
    last = [(line, _names(line, block)) for line in block.above[-2:]]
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
