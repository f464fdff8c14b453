"""Files that hold typed arrays: NumPy, MATLAB and Matrix Market. Each shape is checked before its data are read."""

import io
import zipfile
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from scipy import io as scipy_io
from scipy import sparse

from regcore import checks
from regcore.checks import Array
from regcore.files.table import ChoiceNeeded, Source, Table, require_size
from regcore.files.text import decode

MATLAB_NUMBERS = ("double", "single", "sparse", "logical", "int", "uint")


def choose(source: Source, names: Sequence[str], role: str) -> str:
    """The array that was asked for, the only one, or the one named after its role, such as A or b."""
    if not names:
        raise ValueError(f"{source.name} holds no vector or matrix of numbers.")
    wanted = source.variable or (names[0] if len(names) == 1 else role)
    if wanted not in names:
        raise ChoiceNeeded(source, names)
    return wanted


def _npy(name: str, file: IO[bytes]) -> Array:
    old = np.lib.format.read_magic(file) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise ValueError(f"{name} holds pickled Python objects, which are never opened. Save an array of numbers.")
    checks.require_real(dtype, name)
    require_size(name, shape)
    file.seek(0)
    return np.lib.format.read_array(file, allow_pickle=False)


def read_npy(source: Source, role: str) -> Table:
    return Table.of_array(source.name, _npy(source.name, io.BytesIO(source.content)))


def _sparse_npz(source: Source, archive: zipfile.ZipFile) -> Table:
    """What `scipy.sparse.save_npz` writes."""
    if archive.getinfo("format.npy").file_size > 1000:
        raise ValueError(f"{source.name} is not a sparse matrix as SciPy saves it.")
    parts = {name: _npy(source.name, archive.open(name)) for name in archive.namelist() if name != "format.npy"}
    require_size(source.name, parts["shape.npy"].tolist(), parts["data.npy"].size)
    return Table.of_array(source.name, _sound(sparse.load_npz(io.BytesIO(source.content))))


def _sound(values: Any) -> Any:
    """SciPy trusts the indices of a compressed matrix, and would read outside it."""
    if hasattr(values, "check_format"):
        values.check_format(full_check=True)
    return values


def read_npz(source: Source, role: str) -> Table:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        names = [member.removesuffix(".npy") for member in archive.namelist() if member.endswith(".npy")]
        if {"format", "shape", "data"} <= set(names) and len(names) <= 7:
            return _sparse_npz(source, archive)
        chosen = choose(source, names, role)
        name = f"{source.name}:{chosen}"
        return Table.of_array(name, _npy(name, archive.open(chosen + ".npy")))


def read_mat(source: Source, role: str) -> Table:
    if source.content.startswith((b"MATLAB 7.3", b"\x89HDF", b"# Created by Octave")):
        raise ValueError(
            f"{source.name} is in MATLAB's version 7.3 format or Octave's own, which cannot be read. "
            "Load it there and save it again with save('name.mat', '-v7')."
        )
    listed = scipy_io.whosmat(io.BytesIO(source.content))
    found = {name: (shape, kind) for name, shape, kind in listed if kind.startswith(MATLAB_NUMBERS)}
    chosen = choose(source, list(found), role)
    name, (shape, kind) = f"{source.name}:{chosen}", found[chosen]
    require_size(name, shape, 0 if kind == "sparse" else None)
    values = _sound(scipy_io.loadmat(io.BytesIO(source.content), variable_names=[chosen])[chosen])
    if sparse.issparse(values):
        require_size(name, shape, values.nnz)
    return Table.of_array(name, values)


def read_matrix_market(source: Source, role: str) -> Table:
    content = decode(source).strip().encode() + b"\n"
    rows, columns, entries, layout, _, _ = scipy_io.mminfo(io.BytesIO(content))
    require_size(source.name, (rows, columns), entries if layout == "coordinate" else None)
    lines = [line for line in content.split(b"\n") if not line.lstrip().startswith(b"%")]
    # SciPy stops at the first character that it does not know, and would read 1,5 or 1.0D-03 as 1.
    body = b"\n".join(lines).translate(bytes.maketrans(b"dD", b"ee"))
    if odd := body.translate(None, b"0123456789.eE+- \t\n")[:1]:
        line = next(i for i, text in enumerate(content.split(b"\n"), 1) if odd in text and b"%" not in text)
        raise ValueError(f"{source.name}, row {line}: not a finite number with a decimal point. Correct it.")
    return Table.of_array(source.name, scipy_io.mmread(io.BytesIO(content.split(b"\n")[0] + b"\n" + body)))
