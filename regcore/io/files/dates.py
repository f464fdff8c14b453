"""This module converts a column of dates or times to the time elapsed since its first entry."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, time, timedelta

import numpy as np

from regcore._util.checks import Array
from regcore._util.messages import Message, hint
from regcore.io.files.cells import DATE_OR_TIME, DAYS, GAP
from regcore.io.files.table import Time

ORDERS = {"day-first": "%d/%m/", "month-first": "%m/%d/"}
CLOCK = re.compile(r"(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP]M)?", re.IGNORECASE)
DURATION = re.compile(rf"(?:-|{DAYS})(\d+:\d\d.*)")
"""A time with a sign or a count of days, which cannot be a time of day."""
DAY = 86_400
DAY_ZERO = datetime(1899, 12, 31)
"""The origin of a workbook's calendar.

A time past 24 hours that is formatted as a time of day arrives as a date just after this one.
"""


def holds_dates(cells: Sequence[str]) -> bool:
    """Return whether most of the first 50 cells are dates or times."""
    return 2 * sum(bool(DATE_OR_TIME.fullmatch(cell)) for cell in cells[:50]) > len(cells[:50])


def with_hours(cells: Sequence[str], name: str) -> Sequence[str]:
    """Rewrite times in minutes and seconds as h:mm:ss.

    12:30 means hours and minutes, unless the column's name says mm:ss or a cell has a fraction, as in a stopwatch's
    12:30.5.
    """
    stopwatch = any(re.fullmatch(r"\d+:\d\d[.,]\d+", cell) for cell in cells)
    if not stopwatch and not re.search(r"(?i)(?<![\w:])(mm?|min):(ss?|sec)", name):
        return cells
    found = [re.fullmatch(r"(\d+)(:\d\d([.,]\d+)?)", cell) for cell in cells]
    return [
        f"{int(short[1]) // 60}:{int(short[1]) % 60:02}{short[2]}" if short else cell
        for cell, short in zip(cells, found, strict=True)
    ]


def _parse_clock(cell: str) -> float:
    """Return the seconds in a time such as 12:30, 12:30:15.5 or 1:30 PM."""
    if not (clock := CLOCK.fullmatch(cell)):
        raise ValueError(cell)
    hours = int(clock[1])
    if clock[4]:
        hours = hours % 12 + (12 if clock[4].upper() == "PM" else 0)
    return 3600 * hours + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))


def _to_seconds(cell: str | Time) -> float:
    """Convert a time of day or a duration to seconds."""
    if isinstance(cell, time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, datetime):
        # A workbook's calendar has a 29 February 1900, from which on its days are counted differently.
        if not DAY_ZERO <= cell < datetime(1900, 2, 28):
            raise ValueError(cell)
        return (cell - DAY_ZERO).total_seconds()
    if duration := DURATION.fullmatch(cell):
        seconds = _parse_clock(duration[2])
        return DAY * int(duration[1]) + seconds if duration[1] else -seconds
    return _parse_clock(cell)


def _is_duration(cell: str | Time) -> bool:
    return isinstance(cell, timedelta | datetime) or (isinstance(cell, str) and bool(DURATION.fullmatch(cell)))


def _to_timestamp(cell: str | Time, order: str) -> float:
    """Convert a date to seconds since 1970, in UTC unless it names a zone. `order` is a key of ORDERS."""
    if isinstance(cell, datetime):
        return cell.replace(tzinfo=UTC).timestamp()
    if not isinstance(cell, str):
        raise ValueError(cell)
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
    return datetime.strptime("/".join(parts), form).replace(tzinfo=UTC).timestamp() + sum(map(_parse_clock, clock))


def _parse_column(cells: Sequence[str | Time], order: str) -> Array:
    """Convert each cell to seconds, with NaN for a gap and infinity for a cell that cannot be read.

    The cells are dates if `order` is given, and otherwise times of day or durations.
    """
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            if not (isinstance(cell, str) and GAP.fullmatch(cell)):
                values[row] = _to_timestamp(cell, order) if order else _to_seconds(cell)
        except ValueError:
            values[row] = np.inf
    return values


def elapsed(texts: Sequence[str], typed: Mapping[int, Time], where: str, order: str | None) -> tuple[Array, str, str]:
    """Return the elapsed times, their unit, and the text of the cell that they are counted from.

    `typed` holds the cells that need no parsing, by their rows. `where` names the column for a refusal.
    """
    cells = [typed.get(row, text) for row, text in enumerate(texts)]
    first = next(text for text in texts if DATE_OR_TIME.fullmatch(text))
    if CLOCK.fullmatch(first) or DURATION.fullmatch(first):
        values = _parse_column(cells, "")
        known = np.isfinite(values)
        # A clock starts again at midnight. Durations do not, and may come in any order.
        if not (values[known] > DAY).any() and not any(map(_is_duration, cells)):
            values[known] += DAY * np.cumsum(np.diff(values[known], prepend=0) < -DAY / 2)
        return values - values[known][:1].sum(), "seconds", first
    readings = sorted(
        (_parse_column(cells, name) for name in ([order] if order else ORDERS)), key=lambda v: np.isinf(v).sum()
    )
    values = readings[0]
    if np.isinf(values).sum() == np.isinf(readings[-1]).sum() and not np.array_equal(
        values, readings[-1], equal_nan=True
    ):
        raise ValueError(
            Message(
                f"{where}: in dates such as {first}, day and month could be swapped. Say which is first",
                hint("dates"),
                ".",
            )
        )
    start = values[np.isfinite(values)][:1].sum()
    return (values - start) / DAY, "days", texts[int(np.argmax(np.isfinite(values)))]
