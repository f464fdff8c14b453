"""From tables to an inversion: the steps that the Your data page and `regcore solve` share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from regcore import formats
from regcore.checks import Array
from regcore.factorizations.methods import METHODS
from regcore.files.table import Table
from regcore.operators.differences import derivative
from regcore.problems.kernels import KERNELS
from regcore.solving.filters import FILTERS
from regcore.solving.rules import RULES
from regcore.solving.solution import parameter_of
from regcore.studies.inversion import Inversion, invert, invert_curve
from regcore.studies.lab import distance

DEVIATION_NAME = re.compile(r"sigma|σ|std|stdev|\bsd\b|dev|err|unc|±", re.IGNORECASE)


@dataclass(frozen=True)
class Analysis:
    result: Inversion
    read: list[str]
    """What was read from each file."""
    settings: dict[str, Any]
    weighted: bool = False
    exact: Array | None = None

    @property
    def logarithmic(self) -> bool:
        return "kernel" in self.settings and KERNELS[self.settings["kernel"]].logarithmic

    @property
    def symbol(self) -> str:
        return FILTERS[self.result.solution.filter].symbol

    def summary(self) -> dict[str, str]:
        result, solution = self.result, self.result.solution
        origin = f"chosen by {RULES[solution.rule].label}" if solution.rule else "set by hand"
        if solution.rule and self.settings.get("nonnegative"):
            origin += " on the problem without x ≥ 0, then used with it"
        lines = {
            self.symbol: f"{formats.number(parameter_of(solution))}, {origin}",
            "Method": METHODS[solution.method].label + (f" with l = {solution.samples}" if solution.samples else ""),
            "Misfit": formats.percent(distance(result.fit, result.b) or 0.0) + " of ‖b‖",
            "Estimated noise": formats.number(result.noise)
            + (" times the given standard deviations" if self.weighted else " (standard deviation of b)"),
        }
        if result.baseline is not None:
            lines["Baseline"] = formats.number(result.baseline, 4)
        if "kernel" in self.settings:
            ends = " to ".join(formats.number(float(t)) for t in result.t[[0, -1]])
            lines["Grid"] = f"{len(result.t)} points from t = {ends}" + ", logarithmic" * self.logarithmic
        if self.exact is not None:
            lines["Error against the known x"] = formats.percent(distance(result.x, self.exact))
        return lines

    def alternatives(self) -> list[list[str]]:
        """A table of the rules, with its header."""
        rows = [["Rule", self.symbol, "Residual norm", "Distance from this x"]]
        for name, other in self.result.alternatives.items():
            numbers = map(formats.number, (parameter_of(other), other.residual_norm))
            rows.append([RULES[name].label, *numbers, formats.percent(distance(other.x, self.result.x))])
        return rows


def _columns(table: Table, values: Array, columns: Sequence[int]) -> list[Array]:
    for column in columns:
        if not 1 <= column <= values.shape[1]:
            raise ValueError(f"{table.name} has no column {column}: it is {table.size}, counted from 1.{table.hint}")
    if len(set(columns)) < len(columns):
        raise ValueError(f"The columns {', '.join(map(str, columns))} of {table.name} must differ.")
    return [values[:, column - 1] for column in columns]


def _vector(table: Table, role: str, size: int, reason: str, columns: Sequence[int] | None = None) -> Array:
    values = table.dense()
    if not columns and min(values.shape) > 1:
        raise ValueError(f"{table.name} is {table.size}, but {role} must be one row or one column.{table.hint}")
    vector = _columns(table, values, columns)[0] if columns else values.ravel()
    if len(vector) != size:
        raise ValueError(f"{table.name} has {len(vector):,} values for {role}, but {reason}. They must agree.")
    return vector


def _deviations(table: Table, values: Array, column: int) -> Array:
    for row in np.flatnonzero(values <= 0)[:1]:
        raise ValueError(
            f"{table.place(row, column - 1)}: a standard deviation must be above 0, not {values[row]:g}. "
            "If this column is something else, choose the columns of s and b (--columns 1 2)."
        )
    return values


def curve_columns(table: Table) -> tuple[int, ...] | None:
    """The columns of s, b and perhaps the standard deviations, where the table leaves no doubt."""
    values, names = _upright(table), [name.lower() for name in table.header]
    count = values.shape[1]
    if count not in (2, 3) or names[:1] == [""]:
        return None
    if {"s", "b"} <= set(names):
        first = names.index("s") + 1, names.index("b") + 1
    elif _ordered(values[:, 1]) and not _ordered(values[:, 0]):
        return None
    else:
        first = 1, 2
    if count == 2:
        return first
    third = 6 - sum(first)
    deviations = DEVIATION_NAME.search(names[third - 1]) if names else (values[:, 2] > 0).all()
    return (*first, third) if deviations else None


def _ordered(values: Array) -> bool:
    return bool((np.diff(values) >= 0).all() or (np.diff(values) <= 0).all())


def _upright(table: Table) -> Array:
    """Two or three long rows are s, b and the deviations written across."""
    values = table.dense()
    return values.T if len(values) in (2, 3) and values.shape[1] > 3 and not table.header else values


def curve_width(table: Table) -> int:
    return _upright(table).shape[1]


def analyse_curve(table: Table, columns: Sequence[int] | None, kernel: str, **options: Any) -> Analysis:
    values = _upright(table)
    if values.shape[1] < 2:
        raise ValueError(f"{table.name} has one column, but a curve needs two: s and b.")
    if not (columns := columns or curve_columns(table)):
        raise ValueError(
            f"{table.name} has {values.shape[1]} columns, and it is not clear which to use. Choose those of s, b "
            "and optionally the standard deviations, as in --columns 1 2."
        )
    if len(columns) not in (2, 3):
        raise ValueError("A curve takes two or three columns: s, b and optionally the standard deviations.")
    s, b, *rest = _columns(table, values, columns)
    sigma = _deviations(table, rest[0], columns[2]) if rest else None
    kind = "column" if values.shape == table.values.shape else "row"
    roles = ", ".join(
        f"{role} from {kind} {i}" for role, i in zip(("s", "b", "standard deviations"), columns, strict=False)
    )
    result = invert_curve(s, b, kernel, sigma=sigma, **options)
    settings = {"kernel": kernel, "order": KERNELS[kernel].default_order(options.get("baseline", False))} | options
    return Analysis(result, [f"{table.description}; {roles}"], settings, weighted=bool(rest))


def analyse_matrices(
    matrix: Table,
    data: Table,
    penalty: Table | None = None,
    known: Table | None = None,
    *,
    columns: Sequence[int] | None = None,
    order: int | None = None,
    **options: Any,
) -> Analysis:
    """`columns` picks b, and optionally its standard deviations, from `data`."""
    m, n = matrix.values.shape
    if columns and len(columns) > 2:
        raise ValueError("With a matrix, the columns are that of b and optionally that of its standard deviations.")
    b = _vector(data, "b", m, f"{matrix.name} has {m:,} rows", columns)
    sigma = _deviations(data, data.dense()[:, columns[1] - 1], columns[1]) if columns and len(columns) == 2 else None
    exact = _vector(known, "x", n, f"{matrix.name} has {n:,} columns") if known else None
    if penalty and order is not None:
        raise ValueError(f"L comes from {penalty.name} or from an order of differences, not both. Drop one.")
    if penalty and penalty.values.shape[1] != n:
        raise ValueError(f"{penalty.name} is {penalty.size}, but L needs the {n:,} columns of {matrix.name}.")
    L = penalty.values if penalty else derivative(n, order or 0)
    result = invert(matrix.values, b, L, sigma=sigma, **options)
    tables = {"A": matrix, "b": data, "L": penalty, "x": known}
    read = [f"{role} from {table.description}" for role, table in tables.items() if table]
    return Analysis(result, read, ({} if penalty else {"order": order or 0}) | options, sigma is not None, exact)
