"""These steps lead from tables to an inversion. The Your data page and `regcore solve` share them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from regcore._util import formats
from regcore._util.checks import Array
from regcore._util.distance import distance
from regcore.core.factorizations.methods import METHODS
from regcore.core.families.filters import FILTERS
from regcore.core.operators.differences import derivative
from regcore.core.solving.options import split_keywords
from regcore.core.solving.rules import ALL_RULES
from regcore.core.solving.solution import get_parameter
from regcore.io.files.table import Table
from regcore.measurements.api import invert, make_options
from regcore.measurements.diagnostics.residual import places
from regcore.measurements.fitting.curve import CurveOptions, fit_curve
from regcore.measurements.fitting.extras import NUISANCES
from regcore.measurements.forward.kernels import KERNELS, Kernel
from regcore.measurements.inversion import Inversion, get_fit, make_inversion
from regcore.measurements.tables.columns import (
    Column,
    Curve,
    column_indices,
    read_companion_arrays,
    read_response,
    read_vector,
    require_positive,
)
from regcore.measurements.tables.frequencies import Conversion, check_frequency, find_conversion
from regcore.measurements.tables.units import parse_unit, with_unit

METHOD_LABELS = {name: method.label for name, method in METHODS.items()}
METHOD_LABELS |= {"active-set": "Active set", "interior-point": "Interior point", "admm": "ADMM"}
UNCONVERTED = Conversion(1, "")


@dataclass(frozen=True)
class Analysis:
    """An analysis holds an inversion with the names, units and settings that a report needs."""

    result: Inversion
    read: list[str]
    """A description of what was read from each file."""
    settings: dict[str, Any]
    noise_unit: str = "(standard deviation of b)"
    exact: Array | None = None
    name: str = ""
    """The name of the curve, where there are several."""
    s_name: str = "s"
    b_name: str = "b"
    conversion: Conversion = UNCONVERTED
    """The conversion from the s of the file, which is also that of `result`, to the s of the kernel."""
    kernel: Kernel | None = None
    remarks: tuple[str, ...] = ()
    """Warnings about how the data were read."""

    @property
    def warnings(self) -> list[str]:
        return [*self.remarks, *self.result.warnings]

    def at(self, mu: float | None, k: int | None) -> "Analysis":
        """Return the analysis at another μ or k, or by its rule if both are None."""
        settings = {name: value for name, value in (self.settings | {"mu": mu, "k": k}).items() if value is not None}
        return replace(self, result=make_inversion(get_fit(self.result).at(k if mu is None else mu)), settings=settings)

    @property
    def logarithmic(self) -> bool:
        return get_fit(self.result).grid.logarithmic

    @property
    def has_peaks(self) -> bool:
        """Whether the user is likely to want a table of peaks."""
        return self.kernel.has_peaks if self.kernel else bool(self.settings.get("nonnegative"))

    @property
    def t_unit(self) -> str:
        """The unit of t. It is empty for a typed formula, whose unit only its author knows."""
        return "" if self.kernel and self.kernel.typed else self.conversion.t_unit

    @property
    def area_unit(self) -> str:
        """The unit of a peak's area, if known. A density in ln t has the unit of b, and so has its area."""
        return (
            parse_unit(self.b_name)
            if self.kernel and self.logarithmic and not (self.kernel.squared or self.kernel.typed)
            else ""
        )

    @property
    def t_name(self) -> str:
        return with_unit(self.kernel.t_name, self.t_unit) if self.kernel else "t"

    @property
    def symbol(self) -> str:
        return FILTERS[self.result.solution.filter].symbol

    def summary(self) -> dict[str, str]:
        """Return the lines of the report's summary, as texts by their labels."""
        result, solution = self.result, self.result.solution
        origin = f"chosen by {ALL_RULES[solution.rule].label}" if solution.rule else "set by hand"
        lines = {
            self.symbol: f"{formats.number(get_parameter(solution))}, {origin}",
            "Method": METHOD_LABELS[solution.method] + (f" with l = {solution.samples}" if solution.samples else ""),
            "Misfit": formats.percent(distance(result.fit, result.b) or 0.0) + " of ‖b‖",
            "Estimated noise": f"{formats.number(result.noise)} {self.noise_unit}",
        }
        if self.conversion.sentence:
            lines["Frequency"] = self.conversion.sentence
        if (noise := get_fit(result).noise).is_correlated:
            lines["Correlated residual"] = (
                f"{noise.share:.0%} of its variance, over about {noise.memory:.0f} points. It was taken for noise "
                "that drifts, by the default rule, the intervals and the tests of peaks."
            )
        if self.settings.get("origin") is not None:
            lines["Origin"] = f"s = {self.settings['origin']:g}. Earlier points are left out."
        found = result.extras | {"baseline": result.baseline}
        found.setdefault("shift", self.settings.get("shift"))
        lines |= {
            extra.label: extra.show(value)
            for name, extra in NUISANCES.items()
            if (value := found.get(name)) is not None
        }
        if self.settings.get("robust"):
            lines["Left out as outliers"] = places(result.s[result.outliers]) if len(result.outliers) else "none"
        if self.kernel:
            spacing = ", logarithmic" if self.logarithmic else ""
            if self.kernel.typed:
                lines["Kernel"] = f"K = {self.kernel.name}, with x a density in {'ln t' if self.logarithmic else 't'}"
            lines["Grid"] = f"{len(result.t)} points from t = {formats.interval(result.t[0], result.t[-1])}{spacing}"
        if self.exact is not None:
            lines["Error against the known x"] = formats.percent(distance(result.x, self.exact))
        return lines

    def alternatives(self) -> list[list[str]]:
        """Return a table of what each rule chooses, with its header."""
        rows = [["Rule", self.symbol, "Residual norm", "Distance from this x"]]
        for name, other in self.result.alternatives.items():
            numbers = map(formats.number, (get_parameter(other), other.residual_norm))
            rows.append([ALL_RULES[name].label, *numbers, formats.percent(distance(other.x, self.result.x))])
        return rows


