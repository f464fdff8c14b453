"""From tables to an inversion: the steps that the Your data page and `regcore solve` share."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from regcore import formats
from regcore.checks import Array
from regcore.distance import distance
from regcore.factorizations.methods import METHODS
from regcore.families.filters import FILTERS
from regcore.files.table import Table
from regcore.measurements.columns import Column, Curve, column_indices, require_positive, response_of, vector_of
from regcore.measurements.curves import invert_curve, within
from regcore.measurements.doubts.outliers import outlier_doubt, places
from regcore.measurements.frequencies import Conversion, conversion_of, frequency_doubt
from regcore.measurements.inversion import Inversion, invert, workings_of
from regcore.measurements.kernels import KERNELS, Kernel
from regcore.measurements.units import unit_of, with_unit
from regcore.operators.differences import derivative
from regcore.solving.rules import ALL_RULES
from regcore.solving.solution import parameter_of

METHOD_LABELS = {name: method.label for name, method in METHODS.items()}
METHOD_LABELS |= {"active-set": "Active set", "interior-point": "Interior point", "admm": "ADMM"}
EXTRAS: dict[str, tuple[str, Callable[[float], str]]] = {
    "resistance": ("Series resistance", partial(formats.number, digits=4)),
    "inductance": ("Series inductance", formats.number),
    "sign": ("The second channel", lambda sign: "is Z″" if sign > 0 else "is −Z″"),
    "phase": ("Phase taken out", lambda degrees: f"{formats.number(degrees)}°"),
    "depth": ("Inversion", lambda depth: f"α = {formats.number(depth)}, where 2 is perfect"),
}
NAMED_S = re.compile(r"\b(s (?:=|is) )(-?\d[\d.]*(?:e[+-]\d+)?)(?<!\.)")
UNCONVERTED = Conversion(1, "")


@dataclass(frozen=True)
class Analysis:
    result: Inversion
    read: list[str]
    """What was read from each file."""
    settings: dict[str, Any]
    noise_unit: str = "(standard deviation of b)"
    exact: Array | None = None
    name: str = ""
    """Among several curves."""
    s_name: str = "s"
    b_name: str = "b"
    conversion: Conversion = UNCONVERTED
    """From the s of the file, which is also that of `result`, to the s of the kernel."""

    @property
    def kernel(self) -> Kernel | None:
        return KERNELS.get(self.settings.get("kernel", ""))

    @property
    def logarithmic(self) -> bool:
        return workings_of(self.result).grid.logarithmic

    @property
    def has_peaks(self) -> bool:
        """Whether a table of them is what the user is likely to want."""
        return self.kernel.has_peaks if self.kernel else bool(self.settings.get("nonnegative"))

    @property
    def t_unit(self) -> str:
        return self.conversion.t_unit

    @property
    def area_unit(self) -> str:
        """A density in ln t has the unit of b, and so has its area."""
        return unit_of(self.b_name) if self.kernel and self.logarithmic and not self.kernel.squared else ""

    @property
    def t_name(self) -> str:
        return with_unit(self.kernel.t_name, self.t_unit) if self.kernel else "t"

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
            "Estimated noise": f"{formats.number(result.noise)} {self.noise_unit}",
        }
        if self.conversion.sentence:
            lines["Frequency"] = self.conversion.sentence
        if result.baseline is not None:
            lines["Baseline"] = formats.number(result.baseline, 4)
        for name, value in result.extras.items():
            label, show = EXTRAS[name]
            lines[label] = show(value)
        if self.settings.get("robust"):
            lines["Left out as outliers"] = places(result.s[result.outliers]) if len(result.outliers) else "none"
        if self.kernel:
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


def _noise_unit(sigma: Any, kernel: str = "") -> str:
    if sigma is None:
        by_modulus = kernel and KERNELS[kernel].channels == "two"
        return "times the modulus of b" if by_modulus else "(standard deviation of b)"
    return "times that of counts" if isinstance(sigma, str) else "times the given standard deviations"


def _sigma(given: Array | None, *, poisson: bool) -> Any:
    if poisson and given is not None:
        raise ValueError(
            "The weights come from a column of standard deviations or from the counts, not both. Drop one."
        )
    return "poisson" if poisson else given


def _invert_converted(
    curve: Curve, kernel: str, factor: float, sigma: Any, s_range: Any = None, **options: Any
) -> Inversion:
    """The kernel gets `factor` times s. The range, the result and every message have the file's own s."""
    inside = within(curve.s, s_range)
    s = curve.s[inside]
    sigma = sigma[inside] if isinstance(sigma, np.ndarray) else sigma

    def own_s(named: re.Match[str]) -> str:
        return f"{named[1]}{s[np.argmin(np.abs(factor * s - float(named[2])))]:g}"

    try:
        result = invert_curve(factor * s, curve.b[inside], kernel, sigma=sigma, **options)
    except ValueError as error:
        raise ValueError(NAMED_S.sub(own_s, str(error))) from None
    own_words = {outlier_doubt(result.s[result.outliers]): outlier_doubt(s[result.outliers])}
    return replace(result, s=s, warnings=[own_words.get(warning, warning) for warning in result.warnings])


def analyse_curve(
    curve: Curve, kernel: str, *, response: Table | None = None, poisson: bool = False, t_unit: str = "", **options: Any
) -> Analysis:
    """`t_unit` is that of a grid which it shares with other curves."""
    if len(curve.columns) == 1 and kernel in KERNELS and KERNELS[kernel].reciprocal:
        raise ValueError(f"The data have one column, but the kernel {kernel} needs two: the frequency s, and b.")
    conversion = conversion_of(curve.s_name, kernel, t_unit)
    sigma, read = _sigma(curve.sigma, poisson=poisson), [curve.description]
    shape = None
    if response:
        shape = response_of(response)
        read.append(f"the response from {response.description}")
    if conversion.factor == 1:
        result = invert_curve(curve.s, curve.b, kernel, sigma=sigma, response=shape, **options)
    else:
        result = _invert_converted(curve, kernel, conversion.factor, sigma, response=shape, **options)
    result.warnings[:0] = filter(None, [*curve.warnings, frequency_doubt(curve.above, kernel)])
    settings = {"kernel": kernel, "order": KERNELS[kernel].default_order(options.get("baseline", False))} | options
    noise_unit = _noise_unit(sigma, kernel)
    return Analysis(result, read, settings, noise_unit, s_name=curve.s_name, b_name=curve.b_name, conversion=conversion)


def analyse_matrices(
    matrix: Table,
    data: Table,
    penalty: Table | None = None,
    known: Table | None = None,
    *,
    columns: Sequence[Column] | None = None,
    order: int | None = None,
    poisson: bool = False,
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
    sigma = _sigma(sigma, poisson=poisson)
    result = invert(matrix.values, b, L, sigma=sigma, **options)
    tables = {"A": matrix, "b": data, "L": penalty, "x": known}
    read = [f"{role} from {table.description}" for role, table in tables.items() if table]
    return Analysis(result, read, ({} if penalty else {"order": order or 0}) | options, _noise_unit(sigma), exact)
