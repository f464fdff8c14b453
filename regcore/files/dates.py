"""A column of dates or times, as numbers counted from its first."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from regcore.checks import Array
from regcore.files.cells import DATE_OR_TIME, GAP

ORDERS = {"day-first": "%d/%m/", "month-first": "%m/%d/"}
CLOCK = re.compile(r"(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP]M)?", re.IGNORECASE)
DAY = 86_400


def holds_dates(cells: Sequence[str]) -> bool:
    return 2 * sum(bool(DATE_OR_TIME.fullmatch(cell)) for cell in cells[:50]) > len(cells[:50])


def _seconds(cell: str) -> float:
    if not (clock := CLOCK.fullmatch(cell)):
        raise ValueError(cell)
    hours = int(clock[1])
    if clock[4]:
        hours = hours % 12 + (12 if clock[4].upper() == "PM" else 0)
    return 3600 * hours + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))


def _moment(cell: str, order: str) -> float:
    if re.match(r"\d{4}-\d\d-\d\d", cell):
        moment = datetime.fromisoformat(cell)
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    date, *clock = re.split(r",? +|T(?=\d)", cell, maxsplit=1)
    parts = re.split("[-/.]", date)
    if len(parts[0]) == 4:
        form = "%Y/%m/%d"
    else:
        form = ("%d/%b/" if parts[1:2] and parts[1].isalpha() else ORDERS[order]) + (
            "%Y" if len(parts[-1]) == 4 else "%y"
        )
    return datetime.strptime("/".join(parts), form).replace(tzinfo=UTC).timestamp() + sum(map(_seconds, clock))


def _each(cells: Sequence[str], order: str) -> Array:
    """Infinity marks a cell that cannot be read."""
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            if not GAP.fullmatch(cell):
                values[row] = _moment(cell, order) if order else _seconds(cell)
        except ValueError:
            values[row] = np.inf
    return values


def elapsed(cells: Sequence[str], where: str, order: str | None) -> tuple[Array, str, str]:
    """The values, their unit, and the cell that they are counted from. `where` names the column for a refusal."""
    first = next(cell for cell in cells if DATE_OR_TIME.fullmatch(cell))
    if CLOCK.fullmatch(first):
        values = _each(cells, "")
        known = np.isfinite(values)
        # A clock starts again at midnight.
        values[known] += DAY * np.cumsum(np.diff(values[known], prepend=0) < -DAY / 2)
        return values - values[known][:1].sum(), "seconds", first
    readings = sorted((_each(cells, name) for name in ([order] if order else ORDERS)), key=lambda v: np.isinf(v).sum())
    values = readings[0]
    if np.isinf(values).sum() == np.isinf(readings[-1]).sum() and not np.array_equal(
        values, readings[-1], equal_nan=True
    ):
        raise ValueError(
            f"{where}: in dates such as {first}, day and month could be swapped. Say which is first (--dates)."
        )
    start = values[np.isfinite(values)][:1].sum()
    return (values - start) / DAY, "days", cells[int(np.argmax(np.isfinite(values)))]
