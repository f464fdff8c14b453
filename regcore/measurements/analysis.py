"""From tables to an inversion: the steps that the Your data page and `regcore solve` share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from regcore import formats
from regcore.checks import Array
from regcore.distance import distance
from regcore.factorizations.methods import METHODS
from regcore.families.filters import FILTERS
from regcore.files.table import Table
from regcore.measurements.columns import chosen_columns, curve_columns, deviations_of, upright, vector_of
from regcore.measurements.inversion import Inversion, invert, invert_curve
from regcore.measurements.kernels import KERNELS
from regcore.operators.differences import derivative
from regcore.solving.rules import ALL_RULES
from regcore.solving.solution import parameter_of

METHOD_LABELS = {name: method.label for name, method in METHODS.items()}
METHOD_LABELS |= {"active-set": "Active set", "interior-point": "Interior point", "admm": "ADMM"}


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
        origin = f"chosen by {ALL_RULES[solution.rule].label}" if solution.rule else "set by hand"
        lines = {
            self.symbol: f"{formats.number(parameter_of(solution))}, {origin}",
            "Method": METHOD_LABELS[solution.method] + (f" with l = {solution.samples}" if solution.samples else ""),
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
            rows.append([ALL_RULES[name].label, *numbers, formats.percent(distance(other.x, self.result.x))])
        return rows


def analyse_curve(table: Table, columns: Sequence[int] | None, kernel: str, **options: Any) -> Analysis:
    values = upright(table)
    if values.shape[1] < 2:
        raise ValueError(f"{table.name} has one column, but a curve needs two: s and b.")
    if not (columns := columns or curve_columns(table)):
        raise ValueError(
            f"{table.name} has {values.shape[1]} columns, and it is not clear which to use. Choose those of s, b "
            "and optionally the standard deviations, as in --columns 1 2."
        )
    if len(columns) not in (2, 3):
        raise ValueError("A curve takes two or three columns: s, b and optionally the standard deviations.")
    s, b, *rest = chosen_columns(table, values, columns)
    sigma = deviations_of(table, rest[0], columns[2]) if rest else None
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
    b = vector_of(data, "b", m, f"{matrix.name} has {m:,} rows", columns)
    sigma = deviations_of(data, data.dense()[:, columns[1] - 1], columns[1]) if columns and len(columns) == 2 else None
    exact = vector_of(known, "x", n, f"{matrix.name} has {n:,} columns") if known else None
    if penalty and order is not None:
        raise ValueError(f"L comes from {penalty.name} or from an order of differences, not both. Drop one.")
    if penalty and penalty.values.shape[1] != n:
        raise ValueError(f"{penalty.name} is {penalty.size}, but L needs the {n:,} columns of {matrix.name}.")
    L = penalty.values if penalty else derivative(n, order or 0)
    result = invert(matrix.values, b, L, sigma=sigma, **options)
    tables = {"A": matrix, "b": data, "L": penalty, "x": known}
    read = [f"{role} from {table.description}" for role, table in tables.items() if table]
    return Analysis(result, read, ({} if penalty else {"order": order or 0}) | options, sigma is not None, exact)
