"""This module finds the s of each column in a table of several curves, which may repeat s or give each its own."""

import re
from collections.abc import Collection, Sequence
from itertools import groupby

import numpy as np

from regcore._util.messages import Message, hint
from regcore.io.files.table import Table
from regcore.measurements.tables.guessing import direction, evenly_spaced, is_regular, s_word, usable_columns

ERROR_NAME = re.compile(
    r"(?<![a-z])(sigma|std|stdev|stddev|sd|se|sem|[dy]?err(or)?s?|unc(ertainty)?|deviation)(?![a-z])|[σ±]",
    re.IGNORECASE,
)
"""A whole word for standard deviations. Among many curves, a part of a name such as "ferrite" means nothing."""
PARTS = re.compile(r"\d+|[^\W\d_]+")


def _name(table: Table, column: int) -> str:
    return table.header[column] if table.header else ""


def _is_same_s(table: Table, s: int, column: int) -> bool:
    """Return whether a column repeats s, as far as it is filled."""
    if s in table.texts or column in table.texts:
        return table.texts.get(s) == table.texts.get(column)
    own, other = table.dense()[:, [s, column]].T
    known = np.isfinite(other)
    return bool(known.sum() > 2 and np.array_equal(own[known], other[known]))


def _is_named_like_s(table: Table, s: int, column: int) -> bool:
    """Return whether the header marks a column as another s.

    A curve may be called "delay 5" or "t2" too, so only the very same name needs no support from the numbers.
    """
    if column in table.texts:
        return True
    own, other = _name(table, s), _name(table, column)
    if own and own == re.sub(r"\.\d+$", "", other):
        return True
    if not s_word(own) or s_word(own) != s_word(other):
        return False
    values = table.dense()
    if not direction(values[:, column]) == direction(values[:, s]) != 0:
        return False
    # Any clean recovery rises as s does, so the names must also be built alike, as "t1" and "t2" are.
    return is_regular(values[:, column]) or len(PARTS.findall(own)) == len(PARTS.findall(other))


def _looks_like_s(table: Table, s: int, curves: Sequence[int]) -> int | None:
    """Return a column that may be the s of the curve after it, or None. Refuse the table where it surely is one."""
    values = table.dense()
    if not (way := direction(values[:, s])):
        return None
    alike = [column for column in curves if direction(values[:, column]) == way]
    every_other = alike == list(curves[1::2]) and len(curves) % 2 == 1 and not s_word(_name(table, s))
    for column in alike:
        close = np.nanmax(np.abs(values[:, column] - values[:, s]), initial=0) < 0.01 * np.nanstd(values[:, s])
        # An exact exponential is regular too, but then s is not spaced as it is.
        grid = is_regular(values[:, column]) and evenly_spaced(values[:, column]) == evenly_spaced(values[:, s])
        if column == curves[-1]:
            continue
        if (close or grid) and not table.header:
            raise _unclear(table, column)
        if every_other or close or grid or s_word(_name(table, column)) == s_word(_name(table, s)) != "":
            return column
    return None


def _unclear(table: Table, column: int) -> ValueError:
    return ValueError(
        Message(
            f"{table.name}, column {column + 1} may be another s, and it is not clear which curves belong to it. "
            "Name s "
            "and its curves",
            hint("columns", (1, 2, 4)),
            ", or head each column of s alike.",
        )
    )


def _paired(table: Table, s: int, columns: list[int], s_columns: set[int]) -> dict[int, int]:
    """Map each curve to its s. Runs of the two alternate, and the first run tells on which side a curve has its s."""
    runs = [list(run) for _, run in groupby(columns, s_columns.__contains__)]
    if len(runs) % 2:
        raise _unclear(table, max(s_columns - {s}))
    sides = (runs[::2], runs[1::2]) if columns[0] in s_columns else (runs[1::2], runs[::2])
    pairs: dict[int, int] = {}
    for candidates, curves in zip(*sides, strict=True):
        if s in candidates:
            candidates = [s]
        elif len(candidates) > 1:
            candidates = [column for column in candidates if _name(table, column) == _name(table, s)] or candidates
        if len(candidates) > 1:
            raise _unclear(table, candidates[0])
        pairs |= dict.fromkeys(curves, candidates[0])
    return pairs


def _is_conversion_of_s(table: Table, s: int, column: int) -> bool:
    """Return whether a column is s in another unit, as "time (min)" is beside "time (s)"."""
    if s in table.texts or column in table.texts:
        return column in table.texts or bool(s_word(_name(table, column)))
    own, other = table.dense()[:, [s, column]].T
    known = np.isfinite(own + other)
    if not direction(own[known]) or not direction(other[known]):
        return False
    return bool(np.corrcoef(own[known], other[known])[0, 1] > 0.99999)


def pair_columns(table: Table, s: int) -> tuple[dict[int, int], int | None]:
    """Return a map from each curve's column to that of its s, and a curve that may be another s, counted from 0."""
    others = [column for column in usable_columns(table, counters=False) if column != s]
    repeats = {column for column in others if _is_same_s(table, s, column)}
    named = {column for column in others if column not in repeats and _is_named_like_s(table, s, column)}
    # Directly beside s there is no place for a curve, so such a column is s in another form, or is itself a curve.
    for step in (1, -1):
        column = s + step
        while column in named:
            if not _is_conversion_of_s(table, s, column):
                named.remove(column)
            column += step
    curves = [column for column in others if column not in repeats | named]
    doubtful = _looks_like_s(table, s, curves)
    # Dates at either end are when a row was taken, and no curve's s.
    named -= {column for column in table.texts if not curves or not curves[0] < column < curves[-1]}
    if not named or not curves:
        return dict.fromkeys(curves, s), doubtful
    s_columns = {s} | repeats | named
    return _paired(table, s, sorted({*s_columns, *curves}), s_columns), doubtful


def find_deviations(table: Table, curves: Collection[int]) -> dict[int, int]:
    """Map each curve's column to the next, where that holds its standard deviations and so is no curve itself."""
    found: dict[int, int] = {}
    for column in sorted(curves):
        if column + 1 not in curves or column in found.values():
            continue
        own, following = (bool(ERROR_NAME.search(_name(table, place))) for place in (column, column + 1))
        if own or not following:
            continue
        curve, values = (cells[np.isfinite(cells)] for cells in table.dense()[:, column : column + 2].T)
        if len(values) and (values > 0).all() and np.mean(values) < np.abs(curve).sum() / max(len(curve), 1) / 2:
            found[column] = column + 1
    return found
