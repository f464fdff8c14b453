"""This module reads MATLAB files of every version. The parsers are native code, so `load` runs in a child process."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import io as scipy_io
from scipy import sparse

from regcore.io.files.isolation import run_isolated
from regcore.io.files.table import Source, Table, require_size
from regcore.io.files.variables import choose, choose_table, sparse_matrix

NUMBERS = ("double", "single", "sparse", "logical", "int", "uint")
DEEPEST = 8
"""The number of levels of nested structs that are searched. It is a rule of thumb."""
HDF5 = b"\x89HDF\r\n\x1a\n"
VERSION_5 = (b"\x00\x01IM", b"\x01\x00MI")
"""Bytes 124 to 127 of a version 5 file, in either byte order."""


def _walk_struct(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Yield the numeric arrays in a struct, with dotted names such as problem.A."""
    if sparse.issparse(value) or (type(value) is np.ndarray and value.dtype.kind in "biufc" and value.size):
        yield name, value
    elif type(value) is np.ndarray and value.dtype.names and value.size == 1 and depth < DEEPEST:
        for field in value.dtype.names:
            yield from _walk_struct(f"{name}.{field}", value[field].item(), depth + 1)


def _load_version_5(source: Source, role: str) -> dict[str, Any]:
    """Load the chosen arrays with SciPy, which reads the versions before 7.3."""

    def read(name: str) -> Any:
        return scipy_io.loadmat(io.BytesIO(source.content), variable_names=[name])[name]

    # Names with two underscores are MATLAB's own, such as the bytes of its hidden workspace.
    listed = [entry for entry in scipy_io.whosmat(io.BytesIO(source.content)) if not entry[0].startswith("__")]
    plain = {name: (shape, kind) for name, shape, kind in listed if kind.startswith(NUMBERS)}
    fields = dict(pair for name, _, kind in listed if kind == "struct" for pair in _walk_struct(name, read(name)))
    arrays = {}
    for name in choose(source, [*plain, *fields], role):
        if name in plain:
            # A logical matrix may be sparse without saying so.
            require_size(
                f"{source.name}:{name}", plain[name][0], 0 if plain[name][1] in ("sparse", "logical") else None
            )
        value = arrays[name] = read(name) if name in plain else fields[name]
        if sparse.issparse(value) and value.format == "csc":
            arrays[name] = sparse_matrix(source.name, "csc", (value.data, value.indices, value.indptr), value.shape)
    return arrays


def _walk_hdf5(group: Any, prefix: str, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Yield the numeric items of an HDF5 group, with dotted names.

    Links and external data are not followed, since they would let a file read other local files.
    """
    import h5py

    for name in group:
        if name.startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        item = group[name]
        kind = np.bytes_(item.attrs.get("MATLAB_class", b"")).decode("ascii", "replace")
        if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual):
            continue
        if kind == "struct" and depth < DEEPEST and isinstance(item, h5py.Group):
            yield from _walk_hdf5(item, f"{prefix}{name}.", depth + 1)
        elif kind.startswith(NUMBERS) and "MATLAB_empty" not in item.attrs:
            yield prefix + name, item


def _read_dataset(name: str, dataset: Any) -> Any:
    if dataset.external or dataset.is_virtual:
        raise ValueError(f"{name} keeps its numbers in another file.")
    require_size(name, dataset.shape[::-1])
    values = dataset[()]
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _load_version_7_3(source: Source, role: str) -> dict[str, Any]:
    """Load the chosen arrays of a version 7.3 file, which is HDF5 with every matrix transposed."""
    import h5py

    with h5py.File(io.BytesIO(source.content)) as file:
        stored, arrays = dict(_walk_hdf5(file, "")), {}
        for name in choose(source, list(stored), role):
            item, label = stored[name], f"{source.name}:{name}"
            if "MATLAB_sparse" not in item.attrs:
                arrays[name] = _read_dataset(label, item).T
                continue
            own = [part for part in item if isinstance(item.get(part, getlink=True), h5py.HardLink)]
            data, rows, starts = (
                _read_dataset(label, item[part]) if part in own else np.empty(0) for part in ("data", "ir", "jc")
            )
            shape = int(item.attrs["MATLAB_sparse"]), len(starts) - 1
            arrays[name] = sparse_matrix(label, "csc", (data, rows.astype(np.int64), starts.astype(np.int64)), shape)
    return arrays


def _is_hdf5(content: bytes) -> bool:
    """Detect HDF5 by its signature. The header's text cannot tell, since some releases write "MATLAB 7.0" there."""
    return content.startswith(HDF5, 512) and not content.startswith(VERSION_5, 124)


def load(source: Source, role: str) -> dict[str, Any]:
    """Return the chosen arrays of a MATLAB file by name. This runs in the child process."""
    if source.content.startswith((b"Octave-1", HDF5)):
        raise ValueError(f"{source.name} is in a binary format of Octave's own. Save it there again with -v7 or -text.")
    arrays = (_load_version_7_3 if _is_hdf5(source.content) else _load_version_5)(source, role)
    for name, values in arrays.items():
        require_size(f"{source.name}:{name}", values.shape, values.nnz if sparse.issparse(values) else None)
    return arrays


def read_mat(source: Source, role: str) -> Table:
    return choose_table(source, run_isolated(load, source, role))
