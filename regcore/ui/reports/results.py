"""This module writes the solutions and peaks of inversions as CSV."""

from collections.abc import Sequence

from regcore.io.files.writers import csv_columns, csv_rows
from regcore.measurements.analysis import Analysis
from regcore.measurements.inversion import Inversion

PEAK_COLUMNS = [f"{name}{end}" for name in ("position", "area", "share") for end in ("", "_lower", "_upper")]
PEAK_COLUMNS += ["required", "at_edge", "curve", "position_unit", "area_unit"]


def solution_csv(result: Inversion) -> str:
    return csv_columns({"t": result.t, "x": result.x, "noise_lower": result.lower, "noise_upper": result.upper})


def solutions_csv(analyses: Sequence[Analysis]) -> str:
    """Return CSV with one column for each named curve, or with the solution and noise band of a single curve."""
    if not analyses[0].name:
        return solution_csv(analyses[0].result)
    return csv_columns({"t": analyses[0].result.t} | {analysis.name: analysis.result.x for analysis in analyses})


def peaks_csv(analyses: Sequence[Analysis]) -> str:
    rows: list[Sequence[object]] = [PEAK_COLUMNS]
    for analysis in analyses:
        for peak in analysis.result.peaks:
            numbers = (
                peak.position,
                *peak.position_interval,
                peak.area,
                *peak.area_interval,
                peak.share,
                *peak.share_interval,
            )
            rows.append(
                [*numbers, int(peak.required), int(peak.at_edge), analysis.name, analysis.t_unit, analysis.area_unit]
            )
    return csv_rows(rows)
