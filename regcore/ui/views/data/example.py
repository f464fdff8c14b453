"""This module prepares the worked example that a link to Your data shows."""

from collections.abc import Callable
from dataclasses import replace

from regcore.io.files.readers import read_table
from regcore.measurements import examples
from regcore.measurements.analysis import analyse_curve, analyse_matrices
from regcore.measurements.series import Series
from regcore.measurements.tables.columns import read_curve
from regcore.ui.views.data.keywords import range_of_s, solver_keywords
from regcore.ui.views.links.data import get_kernel, kernel_keywords
from regcore.ui.views.links.fields import Values


def prepare_example(values: Values) -> tuple[Callable[[], Series], Values]:
    """Return a function that solves the example, and the flags of the command that does the same."""
    options = solver_keywords(values)
    if values["input"] != "curve":
        A, b, x = (read_table(examples.matrices()[role]) for role in "Abx")
        files = {"matrix": A.name, "data": b.name, "exact": x.name}
        return lambda: Series(analyses=[analyse_matrices(A, b, known=x, **options)]), files | options
    kernel, table = get_kernel(values), read_table(examples.curve(values["kernel"]))
    second = 3 if kernel.channels == "two" else None
    curve = read_curve(table, [1, 2], second)
    response = read_table(examples.response()) if kernel.response == "needed" else None
    options = ({"width": examples.WIDTH} if kernel.needs_width else {}) | options
    options |= kernel_keywords(values) | range_of_s(values, [curve])
    if options.get("poisson") and kernel.squared:
        # Links from released versions have this combination, but the example's b holds no counts.
        options["poisson"] = False
        curve = replace(curve, warnings=("This example holds no counts, so it has no Poisson weights.",))
    flags = {"data": table.name, "response": response.name if response else None, "imaginary": second} | options
    return lambda: Series(analyses=[analyse_curve(curve, response=response, **options)]), flags
