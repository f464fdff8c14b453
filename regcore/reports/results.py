"""The result of an inversion as CSV."""

from regcore.files.writers import csv_columns
from regcore.measurements.inversion import Inversion


def solution_csv(result: Inversion) -> str:
    return csv_columns({"t": result.t, "x": result.x, "noise_lower": result.lower, "noise_upper": result.upper})
