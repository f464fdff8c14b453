"""The parameters of the Your data page."""

from regcore.factorizations.methods import METHOD_NAMES
from regcore.measurements.grids import MOST_POINTS
from regcore.measurements.kernels import KERNELS
from regcore.studies.setup import MOST_SAMPLES
from regcore.views.links.choices import BY_HAND, CHOICE_FIELDS, default_rule
from regcore.views.links.fields import Parameters, Values, flag, one_of, real, whole

DECIMALS = {"auto": "From the file", "point": "Point", "comma": "Comma"}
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
    "kernel": one_of(KERNELS, "exponential", ("order", "nonnegative", *GRID, *ADDED, *ENDS, *BY_HAND)),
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
    "decimal": one_of(DECIMALS, "auto"),
    "dates": one_of(DATES, "auto"),
    **CHOICE_FIELDS,
}


def _suit(values: Values, chosen: Values) -> Values:
    suited = {}
    if values["input"] == "curve":
        kernel = KERNELS[values["kernel"]]
        suited = {
            "order": kernel.default_order(values["baseline"] or values["drift"]),
            "nonnegative": kernel.logarithmic,
        }
    return suited | {"rule": default_rule(values | suited | chosen)}


PARAMETERS = Parameters(FIELDS, _suit)
