"""The numbers read from a file, with where each row stood, and the limits on their size."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from regcore import checks
from regcore.checks import Array

MOST_BYTES = 200 * 10**6
MOST_ENTRIES = 25_000_000
LONGEST_SPARSE_SIDE = 200_000


@dataclass(frozen=True)
class Source:
    """A file's name and content, and how to read it."""

    name: str
    content: bytes = field(repr=False)
    variable: str | None = None
    """Which variable or sheet, where there are several."""
    decimal: str | None = None


class ChoiceNeeded(ValueError):
    """A file holds several arrays, and `names` lists them."""

    def __init__(self, source: Source, names: Sequence[str]) -> None:
        self.names = list(names)
        start = f"has no {source.variable!r}. It " if source.variable else ""
        super().__init__(f"{source.name} {start}holds {', '.join(names)}. Choose one, as in {source.name}:{names[0]}.")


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
class Table:
    name: str
    values: Any
    """A dense or sparse matrix. A vector is one column."""
    header: tuple[str, ...] = ()
    rows: Sequence[int] = ()
    """The line of the file that each row came from, where that is not simply its position."""
    notes: tuple[str, ...] = ()
    """How the file was understood, and what was passed over."""
    hint: str = ""
    """Another way to understand it, for when its shape turns out not to fit."""

    @classmethod
    def of_array(cls, name: str, values: Any, *notes: str) -> "Table":
        checks.require_real(values.dtype, name)
        if 0 in values.shape:
            raise ValueError(f"{name} holds no numbers.")
        if sparse.issparse(values):
            values = sparse.coo_array(values, dtype=float)
            broken = np.transpose(values.coords)[~np.isfinite(values.data)]
        else:
            values = np.asarray(values, float).reshape(len(np.atleast_1d(values)), -1)
            broken = np.argwhere(~np.isfinite(values))
        if len(broken):
            row, column = broken[0] + 1
            raise ValueError(f"{name}, row {row}, column {column}: NaN or infinity. Remove or replace that entry.")
        return cls(name, sparse.csr_array(values) if sparse.issparse(values) else values, notes=notes)

    @property
    def size(self) -> str:
        return "{:,} × {:,}".format(*self.values.shape)

    @property
    def description(self) -> str:
        kind = " sparse" if sparse.issparse(self.values) else ""
        return "; ".join([f"{self.name}: {self.size}{kind}", *self.notes])

    def dense(self) -> Array:
        if not sparse.issparse(self.values):
            return self.values
        require_size(self.name, self.values.shape)
        return self.values.toarray()

    def preview(self, rows: int, columns: int) -> str:
        """The top left corner, as text."""
        corner = self.values[:rows, :columns]
        more = ["…"] * (self.values.shape[1] > columns)
        cells = corner.toarray() if sparse.issparse(corner) else corner
        lines = ["  ".join([*(f"{value:>13.7g}" for value in row), *more]) for row in cells]
        return "\n".join(lines + [f"{'⋮':>13}"] * (self.values.shape[0] > rows))

    def place(self, row: int, column: int) -> str:
        return f"{self.name}, row {self.rows[row] if self.rows else row + 1}, column {column + 1}"
