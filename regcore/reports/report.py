"""The charts of an analysis, and one self-contained HTML report of it."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.metadata import version

from regcore.measurements.analysis import Analysis
from regcore.plots.chart import Chart
from regcore.plots.measurements import fit_charts, overlay_charts, solution_chart
from regcore.views.data.details import BAND_NOTE, diagnostic_charts
from regcore.views.data.findings import all_warnings, peak_table
from regcore.views.data.solved import scene_of
from regcore.views.readouts import NO_COMPONENTS

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; color: #1b2430 }
td { padding: .2rem 1.5rem .2rem 0; border-bottom: 1px solid #dde2e8 } table { border-collapse: collapse }
.warning { background: #fff4d6; padding: .6rem 1rem; border-radius: .4rem }
"""


def result_charts(analyses: Sequence[Analysis]) -> list[Chart]:
    first = analyses[0]
    return overlay_charts(analyses) if first.name else [solution_chart(first), *fit_charts(first, first.result.fit)]


def _table(rows: Iterable[Sequence[object]]) -> str:
    cells = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"


def _figures(charts: list[Chart], *, with_library: bool = False) -> str:
    options = {"full_html": False, "default_height": "420px", "config": {"displaylogo": False}}
    return "".join(
        chart.figure().to_html(include_plotlyjs=with_library and i == 0, **options) for i, chart in enumerate(charts)
    )


def _details(analysis: Analysis) -> list[str]:
    parts = [f"<h2>{escape(analysis.name) or 'Summary'}</h2>", _table(analysis.summary().items())]
    if not analysis.name:
        choice, components = diagnostic_charts(scene_of(analysis))
        parts += ["<h2>What each rule chooses</h2>", _table(analysis.alternatives()), "<h2>Diagnostics</h2>"]
        parts += [
            "" if components else f"<p>{NO_COMPONENTS}</p>",
            _figures(choice + components),
            "<h2>What was read</h2>",
        ]
    return [*parts, _table([line] for line in analysis.read)]


def html_report(analyses: Sequence[Analysis], failures: Mapping[str, str], command: str) -> str:
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>regcore report</title>',
        f'<meta name="viewport" content="width=device-width"><style>{STYLE}</style><h1>regcore report</h1>',
        _table(peak_table(analyses)) if analyses[0].has_peaks else "",
        *(f'<p class="warning">{escape(warning)}</p>' for warning in all_warnings(analyses, failures)),
        _figures(result_charts(analyses), with_library=True),
        "" if analyses[0].name else f"<p>{BAND_NOTE}</p>",
        *(part for analysis in analyses for part in _details(analysis)),
        f"<h2>To repeat this</h2><p>With regcore {version('regcore')}:</p><p><code>{escape(command)}</code></p>",
        _table(analyses[0].settings.items()),
        "</html>",
    ]
    return "\n".join(parts)
