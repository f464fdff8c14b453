"""Which columns of a table hold what."""

import re
from collections.abc import Sequence

import numpy as np

from regcore.checks import Array
from regcore.files.table import Table

DEVIATION_NAME = re.compile(r"sigma|σ|std|stdev|\bsd\b|dev|err|unc|±", re.IGNORECASE)


def chosen_columns(table: Table, values: Array, columns: Sequence[int]) -> list[Array]:
    for column in columns:
        if not 1 <= column <= values.shape[1]:
            raise ValueError(f"{table.name} has no column {column}: it is {table.size}, counted from 1.{table.hint}")
    if len(set(columns)) < len(columns):
        raise ValueError(f"The columns {', '.join(map(str, columns))} of {table.name} must differ.")
    return [values[:, column - 1] for column in columns]


def vector_of(table: Table, role: str, size: int, reason: str, columns: Sequence[int] | None = None) -> Array:
    values = table.dense()
    if not columns and min(values.shape) > 1:
        raise ValueError(f"{table.name} is {table.size}, but {role} must be one row or one column.{table.hint}")
    vector = chosen_columns(table, values, columns)[0] if columns else values.ravel()
    if len(vector) != size:
        raise ValueError(f"{table.name} has {len(vector):,} values for {role}, but {reason}. They must agree.")
    return vector


def deviations_of(table: Table, values: Array, column: int) -> Array:
    if (values <= 0).any():
        row = int(np.argmax(values <= 0))
        raise ValueError(
            f"{table.place(row, column - 1)}: a standard deviation must be above 0, not {values[row]:g}. "
            "If this column is something else, choose the columns of s and b (--columns 1 2)."
        )
    return values


def curve_columns(table: Table) -> tuple[int, ...] | None:
    """The columns of s, b and perhaps the standard deviations, where the table leaves no doubt."""
    values, names = upright(table), [name.lower() for name in table.header]
    count = values.shape[1]
    if count not in (2, 3) or names[:1] == [""]:
        return None
    if {"s", "b"} <= set(names):
        first = names.index("s") + 1, names.index("b") + 1
    elif _ordered(values[:, 1]) and not _ordered(values[:, 0]):
        return None
    else:
        first = 1, 2
    if count == 2:
        return first
    third = 6 - sum(first)
    deviations = DEVIATION_NAME.search(names[third - 1]) if names else (values[:, 2] > 0).all()
    return (*first, third) if deviations else None


def _ordered(values: Array) -> bool:
    return bool((np.diff(values) >= 0).all() or (np.diff(values) <= 0).all())


def upright(table: Table) -> Array:
    """Two or three long rows are s, b and the deviations written across."""
    values = table.dense()
    return values.T if len(values) in (2, 3) and values.shape[1] > 3 and not table.header else values


def curve_width(table: Table) -> int:
    return upright(table).shape[1]
