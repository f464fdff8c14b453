"""This module chooses the reader for a file's format. Every file of numbers is read through `read_table`."""

import gzip
import io
import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePath

from scipy import sparse

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.progress import Interrupted
from regcore.io.files.arrays import read_npy, read_npz
from regcore.io.files.isolation import is_refusal, unreadable
from regcore.io.files.market import read_matrix_market
from regcore.io.files.matlab import read_mat
from regcore.io.files.octave import is_octave, read_octave
from regcore.io.files.spreadsheet import read_workbook
from regcore.io.files.table import COUNTING_ROW, MOST_BYTES, Source, Table
from regcore.io.files.text import read_text

Reader = Callable[[Source, str], Table]

READERS: dict[str, Reader] = {
    ".xlsx": read_workbook,
    ".xlsm": read_workbook,
    ".xls": read_workbook,
    ".ods": read_workbook,
    ".npy": read_npy,
    ".npz": read_npz,
    ".mat": read_mat,
    ".mtx": read_matrix_market,
    ".mm": read_matrix_market,
}
"""The reader for each extension. Any other extension is read as text."""
DECIMAL_MARKS = {".": "point", ",": "comma"}
GZIP = b"\x1f\x8b\x08"


def reading_bytes(content: bytes) -> int:
    """Estimate the memory that reading a file takes, as some copies of it and objects for each of its lines.

    The factors are rules of thumb.
    """
    size, lines = len(content), content.count(b"\n")
    if content.startswith(GZIP):
        # Its last bytes give its size when unpacked, and a line of a curve has twenty or more.
        size = min(max(size, int.from_bytes(content[-4:], "little")), MOST_BYTES)
        lines = size // 20
    return 6 * size + 300 * lines


def _decompress(source: Source) -> Source:
    """Unpack a file if it starts as gzip does. Octave's `save -zip` packs any format, and keeps the file's name."""
    if not source.content.startswith(GZIP):
        return source
    content = io.BytesIO()
    with gzip.open(io.BytesIO(source.content)) as stream:
        while piece := stream.read(2**20):
            content.write(piece)
            if content.tell() > MOST_BYTES:
                raise ValueError(f"{source.name} unpacks to more than the limit of {MOST_BYTES // 10**6} MB.")
    return replace(source, content=content.getvalue())


def _choose_reader(source: Source) -> Reader:
    """Choose a reader by the file's first bytes, or else by its extension."""
    suffix, start = PurePath(source.name.lower().removesuffix(".gz")).suffix, source.content[:2000]
    if suffix in (".pkl", ".pickle"):
        raise ValueError(f"{source.name} is in a format that is not read. Save it as .npy or CSV.")
    if start.startswith(b"%%MatrixMarket"):
        return read_matrix_market
    if is_octave(source):
        return read_octave
    if start.startswith((b"MATLAB ", b"Octave-1")) and b"\0" in start:
        return read_mat
    # Instruments name their text .xls, and MATLAB's save -ascii names it .mat.
    if suffix in (".xls", ".mat") and b"\0" not in start and not start.startswith((b"MATLAB", b"<")):
        return read_text
    return READERS.get(suffix, read_text)


def read_table(source: Source, role: str = "") -> Table:
    """Read a file of any format. `role` names the variable to take if there are several and the source names none."""
    if source.decimal is not None:
        checks.choice(source.decimal, "decimal mark", DECIMAL_MARKS)
    if not source.content:
        raise ValueError(f"{source.name} is empty.")
    try:
        source = _decompress(source)
        return _choose_reader(source)(source, role)
    except (Interrupted, MemoryError):
        raise
    except Exception as error:
        if is_refusal(error) and source.name in str(error):
            raise
        # The parsers raise a dozen kinds of error for a damaged file.
        raise unreadable(source.name, error) from error


def open_source(path: str | os.PathLike[str], variable: str | None = None, decimal: str | None = None) -> Source:
    """Load a file's bytes. The path may end in :NAME, to choose a variable, a sheet or a table."""
    file = Path(path)
    if variable is None and not file.exists() and ":" in file.name:
        stem, variable = file.name.rsplit(":", 1)
        file = file.with_name(stem) if stem else file
    try:
        with file.open("rb") as stream:
            large = file.stat().st_size > MOST_BYTES
            content = b"" if large else stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise ValueError(f"{file} cannot be opened: {error.strerror}.") from None
    if large or len(content) > MOST_BYTES:
        raise ValueError(f"{file} is larger than the limit of {MOST_BYTES // 10**6} MB.")
    return Source(file.name, content, variable, decimal)


def read(
    path: str | os.PathLike[str], variable: str | None = None, decimal: str | None = None
) -> Array | sparse.csr_array:
    """Read a matrix from a text, workbook, NumPy, MATLAB, Octave or Matrix Market file.

    Titles, headers, comments and final rows of totals are skipped. Nothing in the file is run or unpickled.

    Parameters
    ----------
    path : str or path-like
        The file, which may be packed with gzip. The extensions .xlsx, .xlsm, .xls, .ods, .npy, .npz, .mat, .mtx and .mm
        select a format. Any other file is read as text, unless its first bytes show another format. A path of the form
        ``FILE:NAME`` also gives `variable`.
    variable : str, optional
        The variable, sheet or table to read, where the file has several. A field of a struct is named as in
        ``"problem.A"``, a table by its number from ``"1"`` or a part of its title, and a table of one sheet as in
        ``"Sheet/2"``. By default, vectors named s and b (and sigma, if present) become the columns of one matrix.
    decimal : {".", ","}, optional
        The decimal mark of numbers that are stored as text. By default it is inferred from the table.

    Returns
    -------
    ndarray or scipy.sparse.csr_array, shape (m, n)
        The finite float64 entries, in a sparse array if the file stores a sparse matrix. A vector is one row or one
        column.

    Raises
    ------
    ValueError
        If the file cannot be read, has a missing or damaged entry, or exceeds 200 MB or 25 million entries. Also if it
        is ambiguous, and `variable` or `decimal` is needed.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> import regcore as rc
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "decay.csv")
    ...     _ = path.write_text("time;signal\\n0;1,0\\n1;0,5\\n2;0,25\\n")
    ...     s, b = rc.read(path).T
    >>> b.tolist()
    [1.0, 0.5, 0.25]
    """
    table = read_table(open_source(path, variable, decimal)).complete()
    if COUNTING_ROW in table.notes and len(table.values) > 3:
        warnings.warn(f"{table.name}: {COUNTING_ROW}.", stacklevel=2)
    return table.values
