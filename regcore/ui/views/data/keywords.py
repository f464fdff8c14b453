"""This module turns the settings of the Your data page into the keywords of an analysis."""

from collections.abc import Mapping, Sequence

from regcore.core.families.filters import FILTERS
from regcore.measurements.options import list_applicable
from regcore.measurements.tables.columns import Curve
from regcore.ui.views.links.choices import get_filter, get_rule
from regcore.ui.views.links.data import BRUSHES, get_kernel
from regcore.ui.views.links.fields import Values


def _select_applicable(values: Values, applies: Mapping[str, object]) -> Values:
    """Return the values that are set and that `applies` marks as true."""
    return {name: values[name] for name in applies if applies[name] and values[name] is not None}


def list_offered(values: Values, *, has_response: bool = False) -> list[str]:
    """Return the names in `OPTIONS` that apply to the page's kernel."""
    return list_applicable(get_kernel(values) if values["input"] == "curve" else None, has_response=has_response)


def solver_keywords(values: Values, *, own_penalty: bool = False, has_response: bool = False) -> Values:
    """Return the solver's keywords, for an analysis and for the command that repeats it."""
    filter, rule = get_filter(values), get_rule(values)
    applies = dict.fromkeys(("nonnegative", "norm", "method", FILTERS[filter].keyword), True)
    applies |= {"order": not own_penalty, "noise_norm": rule == "discrepancy"}
    keywords = _select_applicable(
        values, applies | dict.fromkeys(list_offered(values, has_response=has_response), True)
    )
    chosen = {"samples": values["l"], "rule": rule, "filter": filter}
    return keywords | {name: value for name, value in chosen.items() if value is not None}


def range_of_s(values: Values, curves: Sequence[Curve]) -> Values:
    """Return the keyword `s_range` if either end was set. The other end then defaults to that of the data."""
    low, high = values["s_min"], values["s_max"]
    if not curves or (low is None and high is None):
        return {}
    low = min(float(curve.s.min()) for curve in curves) if low is None else low
    return {"s_range": (low, max(float(curve.s.max()) for curve in curves) if high is None else high)}


def marked_range(values: Values) -> list[float]:
    """Return the ends of the range of t whose area is wanted, or an empty list."""
    ends = [values[end] for end in BRUSHES["area"]]
    return [] if None in ends else sorted(ends)
