"""This module defines the table that every reader returns, and the limits on its size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
from scipy import sparse

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.messages import Message, hint

MOST_BYTES = 200 * 10**6
"""The size of the largest file, also when unpacked. This limit and the next two are rules of thumb."""
MOST_ENTRIES = 25_000_000
LONGEST_SPARSE_SIDE = 200_000
DECIMAL_COMMAS = "decimal commas"
"""The note that a table carries if it was read with decimal commas."""
COUNTING_ROW = "the first row 0, 1, 2, … was read as data (if it is a header, remove it)"

Time = datetime | time | timedelta


@dataclass(frozen=True)
class Source:
    """A source holds a file's name and content, and the options for reading it."""

    name: str
    content: bytes = field(repr=False)
    variable: str | None = None
    """The variable, sheet or table to read, where there are several."""
    decimal: str | None = None


class ChoiceNeeded(ValueError):
    """A file holds several arrays or tables. `choices` describes each, by the name that chooses it."""

    def __init__(self, source: Source, choices: Mapping[str, str]) -> None:
        self.choices = dict(choices)
        start = f"has no {source.variable!r}. It " if source.variable else ""
        listed = ", ".join(list(choices.values())[:20]) + (", …" if len(choices) > 20 else "")
        first = hint("variable", f"{source.name}:{next(iter(choices))}")
        super().__init__(Message(f"{source.name} {start}holds {listed}. Choose one", first, "."))


def require_size(name: str, shape: Sequence[int], stored: int | None = None) -> None:
    """Refuse a declared shape before anything of that size is made. `stored` counts a sparse matrix's entries."""
    sides = " × ".join(f"{side:,}" for side in shape)
    if len(shape) > 2:
        raise ValueError(f"{name} holds an array of shape {sides}, and only vectors and matrices can be read.")
    if stored is not None and max(shape) > LONGEST_SPARSE_SIDE:
        raise ValueError(f"{name} declares a sparse {sides} matrix. The limit is {LONGEST_SPARSE_SIDE:,} a side.")
    if (np.prod(shape, dtype=float) if stored is None else stored) > MOST_ENTRIES:
        raise ValueError(f"{name} declares a {sides} matrix, beyond the limit of {MOST_ENTRIES:,} entries.")


@dataclass(frozen=True)
class Flaw:
    """A flaw records a cell that holds no finite number. Its row is counted from 0."""

    row: int
    reason: str
    gap: bool
    """Whether the cell says that it has no value, as an empty one or NaN does. Any other flaw is damage."""


@dataclass(frozen=True)
class Table:
    """A table holds the numbers read from a file, with their header, their line numbers and their flaws."""

    name: str
    values: Any
    """A dense or sparse matrix, with NaN where a cell is no number. A vector is one column."""
    header: tuple[str, ...] = ()
    rows: Sequence[int] = ()
    """The line of the file that each row came from, where that is not simply its position."""
    notes: tuple[str, ...] = ()
    """Remarks on how the file was understood, and on what was skipped."""
    hint: str = ""
    """A suggestion of another way to read the file, shown if the table's shape turns out not to fit."""
    flaws: Mapping[int, Sequence[Flaw]] = field(default_factory=dict)
    """The first gap and the first damaged cell of each column."""
    texts: Mapping[int, Sequence[str]] = field(default_factory=dict)
    """The columns that hold words or dates."""
    times: Mapping[int, Mapping[int, Time]] = field(default_factory=dict)
    """The cells of `texts` that a workbook stores as times, by column and then by row."""
    above: str = ""
    """The line of text above the table, if it could not be taken for a header."""
    other_header: tuple[str, ...] = ()
    """Alternative column names, from the end of the line above if that has more words than there are columns."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """All tables of the file as in `ChoiceNeeded`, if it has several."""
    labelled: bool = False
    """Whether the first column only labels the rows. It can be chosen, but is no part of a matrix."""

    @classmethod
    def of_array(cls, name: str, values: Any, header: tuple[str, ...] = ()) -> "Table":
        """Make a table from a dense or sparse array. NaN and infinity become flaws, or are refused if it is sparse."""
        checks.require_real(values.dtype, name)
        if 0 in values.shape:
            raise ValueError(f"{name} holds no numbers.")
        reason = "NaN or infinity. Remove or replace that entry."
        if sparse.issparse(values):
            entries = sparse.coo_array(values, dtype=float)
            if len(broken := np.transpose(entries.coords)[~np.isfinite(entries.data)]):
                raise ValueError(f"{name}, row {broken[0][0] + 1}, column {broken[0][1] + 1}: {reason}")
            return cls(name, sparse.csr_array(entries))
        with np.errstate(invalid="ignore", over="ignore"):
            values = np.asarray(values, float).reshape(len(np.atleast_1d(values)), -1)
        broken, flaws = ~np.isfinite(values), {}
        for column in np.flatnonzero(broken.any(axis=0)).tolist():
            kinds = {False: np.isinf(values[:, column]), True: np.isnan(values[:, column])}
            flaws[column] = [Flaw(int(rows.argmax()), reason, gap) for gap, rows in kinds.items() if rows.any()]
        return cls(name, np.where(broken, np.nan, values) if flaws else values, header, flaws=flaws)

    @property
    def size(self) -> str:
        return "{:,} × {:,}".format(*self.values.shape)

    @property
    def description(self) -> str:
        kind = " sparse" if sparse.issparse(self.values) else ""
        return "; ".join([f"{self.name}: {self.size}{kind}", *self.notes])

    def line(self, row: int) -> int:
        """Return the line of the file, counted from 1, for a row counted from 0."""
        return self.rows[row] if self.rows else row + 1

    def place(self, row: int, column: int) -> str:
        """Describe the position of a cell for a message."""
        return f"{self.name}, row {self.line(row)}, column {column + 1}"

    def require_sound(self, columns: Sequence[int], *, gaps: bool) -> None:
        """Refuse the first flaw in these columns, counted from 0. With `gaps`, missing values are allowed."""
        found = [(flaw, column) for column in columns for flaw in self.flaws.get(column, ()) if not (gaps and flaw.gap)]
        if found:
            flaw, column = min(found, key=lambda pair: (pair[0].row, pair[1]))
            raise ValueError(f"{self.place(flaw.row, column)}: {flaw.reason}")

    def complete(self) -> "Table":
        """Return the table without row labels and named columns of words at its sides, and refuse any other flaw."""
        width = self.values.shape[1]
        kept = [column for column in range(self.labelled, width) if column not in self.texts or not self.header]
        kept = list(range(kept[0], kept[-1] + 1)) if kept else list(range(width))
        self.require_sound(kept, gaps=False)
        if len(kept) == width:
            return self
        what = "the row labels in column 1" if self.labelled else "the columns of words beside the numbers"
        header = tuple(self.header[column] for column in kept) if self.header else ()
        rest = replace(self, values=self.values[:, kept], header=header, flaws={}, texts={}, times={}, labelled=False)
        return replace(rest, notes=(*self.notes, f"{what} passed over"))

    def dense(self) -> Array:
        if not sparse.issparse(self.values):
            return self.values
        require_size(self.name, self.values.shape)
        return self.values.toarray()

    def corner(self, rows: int, columns: Sequence[int]) -> list[list[str]]:
        """Return the first rows of some columns as text."""
        values = self.values[:rows][:, list(columns)]
        values = values.toarray() if sparse.issparse(values) else values
        return [
            [
                self.texts[j][i][:24] if j in self.texts else f"{value:.7g}"
                for j, value in zip(columns, row, strict=True)
            ]
            for i, row in enumerate(values)
        ]
