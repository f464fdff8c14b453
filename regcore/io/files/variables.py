"""This module chooses among the named arrays of a file."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from regcore.io.files.table import ChoiceNeeded, Source, Table, require_size

CURVE = ("s", "b", "sigma")
OTHER_CURVES = (("t", "y"), ("t", "b"), ("x", "y"))
"""Other names for s and b, which count only in a file that holds nothing else."""


def _find(wanted: str, names: Sequence[str]) -> str | None:
    """Return the one name that matches, or None. A struct's field also matches without its prefix, if it is unique."""
    matches = [name for name in names if name == wanted] or [name for name in names if name.endswith(f".{wanted}")]
    return matches[0] if len(matches) == 1 else None


def choose(source: Source, names: Sequence[str], role: str) -> list[str]:
    """Return the names of the arrays to read.

    That is the array that was asked for, the only one, the one named after `role`, or those that make up a curve.
    """
    if not names:
        raise ValueError(f"{source.name} holds no vector or matrix of numbers.")
    if source.variable is None and len(names) == 1:
        return [names[0]]
    if source.variable is None and not role and _find("s", names) and _find("b", names):
        return [name for part in CURVE if (name := _find(part, names))]
    for pair in OTHER_CURVES:
        if source.variable is None and not role and sorted(names) == sorted(pair):
            return list(pair)
    if found := _find(source.variable or role, names):
        return [found]
    raise ChoiceNeeded(source, {name: name for name in names})


def choose_table(source: Source, arrays: Mapping[str, Any]) -> Table:
    """Make a table of the arrays that `choose` named. Several arrays become the columns of a curve."""
    if len(arrays) == 1:
        ((name, values),) = arrays.items()
        return Table.of_array(f"{source.name}:{name}", values)
    columns: dict[str, Any] = {}
    for part, (name, values) in zip(CURVE, arrays.items(), strict=False):
        require_size(source.name, values.shape)
        flat = np.ravel(values.toarray() if sparse.issparse(values) else values)
        if len(flat) != max(values.shape, default=1) or len(flat) != len(columns.get("s", flat)):
            raise ValueError(
                f"{source.name}: {name} has the shape {values.shape}, but a curve needs vectors of one length."
            )
        columns[part] = flat
    if np.iscomplexobj(columns["b"]):
        columns |= {"b": columns["b"].real, "imaginary": columns["b"].imag}
    return Table.of_array(source.name, np.column_stack(list(columns.values())), tuple(columns))


def sparse_matrix(name: str, kind: str, parts: tuple[Any, ...], shape: Sequence[int]) -> Any:
    """Build a sparse matrix from a file's index arrays, and check them.

    SciPy trusts those of a compressed matrix, and would read out of bounds.
    """
    require_size(name, shape, parts[0].size)
    matrix = getattr(sparse, f"{kind}_array")(parts, shape=tuple(shape))
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix
