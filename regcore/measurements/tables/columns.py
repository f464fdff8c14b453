"""This module takes the columns that are in use out of a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore._util.formats import ranges
from regcore._util.messages import Message, hint
from regcore.io.files.dates import elapsed, holds_dates, with_hours
from regcore.io.files.table import DECIMAL_COMMAS, Table
from regcore.measurements.tables.channels import join_channels
from regcore.measurements.tables.guessing import (
    direction,
    evenly_spaced,
    guess_columns,
    is_regular,
    s_word,
    usable_columns,
)

Column = int | str
"""A column's number, counted from 1, or its name."""


@dataclass(frozen=True)
class Curve:
    """A curve holds the data that were read from a table, and where they came from."""

    s: Array
    b: Array
    """The measured values, which are complex where there are two channels."""
    sigma: Array | None
    lines: Array
    """The row of the file that each point came from."""
    s_name: str
    b_name: str
    columns: tuple[int, ...]
    """The columns that were read, counted from 1. Where s is the channel number, there is only that of b."""
    description: str
    warnings: tuple[str, ...]
    """Warnings about how it was read, such as rows with gaps."""
    above: str = ""
    """The text above the table."""


def _bare(name: str) -> str:
    """Return a name without its unit, in lower case."""
    return re.sub(r"\s*[(\[/].*", "", name).casefold()


def _bracketed(name: str) -> str:
    """Return the part of a name in brackets. Under a row that names groups, the names are taken for units."""
    return name.rpartition("(")[2].rstrip(")").casefold()


def column_index(table: Table, column: Column) -> int:
    """Return the index of a column, counted from 0. A name may leave out its unit."""
    if isinstance(column, int) or re.fullmatch(r"-?\d+", column):
        if not 1 <= int(column) <= table.values.shape[1]:
            raise ValueError(f"{table.name} has no column {column}: it is {table.size}, counted from 1." + table.hint)
        return int(column) - 1
    for form in (str, str.casefold, _bare, _bracketed):
        if len(matches := [i for i, name in enumerate(table.header) if form(name) == form(column)]) == 1:
            return matches[0]
    names = f"Its columns are {', '.join(table.header[:20])}." if table.header else "It has no header, so give numbers."
    raise ValueError(f"{table.name} has no single column named {column!r}. {names}")


def column_indices(table: Table, columns: Sequence[Column]) -> list[int]:
    indices = [column_index(table, column) for column in columns]
    if len(set(indices)) < len(indices):
        raise ValueError(f"The columns {', '.join(map(str, columns))} of {table.name} must differ.")
    return indices


def require_positive(table: Table, values: Array, column: int) -> None:
    if (values <= 0).any():
        row = int(np.argmax(values <= 0))
        raise ValueError(
            Message(
                f"{table.place(row, column)}: a standard deviation must be above 0, not {values[row]:g}. "
                "If this column is something else, choose only those of s and b",
                hint("columns", (1, 2)),
                ".",
            )
        )


def read_vector(table: Table, role: str, size: int, reason: str, column: int | None = None) -> Array:
    """Read a vector of the given size for a problem with a matrix, where no row may be left out."""
    if column is None:
        table = table.complete()
        if min(table.values.shape) > 1:
            raise ValueError(f"{table.name} is {table.size}, but {role} must be one row or one column." + table.hint)
    else:
        table.require_sound([column], gaps=False)
    vector = table.dense().ravel() if column is None else table.dense()[:, column]
    if len(vector) != size:
        raise ValueError(f"{table.name} has {len(vector):,} values for {role}, but {reason}. They must agree.")
    return vector


def orient_columns(table: Table) -> Table:
    """Transpose a table of up to three long rows, which are columns written across."""
    rows, columns = table.values.shape
    if rows > 3 or columns <= 3 or table.header:
        return table
    table.require_sound(range(columns), gaps=True)
    return replace(Table.of_array(table.name, table.dense().T), notes=(*table.notes, "its rows taken as columns"))


def _name(table: Table, column: int, otherwise: str) -> str:
    return (table.header[column] if table.header else "") or otherwise


def _s_column(table: Table, column: int, dates: str | None) -> tuple[Array, str, str]:
    """Return the values of s, its name, and a remark on how any dates were converted."""
    if column not in table.texts or not holds_dates(table.texts[column]):
        table.require_sound([column], gaps=True)
        return table.dense()[:, column], _name(table, column, "s"), ""
    where = f"{table.name}, column {column + 1}"
    texts = with_hours(table.texts[column], _name(table, column, ""))
    s, unit, first = elapsed(texts, table.times.get(column, {}), where, dates)
    if np.isinf(s).any():
        row = int(np.argmax(np.isinf(s)))
        raise ValueError(
            f"{table.place(row, column)}: {table.texts[column][row][:30]!r} is no date or time. Correct it."
        )
    return s, f"{_name(table, column, 'time')} ({unit})", f" in {unit} since {first}"


def _left_out(table: Table, lines: Array) -> tuple[str, ...]:
    if not len(lines):
        return ()
    return (f"Left out of {table.name} for an empty or NaN cell: {ranges(lines.tolist(), 'row')}.",)


