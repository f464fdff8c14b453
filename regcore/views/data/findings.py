"""The peaks and the warnings of inversions, in words and rounded numbers."""

from collections.abc import Mapping, Sequence

from regcore import formats
from regcore.measurements.analysis import Analysis
from regcore.measurements.peaks import Peak
from regcore.measurements.units import with_unit


def _remark(peak: Peak) -> str:
    remarks = ["" if peak.required else "not required by the data", "at the end of the grid" if peak.at_edge else ""]
    return "; ".join(filter(None, remarks))


def peaks_header(analysis: Analysis) -> list[str]:
    position, area = with_unit("Position", analysis.t_unit), with_unit("Area", analysis.area_unit)
    return ["Peak", position, "95% within", area, "95% within", "Share", ""]


def peak_rows(analysis: Analysis) -> list[list[str]]:
    rows = []
    for number, peak in enumerate(analysis.result.peaks, 1):
        (p0, p1), (a0, a1), (s0, s1) = peak.position_interval, peak.area_interval, peak.share_interval
        position = formats.number(peak.position, formats.digits_for(p0, p1))
        area = formats.number(peak.area, formats.digits_for(a0, a1))
        share = f"{peak.share:.1%} ({100 * s0:.1f} to {100 * s1:.1f})"
        name = f"{analysis.name}: {number}" if analysis.name else str(number)
        rows.append([name, position, formats.interval(p0, p1), area, formats.interval(a0, a1), share, _remark(peak)])
    return rows


def peak_table(analyses: Sequence[Analysis]) -> list[list[str]]:
    """With its header, for people."""
    return [peaks_header(analyses[0]), *(row for analysis in analyses for row in peak_rows(analysis))]


def all_warnings(analyses: Sequence[Analysis], failures: Mapping[str, str]) -> list[str]:
    failed = [f"{name} failed, and is left out: {reason}" for name, reason in failures.items()]
    return failed + [f"{one.name}: {text}" if one.name else text for one in analyses for text in one.result.warnings]
