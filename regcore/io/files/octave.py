"""This module reads the text format that Octave's `save` writes by default."""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore.io.files.table import Source, Table, require_size
from regcore.io.files.variables import choose, choose_table, sparse_matrix

VARIABLE = re.compile(r"^[#%] name: (.+)\n[#%] type: (?:global )?(.+)\n", re.MULTILINE)
KEY = re.compile(r"^[#%] (\w+): *(\d+)[ \t]*$", re.MULTILINE)
SIDES = re.compile(r"[#%] ndims: *\d+\n([ \d]+)\n")
ROWS_OF_TEXT = re.compile(r"[#%] elements: *(\d+)\n")
LENGTH = re.compile(r"[#%] length: *(\d+)\n")
NUMERIC = re.compile(
    r"(float |u?int\d+ |sparse )?(bool|(bool |complex |permutation )?(diagonal )?(matrix|scalar))|(double_)?range"
)


@dataclass
class _Container:
    """A container is a variable whose members follow it in the file, written like variables of their own."""

    name: str
    kind: str
    members_left: int
    hidden: bool
    """Whether its members are skipped, as a function's captured values and the contents of a cell or object are."""


def is_octave(source: Source) -> bool:
    return bool(re.search(rb"^[#%] name: .+\r?\n[#%] type: ", source.content[:2000], re.MULTILINE))


def _parse_keys(body: str) -> dict[str, int]:
    """Return the integer attributes of a variable, such as "# rows: 3", by name."""
    return {key: int(value) for key, value in KEY.findall(body)}


def _skip_string(text: str, start: int) -> int:
    """Return where a string ends, by its declared length, since it may hold anything, even the text of a variable."""
    if sides := SIDES.match(text, start):
        return sides.end() + math.prod(map(int, sides[1].split()))
    if rows := ROWS_OF_TEXT.match(text, start):
        start = rows.end()
    while length := LENGTH.match(text, start):
        start = length.end() + int(length[1]) + 1
    return start


def _split_variables(text: str) -> Iterator[tuple[str, str, str]]:
    """Yield the name, the type and the text of each variable, however deeply it is nested."""
    header = VARIABLE.search(text)
    while header:
        kind, start = header[2].strip(), header.end()
        if kind.endswith("string"):
            start = _skip_string(text, start)
        following = VARIABLE.search(text, min(start, len(text)))
        name = header[1].encode("latin-1").decode(errors="replace")
        yield name, kind, text[start : following.start() if following else None]
        header = following


def _count_members(kind: str, body: str) -> int:
    if kind == "lazy_index":
        return 1
    keys = _parse_keys(body)
    if "length" in keys:
        return keys["length"]
    if kind == "cell" and (sides := SIDES.match(body)):
        return math.prod(map(int, sides[1].split()))
    return keys.get("rows", 0) * keys.get("columns", 0) if kind in ("cell", "function handle") else 0


def _find_arrays(content: bytes) -> dict[str, tuple[str, str]]:
    """Return the type and the text of each numeric array by name. A struct's fields have names such as problem.A."""
    # One character a byte, since that is how the lengths of strings are counted.
    text = content.removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    if text.partition("\n")[0].endswith("\r"):
        text = text.replace("\r\n", "\n")
    found: dict[str, tuple[str, str]] = {}
    enclosing: list[_Container] = []
    for name, kind, body in _split_variables(text):
        while enclosing and not enclosing[-1].members_left:
            enclosing.pop()
        hidden = False
        if enclosing:
            parent = enclosing[-1]
            parent.members_left -= 1
            hidden = parent.hidden
            # A lazy index, which `find` returns, only wraps its matrix.
            name = parent.name if parent.kind == "lazy_index" else f"{parent.name}.{name}"
        elif name in found:
            # After `save -append`, the last of a name counts, whatever its type.
            del found[name]
        if not NUMERIC.fullmatch(kind):
            shows_members = kind.endswith("struct") or kind == "lazy_index"
            enclosing.append(_Container(name, kind, _count_members(kind, body), hidden or not shows_members))
        elif not hidden:
            found[name] = kind, body
    return found


def _expand_range(name: str, first: float, limit: float, step: float) -> Array:
    """Return the values of the range first:step:limit."""
    if step == 0:
        # Octave then writes the count in the limit's place.
        require_size(name, [int(limit)])
        return np.full(int(limit), first)
    steps = (limit - first) / step
    # The rounding is that of the ends, which may be far larger than the distance between them.
    rounding = 3 * np.finfo(float).eps * max(abs(first), abs(limit))
    reaches_limit = abs(first + round(steps) * step - limit) <= rounding
    count = 1 + (round(steps) if reaches_limit else math.floor(steps))
    require_size(name, [count])
    return np.clip(first + step * np.arange(count), min(first, limit), max(first, limit))


def _expand_permutation(name: str, places: Array, size: int, *, of_columns: bool) -> Array:
    """Return the dense permutation matrix for `places`, which count from 1."""
    require_size(name, (size, size))
    if not np.array_equal(np.sort(places), np.arange(1, size + 1)):
        raise ValueError(f"{name} is declared as a permutation of 1 to {size:,}, but is none.")
    matrix = np.eye(size)[places.astype(int) - 1]
    return matrix.T if of_columns else matrix


def _parse_array(name: str, kind: str, body: str) -> Any:
    """Parse the text of one numeric variable into a dense or sparse array."""
    if "complex" in kind:
        raise ValueError(f"{name} is complex. Save its real and imaginary parts as columns of one matrix.")
    keys = _parse_keys(body)
    numbers = re.sub(r"(?m)^[#%].*", "", body).replace("NA\n", "NaN\n").replace("NA ", "NaN ")
    values = np.loadtxt(io.StringIO(numbers.replace("\n", " ") + " 0"), ndmin=1)[:-1]
    shape = keys.get("rows", 1), keys.get("columns", 1)
    if kind.endswith("range"):
        return _expand_range(name, *values[:3].tolist())[None]
    if "permutation" in kind:
        return _expand_permutation(name, values, keys["size"], of_columns="orient: c" in body)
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
    variables = _find_arrays(source.content)
    chosen = choose(source, list(variables), role)
    return choose_table(source, {name: _parse_array(f"{source.name}:{name}", *variables[name]) for name in chosen})
