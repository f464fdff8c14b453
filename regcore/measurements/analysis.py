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
from regcore.measurements.columns import Column, Curve, column_indices, require_positive, vector_of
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
            spacing = ", logarithmic" if self.logarithmic else ""
            lines["Grid"] = f"{len(result.t)} points from t = {formats.interval(result.t[0], result.t[-1])}{spacing}"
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


def analyse_curve(curve: Curve, kernel: str, **options: Any) -> Analysis:
    result = invert_curve(curve.s, curve.b, kernel, sigma=curve.sigma, **options)
    if curve.left_out:
        result.warnings.insert(0, curve.left_out)
    settings = {"kernel": kernel, "order": KERNELS[kernel].default_order(options.get("baseline", False))} | options
    return Analysis(result, [curve.description], settings, weighted=curve.sigma is not None)


def analyse_matrices(
    matrix: Table,
    data: Table,
    penalty: Table | None = None,
    known: Table | None = None,
    *,
    columns: Sequence[Column] | None = None,
    order: int | None = None,
    **options: Any,
) -> Analysis:
    """`columns` picks b, and optionally its standard deviations, from `data`."""
    matrix, penalty = matrix.complete(), penalty.complete() if penalty else None
    (m, n), indices = matrix.values.shape, column_indices(data, columns or ())
    if len(indices) > 2:
        raise ValueError("With a matrix, the columns are that of b and optionally that of its standard deviations.")
    reason, sigma = f"{matrix.name} has {m:,} rows", None
    b = vector_of(data, "b", m, reason, indices[0] if indices else None)
    if not b.any():
        raise ValueError(f"{data.name}: b is zero in every row, so there is nothing to solve for.")
    if len(indices) == 2:
        sigma = vector_of(data, "the standard deviations", m, reason, indices[1])
        require_positive(data, sigma, indices[1])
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
