"""This module builds what stands below the solution: the summary, the other rules and the diagnostic charts."""

from collections.abc import Sequence

from regcore.measurements.analysis import Analysis
from regcore.plots.chart import Chart
from regcore.plots.parameters import choice_charts
from regcore.plots.scene import Scene
from regcore.plots.spectra import filter_chart, picard_chart, spectrum_chart
from regcore.ui.board.parts import Board, Content, Line, Readout, Row

BAND_NOTE = (
    "The band holds the smooth solutions that the data and the penalty both allow (95%, point by point), so it takes "
    "in the bias of regularization. The areas and positions of peaks are far better determined than their heights. "
    "A position is the mean over its peak, and not its top."
)


def diagnostic_charts(scene: Scene) -> tuple[list[Chart], list[Chart]]:
    """Return the charts over the parameter, and the charts over the spectral components if there are any."""
    if not scene.spectral:
        return choice_charts(scene), []
    return choice_charts(scene), [spectrum_chart(scene), picard_chart(scene), filter_chart(scene)]


def diagnostics_board(scene: Scene) -> Board:
    return Board(Content([Row(charts, 260) for charts in diagnostic_charts(scene)]), unlisted=[scene.shown[0].label])


def summary_board(analyses: Sequence[Analysis]) -> Board:
    """Return the summary table, with one row per item for a single curve and one row per curve for several."""
    first = analyses[0].summary()
    if not analyses[0].name:
        return Board(Content(readout=Readout(["Summary", ""], [Line(item) for item in first.items()], wrap=True)))
    summaries = {analysis.name: analysis.summary() for analysis in analyses}
    lines = [Line([name, *(own.get(title, "") for title in first)]) for name, own in summaries.items()]
    return Board(Content(readout=Readout(["Curve", *first], lines, wrap=True)))


def rules_board(analysis: Analysis) -> Board:
    """Return the table of what each parameter-choice rule chooses."""
    header, *rules = analysis.alternatives()
    return Board(Content(readout=Readout(header, [Line(row) for row in rules])))
