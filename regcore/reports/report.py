"""The charts of an analysis, and one self-contained HTML report of it."""

from collections.abc import Iterable, Sequence
from html import escape

from regcore.measurements.analysis import Analysis
from regcore.measurements.inversion import noise_norm_of
from regcore.plots.chart import Chart
from regcore.plots.parameters import choice_charts
from regcore.plots.scene import Scene
from regcore.plots.solutions import band_chart, measurement_charts
from regcore.plots.spectra import filter_chart, picard_chart, spectrum_chart

BAND_NOTE = (
    "The band shows how the noise carries into x at this amount of regularization (95%, point by point). "
    "It leaves out the bias of regularization, so the true x may lie outside it."
)
NO_COMPONENTS = "This solution is no filter on singular vectors, so the charts of those are left out."
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; color: #1b2430 }
td { padding: .2rem 1.5rem .2rem 0; border-bottom: 1px solid #dde2e8 } table { border-collapse: collapse }
.warning { background: #fff4d6; padding: .6rem 1rem; border-radius: .4rem }
"""


def result_charts(analysis: Analysis) -> list[Chart]:
    """The solution, the fit and the residual."""
    result, log = analysis.result, analysis.logarithmic
    return [band_chart(result, analysis.exact, log_t=log), *measurement_charts(result, log_s=log)]


def diagnostic_charts(analysis: Analysis) -> tuple[list[Chart], list[Chart]]:
    """Those over the parameter, and those over the components."""
    result = analysis.result
    scene = Scene([result.solution], rule=analysis.settings.get("rule"), noise_norm=noise_norm_of(result))
    if not scene.spectral:
        return choice_charts(scene), []
    return choice_charts(scene), [spectrum_chart(scene), picard_chart(scene), filter_chart(scene)]


def _table(rows: Iterable[Sequence[object]]) -> str:
    cells = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"


def _figures(charts: list[Chart], *, with_library: bool = False) -> str:
    options = {"full_html": False, "default_height": "420px", "config": {"displaylogo": False}}
    return "".join(
        chart.figure().to_html(include_plotlyjs=with_library and i == 0, **options) for i, chart in enumerate(charts)
    )


def html_report(analysis: Analysis) -> str:
    choice, components = diagnostic_charts(analysis)
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>regcore report</title>',
        f'<meta name="viewport" content="width=device-width"><style>{STYLE}</style><h1>regcore report</h1>',
        *(f'<p class="warning">{escape(warning)}</p>' for warning in analysis.result.warnings),
        _table(analysis.summary().items()),
        _figures(result_charts(analysis), with_library=True),
        f"<p>{BAND_NOTE}</p><h2>What each rule chooses</h2>",
        _table(analysis.alternatives()),
        "<h2>Diagnostics</h2>",
        "" if components else f"<p>{NO_COMPONENTS}</p>",
        _figures(choice + components),
        "<h2>What was read</h2>",
        _table([line] for line in analysis.read),
        "<h2>Settings</h2>",
        _table(analysis.settings.items()),
        "</html>",
    ]
    return "\n".join(parts)
