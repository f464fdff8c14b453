"""The cells of a sheet that hold a number or a time, and not a text. They are never parsed."""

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
    """Its kind, and its value as a number or in seconds. None for any other cell."""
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


def _time(kind: float, seconds: float) -> Time:
    span = timedelta(seconds=seconds)
    if kind == DURATION:
        return span
    return EPOCH + span if kind == MOMENT else (EPOCH + span).time()


@dataclass(frozen=True)
class TypedCells:
    entries: Array
    """One row a cell: its row and its column, then its kind and its value as `coded` gives them."""

    def within(self, lines: Sequence[int], margin: int, width: int) -> "TypedCells":
        """Those of a block, counted from its corner. Its `lines` ascend, and count from 1."""
        rows, columns = self.entries[:, 0] + 1, self.entries[:, 1] - margin
        entries = self.entries[np.isin(rows, lines) & (columns >= 0) & (columns < width)]
        entries[:, 0] = np.searchsorted(lines, entries[:, 0] + 1)
        entries[:, 1] -= margin
        return TypedCells(entries)

    def put_numbers(self, matrix: Array) -> None:
        rows, columns, kinds, values = self.entries.T
        kept = (kinds == NUMBER) & np.isfinite(values)
        matrix[rows[kept].astype(int), columns[kept].astype(int)] = values[kept]

    def times(self) -> dict[int, dict[int, Time]]:
        """By column, and then by row."""
        found: dict[int, dict[int, Time]] = {}
        for row, column, kind, seconds in self.entries[self.entries[:, 2] != NUMBER].tolist():
            found.setdefault(int(column), {})[int(row)] = _time(kind, seconds)
        return found
