"""All methods on the same noisy data."""

from typing import Any

import streamlit as st

from pages.board.board import board
from pages.board.live import merged_warnings
from pages.board.parts import Line, Readout, Row
from pages.views.downloads import download_table
from pages.work.lab import lab
from pages.work.study import Study
from regcore.formats import MISSING, duration, number, percent
from regcore.plots.comparisons import in_drawing_order, overlay_chart, pointwise_chart
from regcore.plots.style import METHOD_STYLES
from regcore.studies.comparison import LABELS, REFERENCE, all_methods
from regcore.studies.setup import Setup


def show(setup: Setup) -> Study[Any]:
    study = Study("methods", setup, all_methods(lab(), setup))
    results = in_drawing_order(list({result.method: result for result in study.results}.values()))
    if not results:
        return study
    reference = next((result.seconds for result in results if result.method == REFERENCE), None)
    lines, records = [], []
    for result in results:
        speed_up = reference and reference / result.seconds
        cells = [duration(result.seconds), f"{number(speed_up, 2)}×" if speed_up else MISSING, number(result.parameter)]
        cells += [percent(result.error), number(result.gap, 2)]
        lines.append(Line([LABELS[result.method], *cells], METHOD_STYLES[result.method]))
        records.append(result.record() | {"speed_up": speed_up, "distance_from_exact": result.gap})
    header = ["Method", "Time", "Speed-up over CGSVD", setup.symbol, "Relative error", "Distance from CGSVD"]
    known = results[0].exact is not None
    charts = [overlay_chart(results), *([pointwise_chart(results)] if known else [])]
    warnings = merged_warnings((LABELS[result.method], result.warnings) for result in results)
    board("methods", [Row(charts, 320)], readout=Readout(header, lines), warnings=warnings)
    st.caption(
        f"The time covers factorizing, choosing {setup.symbol} and solving. The distance is relative, and from the "
        "exact regularized "
        f"solution at the method's own {setup.symbol}, so it is what the sketch alone costs."
        + ("" if known else " This problem has no exact solution, so there is no error to report.")
    )
    download_table(records, "methods.csv")
    return study