def _channels_of(table: Table) -> Curve:
    """Read a single column as b against the channel number, as a counter writes it."""
    table.require_sound([0], gaps=True)
    b, name = table.dense()[:, 0], _name(table, 0, "b")
    if DECIMAL_COMMAS in table.notes and direction(np.floor(b)) > 0:
        raise ValueError(
            Message(
                f"{table.name} reads as one column with decimal commas, but a curve needs two. If its commas "
                "separate s "
                "from b, say so",
                hint("decimal", "."),
                ".",
            )
        )
    if s_word(name) or evenly_spaced(b) or (direction(b) > 0 and is_regular(b)):
        raise ValueError(
            f"{table.name} has one column, which seems to be s, but a curve needs two: s and b." + table.hint
        )
    lines = np.array(table.rows or range(1, len(b) + 1))
    # In a single column, an empty cell cannot be told from a blank line, and would shift every later channel.
    if len(steps := np.diff(lines)) and steps.max() > steps.min():
        raise ValueError(
            f"{table.name}, row {lines[steps.argmax()] + 1}: the one column has a break, so its channels cannot be "
            "counted. Remove that row, write NaN in it, or add a column of s."
        )
    kept = np.isfinite(b)
    if not b[kept].any():
        raise ValueError(f"{table.name}: b is zero or empty in every row.")
    s = np.flatnonzero(kept).astype(float)
    description = f"{table.description}; s is the channel, counted from 0 in row {lines[0]}"
    return Curve(s, b[kept], None, lines[kept], "s (channels)", name, (1,), description, _left_out(table, lines[~kept]))


def read_curve(
    table: Table, columns: Sequence[Column] | None, imaginary: Column | None = None, dates: str | None = None
) -> Curve:
    """Read a curve from the `columns` of s, b and perhaps sigma. Without them, guess where that is safe."""
    table = orient_columns(table)
    if table.values.shape[1] == 1:
        if imaginary is not None or len(columns or ()) > 1:
            raise ValueError(f"{table.name} has one column, but more were chosen." + table.hint)
        column_indices(table, columns or ())
        return _channels_of(table)
    second = [] if imaginary is None else [column_index(table, imaginary)]
    if not columns and second and len(others := [i for i in usable_columns(table) if i not in second]) == 2:
        columns = [i + 1 for i in others]
    if not (columns := columns or guess_columns(table)):
        named = f" ({', '.join(table.header[:12])})" if table.header else ""
        raise ValueError(
            Message(
                f"{table.name} has {table.values.shape[1]} columns{named}, and it is not clear which to use. "
                "Choose those "
                "of s, b and optionally the standard deviations",
                hint("columns", (1, 2)),
                ".",
            )
        )
    if len(columns) not in (2, 3):
        raise ValueError("A curve takes two or three columns: s, b and optionally the standard deviations.")
    first, *rest = column_indices(table, [*columns, *(i + 1 for i in second)])
    s, s_name, remark = _s_column(table, first, dates)
    table.require_sound(rest, gaps=True)
    values = table.dense()[:, rest]
    b, sigma, b_name = values[:, 0], values[:, 1] if len(columns) == 3 else None, _name(table, rest[0], "b")
    b, second_role, remarks = (
        join_channels(b, values[:, -1], b_name, _name(table, rest[-1], "")) if second else (b, "", ())
    )
    if sigma is not None:
        require_positive(table, sigma, rest[1])
    kept, lines = np.isfinite(s) & np.isfinite(values).all(axis=1), np.array(table.rows or range(1, len(s) + 1))
    if not kept.any() or not b[kept].any():
        raise ValueError(f"{table.name}, column {rest[0] + 1}: b is zero or empty in every row. Choose another column.")
    roles = ["b", *(["standard deviations"] if sigma is not None else []), *([second_role] if second else [])]
    parts = [
        f"s from column {first + 1}{remark}",
        *(f"{role} from column {i + 1}" for role, i in zip(roles, rest, strict=True)),
    ]
    gaps = _left_out(table, lines[~kept]) + remarks
    chosen, sigma = tuple(i + 1 for i in (first, *rest))[: len(columns)], None if sigma is None else sigma[kept]
    description = f"{table.description}; {', '.join(parts)}"
    return Curve(s[kept], b[kept], sigma, lines[kept], s_name, b_name, chosen, description, gaps, table.above)


def read_response(table: Table) -> Array:
    """Read a response as its columns s and r, or as r alone."""
    if min(table.values.shape) == 1:
        return table.complete().dense().ravel()
    if not (columns := guess_columns(orient_columns(table))):
        raise ValueError(f"{table.name} is {table.size}, but a response is one column, or the two columns s and r.")
    curve = read_curve(table, columns[:2])
    return np.column_stack([curve.s, curve.b])


def _without_pandas_header(table: Table, size: int) -> Table:
    """Drop the 0 that pandas writes above a vector. Only its matrix, and its length, show that it is a header."""
    if table.values.shape != (size + 1, 1) or table.header or table.dense()[0, 0] != 0:
        return table
    return Table.of_array(table.name, table.complete().dense()[1:])


def read_companion_arrays(matrix: Table, tables: Mapping[str, Table], column: int | None = None) -> dict[str, Any]:
    """Read those of b, x and L that `tables` has, and check them against A. `column` is that of b, counted from 0."""
    (m, n), arrays = matrix.values.shape, {}
    if matrix.header[:2] == ("0", "1"):
        tables = {role: _without_pandas_header(table, m if role == "b" else n) for role, table in tables.items()}
    if "b" in tables:
        arrays["b"] = read_vector(tables["b"], "b", m, f"{matrix.name} has {m:,} rows", column)
        if not arrays["b"].any():
            raise ValueError(f"{tables['b'].name}: b is zero in every row, so there is nothing to solve for.")
    if "x" in tables:
        arrays["x"] = read_vector(tables["x"], "x", n, f"{matrix.name} has {n:,} columns")
    if "L" in tables:
        if (penalty := tables["L"].complete()).values.shape[1] != n:
            raise ValueError(f"{penalty.name} is {penalty.size}, but L needs the {n:,} columns of {matrix.name}.")
        arrays["L"] = penalty.values
    return arrays
