"""The parameters of the Your data page."""

from collections.abc import Mapping, Sequence

from regcore.factorizations.methods import METHOD_NAMES
from regcore.families.filters import FILTERS
from regcore.measurements import examples
from regcore.measurements.columns import Curve
from regcore.measurements.grids import MOST_POINTS
from regcore.measurements.kernels import KERNELS, Kernel
from regcore.measurements.typed import SPACINGS, is_logarithmic, kernel_formula, typed_kernel
from regcore.problems.own import FORMULA, VALUE
from regcore.studies.setup import MOST_SAMPLES
from regcore.views.links.choices import BY_HAND, CHOICE_FIELDS, DECIMAL_FIELD, default_rule, filter_of, rule_of
from regcore.views.links.fields import Parameters, Values, flag, one_of, real, text, whole

DATES = {"auto": "From the file", "day-first": "Day first", "month-first": "Month first"}
MODES = {"curve": "A measured curve", "matrices": "Matrices"}
HUGE = 1e30
GRID = ("width", "points", "t_min", "t_max")
ADDED = ("drift", "magnitude", "origin", "shift")
"""What the instrument adds. It belongs to one measurement."""
BRUSHES = {"range": ("s_min", "s_max"), "area": ("area_from", "area_to")}
"""The settings that a drag across a chart gives."""
ENDS = (*BRUSHES["range"], *BRUSHES["area"])
FIELDS = {
    "input": one_of(MODES, "curve", ("order", "nonnegative", "baseline", "poisson", *ADDED, *ENDS, *BY_HAND)),
    "kernel": one_of([*KERNELS, FORMULA], "exponential", ("order", "nonnegative", *GRID, *ADDED, *ENDS, *BY_HAND)),
    "formula": text(examples.FORMULA, lambda typed: kernel_formula(typed, spare=True), BY_HAND),
    "value": real(-HUGE, HUGE, VALUE, BY_HAND),
    "spacing": one_of(("auto", *SPACINGS), "auto", ("order", "nonnegative", *BY_HAND)),
    "width": real(0, HUGE, None),
    "points": whole(8, MOST_POINTS, None),
    "t_min": real(-HUGE, HUGE, None),
    "t_max": real(-HUGE, HUGE, None),
    "origin": real(-HUGE, HUGE, None),
    "shift": real(-HUGE, HUGE, None),
    "order": whole(0, 3, 0, BY_HAND),
    **dict.fromkeys(ENDS, real(-HUGE, HUGE, None)),
    **dict.fromkeys(("baseline", "poisson", "robust", "each", "drift", "magnitude"), flag()),
    "noise_norm": real(0, HUGE, None),
    "method": one_of(METHOD_NAMES, "auto"),
    "l": whole(1, MOST_SAMPLES, None),
    "decimal": DECIMAL_FIELD,
    "dates": one_of(DATES, "auto"),
    **CHOICE_FIELDS,
}


def kernel_keywords(values: Values) -> Values:
    """The kernel as the library and the command take it."""
    if values["kernel"] != FORMULA:
        return {"kernel": values["kernel"]}
    typed = kernel_formula(values["formula"], spare=True).text_at(values["value"])
    return {"kernel": typed} | ({} if values["spacing"] == "auto" else {"spacing": values["spacing"]})


def _range_of_t(values: Values) -> Values:
    """A formula that does not say where x lies starts with the range of the example."""
    if values["kernel"] != FORMULA or kernel_formula(values["formula"], spare=True).equates_s_and_t:
        return {}
    return {name: end for name, end in examples.FORMULA_RANGE.items() if values[name] is None}


def kernel_in(values: Values) -> Kernel:
    """For the controls. A formula still has its letter."""
    if values["kernel"] != FORMULA:
        return KERNELS[values["kernel"]]
    ends, spacing = values | _range_of_t(values), kernel_keywords(values).get("spacing")
    logarithmic = is_logarithmic(spacing, ends["t_min"], ends["t_max"])
    return typed_kernel(kernel_formula(values["formula"], spare=True), logarithmic=logarithmic)


def _given(values: Values, applies: Mapping[str, object]) -> Values:
    return {name: values[name] for name in applies if applies[name] and values[name] is not None}


def offered(values: Values, *, has_response: bool = False) -> dict[str, bool]:
    """Which of the settings that depend on the kernel apply."""
    if values["input"] != "curve":
        return {"baseline": True, "poisson": True}
    kernel = kernel_in(values)
    return {
        "baseline": kernel.takes_baseline,
        "drift": kernel.takes_baseline and kernel.channels != "two",
        "poisson": kernel.channels != "two" and not kernel.squared,
        "magnitude": kernel.channels == "phased",
        "width": kernel.needs_width,
        "origin": kernel.decays and not has_response,
        "shift": kernel.decays and has_response,
        **dict.fromkeys(("points", "t_min", "t_max", "robust"), True),
    }


def solver_keywords(values: Values, *, own_penalty: bool = False, has_response: bool = False) -> Values:
    """Of an analysis, and of the command that does the same."""
    filter, rule = filter_of(values), rule_of(values)
    applies = dict.fromkeys(("nonnegative", "norm", "method", FILTERS[filter].keyword), True)
    applies |= {"order": not own_penalty, "noise_norm": rule == "discrepancy"}
    keywords = _given(values, applies | offered(values, has_response=has_response))
    chosen = {"samples": values["l"], "rule": rule, "filter": filter}
    return keywords | {name: value for name, value in chosen.items() if value is not None}


def range_of_s(values: Values, curves: Sequence[Curve]) -> Values:
    """The keyword `s_range`, where an end was set."""
    low, high = values["s_min"], values["s_max"]
    if not curves or (low is None and high is None):
        return {}
    low = min(float(curve.s.min()) for curve in curves) if low is None else low
    return {"s_range": (low, max(float(curve.s.max()) for curve in curves) if high is None else high)}


def marked_range(values: Values) -> list[float]:
    """The ends of the range of t whose area is wanted, or none."""
    ends = [values[end] for end in BRUSHES["area"]]
    return [] if None in ends else sorted(ends)


def _suit(values: Values, chosen: Values) -> Values:
    suited = {}
    if values["input"] == "curve":
        kernel = kernel_in(values)
        suited = {
            "order": kernel.default_order(values["baseline"] or values["drift"]),
            "nonnegative": kernel.logarithmic,
        }
        suited |= _range_of_t(values)
    return suited | {"rule": default_rule(values | suited | chosen)}


PARAMETERS = Parameters(FIELDS, _suit)
