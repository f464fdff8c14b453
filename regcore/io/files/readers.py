"""The table of formats, and the one door through which every file of numbers is read."""

import gzip
import io
import os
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
from regcore.io.files.table import MOST_BYTES, Source, Table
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
"""Any other extension is read as text."""
DECIMAL_MARKS = {".": "point", ",": "comma"}
GZIP = b"\x1f\x8b\x08"


def reading_bytes(content: bytes) -> int:
    """About the memory that reading a file takes: some copies of it, and objects for each of its lines."""
    size, lines = len(content), content.count(b"\n")
    if content.startswith(GZIP):
        # Its last bytes give its size when unpacked, and a line of a curve has twenty or more.
        size = min(max(size, int.from_bytes(content[-4:], "little")), MOST_BYTES)
        lines = size // 20
    return 6 * size + 300 * lines


def _unpacked(source: Source) -> Source:
    """Octave's `save -zip` puts gzip around any of its formats, and keeps the file's name."""
    if not source.content.startswith(GZIP):
        return source
    content = io.BytesIO()
    with gzip.open(io.BytesIO(source.content)) as stream:
        while piece := stream.read(2**20):
            content.write(piece)
            if content.tell() > MOST_BYTES:
                raise ValueError(f"{source.name} unpacks to more than the limit of {MOST_BYTES // 10**6} MB.")
    return replace(source, content=content.getvalue())


def _reader(source: Source) -> Reader:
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
    """`role` names the variable to take, where a file has several and the source names none."""
    if source.decimal is not None:
        checks.choice(source.decimal, "decimal mark", DECIMAL_MARKS)
    if not source.content:
        raise ValueError(f"{source.name} is empty.")
    try:
        source = _unpacked(source)
        return _reader(source)(source, role)
    except (Interrupted, MemoryError):
        raise
    except Exception as error:
        if is_refusal(error) and source.name in str(error):
            raise
        # The parsers raise a dozen kinds of error for a damaged file.
        raise unreadable(source.name, error) from error


def open_source(path: str | os.PathLike[str], variable: str | None = None, decimal: str | None = None) -> Source:
    """A path may end in :NAME, to choose a variable, a sheet or a table."""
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
    """The numbers in a text, workbook, NumPy, MATLAB, Octave or Matrix Market file, as a dense or sparse matrix.

    Parameters
    ----------
    variable
        The variable, sheet or table, where the file has several.
    decimal
        "." or ",", where the file leaves its decimal mark in doubt.
    """
    return read_table(open_source(path, variable, decimal)).complete().values
