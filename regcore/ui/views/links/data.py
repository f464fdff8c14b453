"""This module defines the URL parameters of the Your data page."""

from regcore.core.factorizations.methods import METHOD_NAMES
from regcore.measurements import examples
from regcore.measurements.forward.grids import MOST_POINTS
from regcore.measurements.forward.kernels import KERNELS, Kernel
from regcore.measurements.forward.typed import SPACINGS, is_logarithmic, kernel_formula, typed_kernel
from regcore.measurements.options import OPTIONS
from regcore.problems.own import FORMULA, VALUE
from regcore.studies.setup import MOST_SAMPLES
from regcore.ui.views.links.choices import BY_HAND, CHOICE_FIELDS, DECIMAL_FIELD, default_rule
from regcore.ui.views.links.fields import Parameters, Values, flag, one_of, real, text, whole

DATES = {"auto": "From the file", "day-first": "Day first", "month-first": "Month first"}
MODES = {"curve": "A measured curve", "matrices": "Matrices"}
HUGE = 1e30
OF_THE_KERNEL = tuple(name for name, spec in OPTIONS.items() if spec.lasts != "session" and name != "robust")
"""The options that return to their defaults with another kernel."""
OF_THE_INPUT = ("baseline", "poisson", "drift", "magnitude", "origin", "shift")
"""Those that do so between a curve and matrices."""
BRUSHES = {"range": ("s_min", "s_max"), "area": ("area_from", "area_to")}
"""The settings that a drag across a chart gives."""
ENDS = (*BRUSHES["range"], *BRUSHES["area"])
FIELDS = {
    "input": one_of(MODES, "curve", ("order", "nonnegative", *OF_THE_INPUT, *ENDS, *BY_HAND)),
    "kernel": one_of([*KERNELS, FORMULA], "exponential", ("order", "nonnegative", *OF_THE_KERNEL, *ENDS, *BY_HAND)),
    "formula": text(examples.FORMULA, lambda typed: kernel_formula(typed, spare=True), BY_HAND),
    "value": real(-HUGE, HUGE, VALUE, BY_HAND),
    "spacing": one_of(("auto", *SPACINGS), "auto", ("order", "nonnegative", *BY_HAND)),
    **{name: flag() if spec.kind is bool else real(-HUGE, HUGE, None) for name, spec in OPTIONS.items()},
    "width": real(0, HUGE, None),
    "points": whole(8, MOST_POINTS, None),
    "order": whole(0, 3, 0, BY_HAND),
    **dict.fromkeys(ENDS, real(-HUGE, HUGE, None)),
    "each": flag(),
    "noise_norm": real(0, HUGE, None),
    "method": one_of(METHOD_NAMES, "auto"),
    "l": whole(1, MOST_SAMPLES, None),
    "decimal": DECIMAL_FIELD,
    "dates": one_of(DATES, "auto"),
    **CHOICE_FIELDS,
}


def kernel_keywords(values: Values) -> Values:
    """Return the keywords that specify the kernel to the library and to the command."""
    if values["kernel"] != FORMULA:
        return {"kernel": values["kernel"]}
    typed = kernel_formula(values["formula"], spare=True).text_at(values["value"])
    return {"kernel": typed} | ({} if values["spacing"] == "auto" else {"spacing": values["spacing"]})


def _default_t_range(values: Values) -> Values:
    """Return the example's t_min and t_max where they are unset and a typed formula does not say where x lies."""
    if values["kernel"] != FORMULA or kernel_formula(values["formula"], spare=True).equates_s_and_t:
        return {}
    return {name: end for name, end in examples.FORMULA_RANGE.items() if values[name] is None}


def get_kernel(values: Values) -> Kernel:
    """Return the kernel that decides which controls are shown. A formula's free parameter is left as a letter."""
    if values["kernel"] != FORMULA:
        return KERNELS[values["kernel"]]
    ends, spacing = values | _default_t_range(values), kernel_keywords(values).get("spacing")
    formula = kernel_formula(values["formula"], spare=True)
    return typed_kernel(formula, logarithmic=is_logarithmic(formula, spacing, ends["t_min"], ends["t_max"]))


def _dependent_defaults(values: Values, chosen: Values) -> Values:
    """Return the defaults that depend on the kernel and on the other settings."""
    suited = {}
    if values["input"] == "curve":
        kernel = get_kernel(values)
        suited = {
            "order": kernel.default_order(values["baseline"] or values["drift"]),
            "nonnegative": kernel.logarithmic,
        }
        suited |= _default_t_range(values)
    return suited | {"rule": default_rule(values | suited | chosen)}


PARAMETERS = Parameters(FIELDS, _dependent_defaults)
