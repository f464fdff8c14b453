"""This module reads Matrix Market files.

SciPy's parser is not used, because it stops silently at a character that it does not know, and crashes on some headers.
"""

import io
import re
from itertools import islice

import numpy as np

from regcore._util.checks import Array
from regcore._util.formats import counted
from regcore.io.files.lines import decode
from regcore.io.files.table import Source, Table, require_size
from regcore.io.files.variables import sparse_matrix

BANNER = re.compile(
    r"%%MatrixMarket\s+matrix\s+(array|coordinate)\s+(real|double|integer|unsigned-integer|pattern|complex)\s+"
    r"(general|symmetric|skew-symmetric|hermitian)\s*",
    re.IGNORECASE,
)
CONTENT = re.compile(r"^[ \t]*([^%\s].*)", re.MULTILINE)
FORTRAN = re.compile(r"(?<=[\d.])[dD](?=[+-]?\d)|(?<=[\d.]\d)(?=[+-]\d{3}\b)")
"""The place of an exponent's letter in Fortran's output, which has a D, or no letter before three digits."""


class _Body:
    """This class parses the entries, which follow the line that gives the size."""

    def __init__(self, name: str, text: str, start: int) -> None:
        self.name, self.text, self.start = name, text, start

    def refusal(self, index: int, reason: str) -> ValueError:
        """Return an error that quotes entry `index` with its line number."""
        line = next(islice(CONTENT.finditer(self.text, self.start), index, None))
        number = self.text.count("\n", 0, line.start()) + 1
        return ValueError(f"{self.name}, row {number}: {line[1].strip()[:60]!r} {reason}. Correct it.")

    def require(self, sound: Array, reason: str) -> None:
        """Refuse the first entry for which the mask `sound` is False."""
        if not sound.all():
            raise self.refusal(int(np.argmin(sound)), reason)

    def values(self, width: int) -> Array:
        """Parse the entries into an array of finite numbers with `width` columns."""
        rest, reason = self.text[self.start :], f"is not {counted(width, 'finite number')}"
        if not CONTENT.search(rest):
            return np.empty((0, width))
        for text in (rest, None):
            try:
                values = np.loadtxt(io.StringIO(text or FORTRAN.sub("e", rest)), comments="%", ndmin=2)
            except ValueError:
                continue
            self.require(np.isfinite(values).all(axis=1) & (values.shape[1] == width), reason)
            return values
        for index, line in enumerate(CONTENT.finditer(rest)):
            cells = FORTRAN.sub("e", line[1]).partition("%")[0].split()
            if len(cells) != width or not all(
                re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", c, re.ASCII) for c in cells
            ):
                raise self.refusal(index, reason)
        raise ValueError(f"{self.name} has lines that are not numbers.")


def read_matrix_market(source: Source, role: str) -> Table:
    name, text = source.name, decode(source)
    banner, size = BANNER.match(text.lstrip()), CONTENT.search(text)
    if not banner or not size:
        raise ValueError(f"{name} does not start with the two header lines of a Matrix Market matrix.")
    layout, field, symmetry = (word.lower() for word in banner.groups())
    listed, words = layout == "coordinate", size[1].split()
    if field == "complex":
        raise ValueError(f"{name} is complex, and regcore solves real problems. Stack its real and imaginary parts.")
    if len(words) != (3 if listed else 2) or not all(word.isascii() and word.isdecimal() for word in words):
        raise ValueError(f"{name} gives its size as {size[1][:60]!r}, which does not suit its header.")
    m, n, *stated = map(int, words)
    require_size(name, (m, n), stated[0] if listed else None)
    if not m * n or (symmetry != "general" and m != n):
        raise ValueError(f"{name} declares a {symmetry} {m} × {n} matrix, which cannot hold numbers.")
    body, skew = _Body(name, text, size.end()), symmetry == "skew-symmetric"
    if listed:
        width, expected = 2 if field == "pattern" else 3, stated[0]
    elif symmetry == "general":
        width, expected = 1, m * n
    else:
        width, expected = 1, n * (n - 1 if skew else n + 1) // 2
    values = body.values(width)
    if len(values) != expected:
        raise ValueError(f"{name} has {len(values):,} entries, but its header declares {expected:,}.")
    data = np.ones(len(values)) if field == "pattern" else values[:, -1]
    if field.endswith("integer"):
        body.require(data == np.round(data), "is no integer, though the header says so")
    if listed:
        places = values[:, :2]
        body.require(
            ((places == np.round(places)) & (places >= 1) & (places <= (m, n))).all(axis=1), "lies outside the matrix"
        )
        rows, columns = places.T.astype(int) - 1
    elif symmetry == "general":
        return Table.of_array(name, data.reshape(n, m).T.copy())
    else:
        columns, rows = np.triu_indices(n, int(skew))
    if symmetry != "general":
        off = rows != columns
        rows, columns, data = (
            np.r_[rows, columns[off]],
            np.r_[columns, rows[off]],
            np.r_[data, (-data if skew else data)[off]],
        )
    matrix = sparse_matrix(name, "coo", (data, (rows, columns)), (m, n))
    return Table.of_array(name, matrix if listed else matrix.toarray())
