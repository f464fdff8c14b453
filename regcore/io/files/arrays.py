"""This module reads NumPy's files and SciPy's sparse ones. Each shape is checked before its data are read."""

import io
import zipfile
from typing import IO

import numpy as np

from regcore._util.checks import Array
from regcore.io.files.table import Source, Table, require_size
from regcore.io.files.variables import choose, choose_table, sparse_matrix


def _load_array(name: str, file: IO[bytes], *, part: bool = False) -> Array:
    """Check the header of an .npy stream and load it. A `part` of a sparse matrix may also be a short string."""
    old = np.lib.format.read_magic(file) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise ValueError(f"{name} holds pickled Python objects, which are never opened. Save an array of numbers.")
    if dtype.kind not in "biufc" and not (part and dtype.itemsize <= 16):
        raise ValueError(f"{name} must hold numbers, but holds text or other objects.")
    require_size(name, [int(np.prod(shape, dtype=float))] if part else shape)
    file.seek(0)
    return np.lib.format.read_array(file, allow_pickle=False)


def read_npy(source: Source, role: str) -> Table:
    return Table.of_array(source.name, _load_array(source.name, io.BytesIO(source.content)))


def _read_sparse_npz(source: Source, archive: zipfile.ZipFile) -> Table:
    """Read a matrix that `scipy.sparse.save_npz` wrote."""
    parts = {
        name.removesuffix(".npy"): _load_array(source.name, archive.open(name), part=True)
        for name in archive.namelist()
    }
    kind, shape, data = parts["format"].astype(str).item(), parts["shape"].tolist(), parts["data"]
    if kind == "coo":
        coords = list(parts["coords"]) if "coords" in parts else [parts["row"], parts["col"]]
        if len(shape) == 1:
            # Older SciPy saves a vector as a row, with its places in the columns.
            shape, coords = [*shape, 1], [coords[-1], 0 * coords[-1]]
        return Table.of_array(source.name, sparse_matrix(source.name, kind, (data, tuple(coords)), shape))
    if kind == "dia":
        return Table.of_array(source.name, sparse_matrix(source.name, kind, (data, parts["offsets"]), shape))
    if kind not in ("csr", "csc", "bsr"):
        raise ValueError(f"{source.name} is not a sparse matrix as SciPy saves it.")
    if len(shape) == 1:
        kind, shape = "csc", [*shape, 1]
    return Table.of_array(
        source.name, sparse_matrix(source.name, kind, (data, parts["indices"], parts["indptr"]), shape)
    )


def read_npz(source: Source, role: str) -> Table:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        names = [member.removesuffix(".npy") for member in archive.namelist() if member.endswith(".npy")]
        if {"format", "shape", "data"} <= set(names) and len(archive.namelist()) <= 7:
            return _read_sparse_npz(source, archive)
        chosen = choose(source, names, role)
        return choose_table(
            source, {name: _load_array(f"{source.name}:{name}", archive.open(f"{name}.npy")) for name in chosen}
        )
