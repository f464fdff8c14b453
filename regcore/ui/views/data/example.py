"""The worked example that a link of Your data shows."""

from regcore.io.files.readers import read_table
from regcore.measurements import examples
from regcore.measurements.analysis import analyse_curve, analyse_matrices
from regcore.measurements.series import Series
from regcore.measurements.tables.columns import read_curve
from regcore.ui.views.data.keywords import range_of_s, solver_keywords
from regcore.ui.views.data.solved import Solved, worked_out
from regcore.ui.views.links.data import kernel_in, kernel_keywords
from regcore.ui.views.links.fields import Values


def solve_example(values: Values) -> tuple[Solved, Values]:
    """With the flags of the command that does the same."""
    options = solver_keywords(values)
    if values["input"] != "curve":
        A, b, x = (read_table(examples.matrices()[role]) for role in "Abx")
        analysis, files = (
            analyse_matrices(A, b, known=x, **options),
            {"matrix": A.name, "data": b.name, "exact": x.name},
        )
        return worked_out(Series(analyses=[analysis]), None), files | options
    kernel, table = kernel_in(values), read_table(examples.curve(values["kernel"]))
    second = 3 if kernel.channels == "two" else None
    curve, response = (
        read_curve(table, [1, 2], second),
        read_table(examples.response()) if kernel.response == "needed" else None,
    )
    options = ({"width": examples.WIDTH} if kernel.needs_width else {}) | options
    options |= kernel_keywords(values) | range_of_s(values, [curve])
    files = {"data": table.name, "response": response.name if response else ""}
    flags = {name: file for name, file in files.items() if file} | {"imaginary": second} | options
    return worked_out(Series(analyses=[analyse_curve(curve, response=response, **options)]), None), flags
