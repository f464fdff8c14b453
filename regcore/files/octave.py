"""Octave's text format, which its `save` writes by default."""

import io
import re
from typing import Any

import numpy as np

from regcore.files.lines import decode
from regcore.files.table import Source, Table, require_size
from regcore.files.variables import choose, sparse_matrix, table_of_arrays

VARIABLE = re.compile(r"^[#%] name: (.+)\n[#%] type: (.+)\n", re.MULTILINE)
KEY = re.compile(r"^[#%] (\w+): *(\d+)[ \t]*$", re.MULTILINE)
NUMERIC = re.compile(
    r"(global )?(float |u?int\d+ |sparse )?(bool|(bool |complex |diagonal )?(matrix|scalar))|(double_)?range"
)


def is_octave(source: Source) -> bool:
    return bool(re.search(rb"^[#%] name: .+\r?\n[#%] type: ", source.content[:2000], re.MULTILINE))


def _variables(text: str) -> dict[str, tuple[str, str]]:
    """The type and the text of each array of numbers. A struct's fields follow it, and get its name before theirs."""
    parts, found = VARIABLE.split(text)[1:], {}
    enclosing: list[tuple[str, int]] = []
    for name, kind, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        while enclosing and not enclosing[-1][1]:
            enclosing.pop()
        if enclosing:
            name, enclosing[-1] = f"{enclosing[-1][0]}.{name}", (enclosing[-1][0], enclosing[-1][1] - 1)
        keys = {key: int(value) for key, value in KEY.findall(body)}
        if kind.strip().endswith(("struct", "cell")):
            enclosing.append((name, keys.get("length", keys.get("rows", 0) * keys.get("columns", 0))))
        elif NUMERIC.fullmatch(kind.strip()) and "<cell-element>" not in name:
            found[name] = kind.strip(), body
    return found


def _array(name: str, kind: str, body: str) -> Any:
    if "complex" in kind:
        raise ValueError(f"{name} is complex. Save its real and imaginary parts as columns of one matrix.")
    keys = {key: int(value) for key, value in KEY.findall(body)}
    numbers = re.sub(r"(?m)^[#%].*", "", body).replace("NA\n", "NaN\n").replace("NA ", "NaN ")
    values = np.loadtxt(io.StringIO(numbers.replace("\n", " ") + " 0"), ndmin=1)[:-1]
    shape = keys.get("rows", 1), keys.get("columns", 1)
    if kind.endswith("range"):
        first, last, step = values[:3]
        require_size(name, [count := int(np.floor((last - first) / step * (1 + 1e-14))) + 1])
        return (first + step * np.arange(count))[None]
    if "sparse" in kind:
        rows, columns, data = values.reshape(keys["nnz"], 3).T
        return sparse_matrix(name, "coo", (data, (rows.astype(int) - 1, columns.astype(int) - 1)), shape)
    if "ndims" in keys:
        require_size(name, sides := values[: keys["ndims"]].astype(int).tolist())
        return values[len(sides) :].reshape(sides, order="F")
    require_size(name, shape)
    if len(values) != (expected := min(shape) if "diagonal" in kind else shape[0] * shape[1]):
        raise ValueError(f"{name} has {len(values):,} entries, but its header declares {expected:,}.")
    if "diagonal" in kind:
        return np.eye(*shape) * np.pad(values, (0, shape[1] - len(values)))
    return values.reshape(shape)


def read_octave(source: Source, role: str) -> Table:
    variables = _variables(decode(source))
    chosen = choose(source, list(variables), role)
    return table_of_arrays(source, {name: _array(f"{source.name}:{name}", *variables[name]) for name in chosen})
