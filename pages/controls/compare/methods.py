"""All methods on the same noisy data."""

from typing import Any

import streamlit as st

from pages.board.board import board
from pages.controls.downloads import download_table
from pages.work.lab import lab
from pages.work.study import Study
from regcore.board.parts import Line, Readout, Row
from regcore.formats import MISSING, duration, number, percent
from regcore.plots.comparisons import in_drawing_order, overlay_chart, pointwise_chart
from regcore.plots.style import METHOD_STYLES
from regcore.studies.comparison import REFERENCE, all_methods
from regcore.studies.setup import Setup
from regcore.views.readouts import merged_warnings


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
        cells += [percent(result.error), number(result.gap, 2), number(result.passes)]
        lines.append(Line([result.label, *cells], METHOD_STYLES[result.method]))
        records.append(
            result.record() | {"speed_up": speed_up, "distance_from_exact": result.gap, "passes": result.passes}
        )
    header = [
        "Method",
        "Time",
        "Speed-up over CGSVD",
        setup.symbol,
        "Relative error",
        "Distance from CGSVD",
        "Passes over A",
    ]
    known = results[0].exact is not None
    charts = [overlay_chart(results), *([pointwise_chart(results)] if known else [])]
    warnings = merged_warnings((result.label, result.warnings) for result in results)
    board("methods", [Row(charts, 300)], readout=Readout(header, lines), warnings=warnings)
    st.caption(
        f"The time covers factorizing, choosing {setup.symbol} and solving. The distance is relative, and from the "
        f"exact regularized solution at the method's own {setup.symbol}, so it is what the shortcut alone costs. A "
        "sketch reads A two or three times, with l vectors at once. Krylov solves the full problem, and reads A twice "
        "for each of its steps."
    )
    if not known:
        st.caption("This problem has no exact solution, so there is no error to report.")
    download_table(records, "methods.csv")
    return study
