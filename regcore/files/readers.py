"""The table of formats, and the one door through which every file of numbers is read."""

import os
from collections.abc import Callable
from pathlib import Path, PurePath

from scipy import sparse

from regcore import checks
from regcore.checks import Array
from regcore.files.arrays import read_mat, read_matrix_market, read_npy, read_npz
from regcore.files.spreadsheet import read_xlsx
from regcore.files.table import MOST_BYTES, Source, Table
from regcore.files.text import read_text

READERS: dict[str, Callable[[Source, str], Table]] = {
    ".xlsx": read_xlsx,
    ".npy": read_npy,
    ".npz": read_npz,
    ".mat": read_mat,
    ".mtx": read_matrix_market,
    ".mm": read_matrix_market,
}
"""Any other extension is read as text."""
DECIMAL_MARKS = {".": "point", ",": "comma"}


def _is_ours(error: Exception) -> bool:
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    return isinstance(error, ValueError) and bool(trace and trace.tb_frame.f_globals["__name__"].startswith("regcore"))


def read_table(source: Source, role: str = "") -> Table:
    """`role` names the variable to take, where a file has several and the source names none."""
    suffix = PurePath(source.name).suffix.lower()
    if source.decimal is not None:
        checks.choice(source.decimal, "decimal mark", DECIMAL_MARKS)
    if not source.content:
        raise ValueError(f"{source.name} is empty.")
    if suffix in (".xls", ".ods", ".pkl", ".pickle"):
        raise ValueError(f"{source.name} is in a format that is not read. Save it as .xlsx, .npy or CSV.")
    reader = read_matrix_market if source.content.startswith(b"%%MatrixMarket") else READERS.get(suffix)
    if reader is None:
        return read_text(source)
    try:
        return reader(source, role)
    except Exception as error:
        if _is_ours(error):
            raise
        # The parsers raise a dozen kinds of error for a damaged file.
        raise ValueError(
            f"{source.name} cannot be read as a {suffix} file ({str(error)[:150]}). Save it again."
        ) from error


def open_source(path: str | os.PathLike[str], variable: str | None = None, decimal: str | None = None) -> Source:
    """A path may end in :NAME, to choose a variable or a sheet."""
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
    path: str | os.PathLike[str], *, variable: str | None = None, decimal: str | None = None
) -> Array | sparse.csr_array:
    """The numbers in a text, .xlsx, .npy, .npz, .mat or Matrix Market file, as a dense or sparse matrix.

    Parameters
    ----------
    variable
        The variable or sheet, where the file has several.
    decimal
        "." or ",", where the file leaves its decimal mark in doubt.
    """
    return read_table(open_source(path, variable, decimal)).values
