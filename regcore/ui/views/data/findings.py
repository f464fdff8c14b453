"""This module puts the peaks and the warnings of inversions into words and rounded numbers."""

from collections.abc import Mapping, Sequence
from itertools import count

import numpy as np

from regcore._util import formats
from regcore._util.messages import Message, get_message
from regcore.measurements.analysis import Analysis
from regcore.measurements.peaks.intervals import Peak
from regcore.measurements.tables.units import with_unit

FINEST_POSITION, FINEST_AREA = 0.03, 1e-5
"""The finest differences that the table shows, as fractions of a cell and of the area."""


def _describe_caveats(peak: Peak) -> str:
    remarks = ["" if peak.required else "not required by the data", "at the end of the grid" if peak.at_edge else ""]
    return "; ".join(filter(None, remarks))


def peaks_header(analysis: Analysis) -> list[str]:
    position, area = with_unit("Position", analysis.t_unit), with_unit("Area", analysis.area_unit)
    return ["Peak", position, "95% within", area, "95% within", "Share", ""]


def share_text(share: float, interval: tuple[float, float] | None = None) -> str:
    """Format a peak's share of the total area in percent, with its interval if one is given."""
    within = f" ({100 * interval[0] + 0.0:.1f} to {100 * interval[1] + 0.0:.1f})" if interval else ""
    return f"{share:.1%}{within}".replace("-", "−")


def peak_rows(analysis: Analysis) -> list[list[str]]:
    """Return one table row for each peak. Only the peaks that the data require are numbered."""
    rows, numbers = [], count(1)
    for peak in analysis.result.peaks:
        (p0, p1), (a0, a1) = peak.position_interval, peak.area_interval
        # A peak in one cell, as at an end of the grid, has an interval that only rounding keeps open.
        t, least_area = analysis.result.t, FINEST_AREA * abs(peak.area)
        least = FINEST_POSITION * float(np.interp(peak.position, t[1:], np.diff(t))) if len(t) > 1 else 0.0
        position = formats.number(peak.position, formats.digits_for(p0, p1, least))
        area = formats.number(peak.area, formats.digits_for(a0, a1, least_area))
        number, share = (
            str(next(numbers)) if peak.required else formats.MISSING,
            share_text(peak.share, peak.share_interval),
        )
        name = f"{analysis.name}: {number}" if analysis.name else number
        places, areas = formats.interval(p0, p1, least), formats.interval(a0, a1, least_area)
        rows.append([name, position, places, area, areas, share, _describe_caveats(peak)])
    return rows


def peak_table(analyses: Sequence[Analysis]) -> list[list[str]]:
    """Return the header and the formatted rows of the peaks of all curves."""
    return [peaks_header(analyses[0]), *(row for analysis in analyses for row in peak_rows(analysis))]


def collect_warnings(analyses: Sequence[Analysis], failures: Mapping[str, str]) -> list[Message]:
    """Return a warning for each curve that failed, then the warnings of the others, prefixed with their names."""
    warnings = [Message(f"{name} failed, and is left out: ", reason) for name, reason in failures.items()]
    for analysis in analyses:
        prefix = f"{analysis.name}: " if analysis.name else ""
        warnings += [prefix + get_message(warning) for warning in analysis.warnings]
    return warnings
