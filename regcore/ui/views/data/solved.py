"""This module does the slow computations on a solved measurement before the page shows it."""

from collections.abc import Hashable
from dataclasses import dataclass

from regcore._util.progress import stage
from regcore.measurements.analysis import Analysis
from regcore.measurements.inversion import get_fit
from regcore.measurements.series import Series
from regcore.plots.scene import Scene


@dataclass(frozen=True)
class DataView:
    """A data view holds solved curves whose intervals, warnings and slider frames are already computed."""

    series: Series
    scene: Scene | None
    """The scene for the slider and the diagnostics of a single curve, or None for a series."""
    key: Hashable
    """Everything that the view depends on, except μ or k."""


def make_scene(analysis: Analysis) -> Scene:
    result = analysis.result
    return Scene([result.solution], rule=analysis.settings.get("rule"), noise_norm=get_fit(result).choice.noise_norm)


def prepare_view(series: Series, key: Hashable) -> DataView:
    """Evaluate the lazy results that the page will read, so that the page's own thread need not compute them."""
    stage("intervals", 0.4)
    for analysis in series.analyses:
        _ = analysis.warnings, analysis.has_peaks and analysis.result.peaks
    if (analysis := series.analyses[0]).name:
        return DataView(series, None, key)
    fit, scene = get_fit(analysis.result), make_scene(analysis)
    _ = fit.band, fit.bootstrap
    stage("other rules", 0.8)
    analysis.alternatives()
    scene.frames(scene.shown[0])
    return DataView(series, scene, key)