def _noise_unit(sigma: Any, kernel: Kernel | None = None) -> str:
    if sigma is None:
        by_modulus = kernel and kernel.channels == "two"
        return "times the modulus of b" if by_modulus else "(standard deviation of b)"
    return "times that of counts" if isinstance(sigma, str) else "times the given standard deviations"


def _sigma(given: Array | None, *, poisson: bool) -> Any:
    if poisson and given is not None:
        raise ValueError(
            "The weights come from a column of standard deviations or from the counts, not both. Drop one."
        )
    return "poisson" if poisson else given


def options_for_curve(
    curve: Curve, kernel: str, *, response: Table | None = None, poisson: bool = False, t_unit: str = "", **options: Any
) -> CurveOptions:
    """Return the `CurveOptions` for a curve that was read from a table."""
    if len(curve.columns) == 1 and kernel in KERNELS and KERNELS[kernel].reciprocal:
        raise ValueError(f"The data have one column, but the kernel {kernel} needs two: the frequency s, and b.")
    plan, choice = split_keywords(options)
    return make_options(
        curve.s,
        curve.b,
        kernel,
        sigma=_sigma(curve.sigma, poisson=poisson),
        response=read_response(response) if response else None,
        factor=find_conversion(curve.s_name, kernel, t_unit).factor,
        plan=plan,
        choice=choice,
        **options,
    )


def analyse_curve(
    curve: Curve, kernel: str, *, response: Table | None = None, poisson: bool = False, t_unit: str = "", **options: Any
) -> Analysis:
    """Invert a curve from a table. `t_unit` is the unit of a grid that it shares with other curves."""
    checked = options_for_curve(curve, kernel, response=response, poisson=poisson, t_unit=t_unit, **options)
    return Analysis(
        make_inversion(fit_curve(checked)),
        read=[curve.description, *([f"the response from {response.description}"] if response else [])],
        settings={"kernel": kernel, "order": checked.kernel.default_order(checked.has_baseline)} | options,
        noise_unit="times the local scatter" if checked.local_sigma else _noise_unit(checked.sigma, checked.kernel),
        s_name=curve.s_name,
        b_name=curve.b_name,
        conversion=find_conversion(curve.s_name, kernel, t_unit),
        kernel=checked.kernel,
        remarks=tuple(filter(None, [*curve.warnings, check_frequency(curve.above, kernel)])),
    )


def read_penalty(matrix: Table, penalty: Table | None, order: int | None) -> Any:
    """Return L from its table, or else the differences of the given order, which is 0 by default."""
    if penalty and order is not None:
        raise ValueError(f"L comes from {penalty.name} or from an order of differences, not both. Drop one.")
    return (
        read_companion_arrays(matrix, {"L": penalty})["L"]
        if penalty
        else derivative(matrix.values.shape[1], order or 0)
    )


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
    """Invert a problem given as tables. `columns` picks b, and optionally its standard deviations, from `data`."""
    matrix, indices = matrix.complete(), column_indices(data, columns or ())
    m, sigma = matrix.values.shape[0], None
    if len(indices) > 2:
        raise ValueError("With a matrix, the columns are that of b and optionally that of its standard deviations.")
    tables = {role: table for role, table in {"A": matrix, "b": data, "L": penalty, "x": known}.items() if table}
    tables = {role: table if role == "b" and indices else table.complete() for role, table in tables.items()}
    L = read_penalty(matrix, penalty, order)
    vectors = {role: table for role, table in tables.items() if role != "L"}
    arrays = read_companion_arrays(matrix, vectors, indices[0] if indices else None)
    if len(indices) == 2:
        sigma = read_vector(data, "the standard deviations", m, f"{matrix.name} has {m:,} rows", indices[1])
        require_positive(data, sigma, indices[1])
    sigma = _sigma(sigma, poisson=poisson)
    result = invert(matrix.values, arrays["b"], L, sigma=sigma, **options)
    read = [f"{role} from {table.description}" for role, table in tables.items()]
    settings = ({} if penalty else {"order": order or 0}) | options
    return Analysis(result, read, settings, _noise_unit(sigma), arrays.get("x"))
