"""This module carries the cells that a workbook stores as numbers or times. They are never parsed as text."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore.io.files.table import Time

NUMBER, MOMENT, TIME_OF_DAY, DURATION = range(4)
EPOCH = datetime(1970, 1, 1)


def coded(value: Any) -> tuple[int, float] | None:
    """Return a cell's kind and its value as a number or in seconds, or None if it is neither a number nor a time."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return NUMBER, value
    if isinstance(value, timedelta):
        return DURATION, value.total_seconds()
    if isinstance(value, time):
        return TIME_OF_DAY, (datetime.combine(EPOCH, value, None) - EPOCH).total_seconds()
    if isinstance(value, date):
        clock = value.time() if isinstance(value, datetime) else time()
        return MOMENT, (datetime.combine(value, clock) - EPOCH).total_seconds()
    return None


def _decode_time(kind: float, seconds: float) -> Time:
    span = timedelta(seconds=seconds)
    if kind == DURATION:
        return span
    return EPOCH + span if kind == MOMENT else (EPOCH + span).time()


@dataclass(frozen=True)
class TypedCells:
    """This class holds the numbers and times of a sheet in one array, which a child process can send."""

    entries: Array
    """An array with one row for each cell: its row, its column, and its kind and value from `coded`."""

    def within(self, lines: Sequence[int], margin: int, width: int) -> "TypedCells":
        """Return the cells of a block, indexed from its corner. Its `lines` ascend, and count from 1."""
        rows, columns = self.entries[:, 0] + 1, self.entries[:, 1] - margin
        entries = self.entries[np.isin(rows, lines) & (columns >= 0) & (columns < width)]
        entries[:, 0] = np.searchsorted(lines, entries[:, 0] + 1)
        entries[:, 1] -= margin
        return TypedCells(entries)

    def put_numbers(self, matrix: Array) -> None:
        """Write the finite numbers into their places in `matrix`."""
        rows, columns, kinds, values = self.entries.T
        kept = (kinds == NUMBER) & np.isfinite(values)
        matrix[rows[kept].astype(int), columns[kept].astype(int)] = values[kept]

    def times(self) -> dict[int, dict[int, Time]]:
        """Return the dates, times and durations, by column and then by row."""
        found: dict[int, dict[int, Time]] = {}
        for row, column, kind, seconds in self.entries[self.entries[:, 2] != NUMBER].tolist():
            found.setdefault(int(column), {})[int(row)] = _decode_time(kind, seconds)
        return found
